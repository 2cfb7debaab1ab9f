"""A union in whole numbers, and a limit on the work that is spent on it."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence

from exactrel.model import Component
from exactrel.model.sparse import SparseVectors

_STEPS_PER_CHECK = 20_000


class OutOfReach(Exception):
    """The work is more than plain Python should be asked to do."""


class Steps:
    """Counts work without a clock. A step is about a ten-millionth of a second."""

    def __init__(self, most: float, check: Callable[[], None]) -> None:
        self._left = most
        self._unchecked = 0
        self._check = check

    def take(self, count: int) -> None:
        self._left -= count
        if self._left < 0:
            raise OutOfReach
        self._unchecked += count
        if self._unchecked > _STEPS_PER_CHECK:
            self._unchecked = 0
            self._check()


class Coding:
    """A vector is an integer with a field for each component, filled further the more it asks.

    What it has in one field is an ask.
    """

    def __init__(
        self, components: Sequence[Component], vectors: SparseVectors, at_least: bool, steps: Steps
    ) -> None:
        steps.take(10 * len(vectors.ranks) + 40 * vectors.size)
        rows = [[entry for entry in row if entry[1]] for row in vectors.rows()]
        used: dict[int, list[int]] = {}
        for index, rank in sorted({entry for row in rows for entry in row}):
            used.setdefault(index, []).append(rank)
        self.field_of_bit: list[int] = []
        # By field, and by ask: the probability that the ask is met is their ratio.
        self.denominators: dict[int, int] = {}
        self.numerators: dict[int, int] = {}
        asks = {}
        for index, ranks in used.items():
            first = len(self.field_of_bit)
            steps.take(200 + first // 100)
            chances = list(components[index].capacity.probabilities)
            if not at_least:
                chances.reverse()
            denominator = math.lcm(*(chance.denominator for chance in chances))
            steps.take(20 * len(chances))
            weights = [chance.numerator * denominator // chance.denominator for chance in chances]
            for filled, rank in enumerate(ranks, 1):
                steps.take(len(weights))
                ask = asks[index, rank] = ((1 << filled) - 1) << first
                self.numerators[ask] = sum(weights[rank:])
            self.denominators[ask] = denominator
            self.field_of_bit += [ask] * len(ranks)
        self.width = 1 + len(self.field_of_bit) // 1000  # The steps for one operation on a vector.
        self.lowest = sum(field & -field for field in self.denominators)
        steps.take(len(vectors.ranks) * len(self.field_of_bit) // 2000)
        self.vectors = {sum(map(asks.__getitem__, row)) for row in rows}

    def fields(self, vector: int) -> Iterator[int]:
        while vector:
            field = self.field_of_bit[vector.bit_length() - 1]
            yield field
            vector &= ~field
