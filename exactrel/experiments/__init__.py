"""Seeded test problems, the paper's experiments, and the batches that run them."""
