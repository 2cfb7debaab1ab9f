"""The parts of `importance`: the measures, exact or bounded, and their table."""
