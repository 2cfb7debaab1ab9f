"""The kernel's loops in plain Python: their definitions, their check, and the fallback."""
