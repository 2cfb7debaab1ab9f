"""From a problem and its options to a `Result`: the planner, and the main functions."""
