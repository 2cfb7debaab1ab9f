"""Seeded test problems, and the experiments that time methods on them."""
