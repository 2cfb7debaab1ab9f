"""One cap on memory for all that a run does."""

from __future__ import annotations


class MemoryBudget:
    def __init__(self, limit: int) -> None:
        self.limit = limit
        self.used = 0

    def take(self, size: int) -> None:
        if self.used + size > self.limit:
            raise MemoryError
        self.used += size

    def give_back(self, size: int) -> None:
        self.used -= size
