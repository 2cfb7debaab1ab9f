"""Circuits and their arithmetic, a run's clock and memory, and the hot loops."""
