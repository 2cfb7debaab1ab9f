"""Importance in a few classes with round limits, each with its own pen."""

from __future__ import annotations

import math
from collections.abc import Iterable
from decimal import Decimal
from itertools import pairwise
from statistics import median_low

from exactrel.drawing.scene import Pen
from exactrel.text.digits import shown

# Width repeats what colour says, for print and for colour-blind readers.
_PENS = [
    Pen("#9b1045", 5.5),
    Pen("#e0483b", 4.4),
    Pen("#f59342", 3.4),
    Pen("#e3c24f", 2.6),
    Pen("#6dbba4", 2.0),
    Pen("#6c9bd2", 1.4),
]
_SERIES = (7, 5, 3, 2, 1), (5, 2, 1), (3, 1), (1,)


class Grades:
    """The finest round classes that reach from the greatest value down to the median.

    >>> Grades([0.4, 0.02, 0.02]).grade(0.02)[0]
    '0.02 to 0.05'
    """

    def __init__(self, values: Iterable[float]) -> None:
        positive = [value for value in values if value > 0] or [1.0]
        top = max(positive)
        power = math.floor(math.log10(top))
        for series in _SERIES:
            steps = (Decimal(n).scaleb(power - down) for down in range(len(_PENS)) for n in series)
            self._floors = [step for step in steps if float(step) < top][: len(_PENS) - 1]
            if float(self._floors[-1]) <= median_low(positive):
                break

    def rank(self, value: float) -> int:
        """The number of the value's class, from the highest."""
        return sum(value < float(floor) for floor in self._floors)

    def grade(self, value: float, *, is_lower_bound: bool = False) -> tuple[str, Pen]:
        """The name and the pen of the value's class. A lower bound's class has no upper limit."""
        limits = list(map(shown, self._floors))
        if is_lower_bound:
            names = [*(f"{limit} or more" for limit in limits), f"may be below {limits[-1]}"]
        else:
            between = (f"{low} to {high}" for high, low in pairwise(limits))
            names = [f"{limits[0]} or more", *between, f"below {limits[-1]}"]
        rank = self.rank(value)
        return names[rank], _PENS[rank]
