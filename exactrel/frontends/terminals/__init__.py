"""Terminals: the source must deliver to several nodes at once, each over a path of its own."""
