"""The measures as intervals, from bounds on three probabilities of failure."""

from __future__ import annotations

import math
from dataclasses import dataclass
from decimal import ROUND_FLOOR
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from exactrel.analyses.ranking.intervals import Intervals
from exactrel.analyses.ranking.measures import MEASURES, Measures, json_bounds
from exactrel.formats.results import Written
from exactrel.text.digits import TABLE_DIGITS, adds_a_nine, outward, rounded, shown

ONE = Intervals(np.ones(1), np.ones(1))
# Those of a component that has only one level.
_OF_A_CONSTANT = dict(zip(MEASURES, [(0.0, 0.0)] * 2 + [(1.0, 1.0)] * 2, strict=True))


class Failures(NamedTuple):
    """Bounds on Q = 1 - R: as it is, with each component at its lowest level, and at its top."""

    overall: Intervals
    at_lowest: Intervals
    at_top: Intervals

    @property
    def birnbaum(self) -> Intervals:
        return (self.at_lowest - self.at_top) & ONE.or_less()


@dataclass(frozen=True, repr=False)
class BoundedMeasures(Measures):
    _bounds: dict[str, tuple[float, float]]

    @property
    def bounds(self) -> dict[str, tuple[float, float]]:
        return dict(self._bounds)

    def to_dict(self) -> dict[str, Any]:
        return dict.fromkeys((*MEASURES, "derivatives", "exact")) | {"bounds": json_bounds(self)}

    def cells(self) -> dict[str, Written]:
        return {
            f"{name}_{side}": Written(end, end)
            for name, ends in self._bounds.items()
            for side, end in zip(("lower", "upper"), ends, strict=True)
        }

    def texts(self) -> list[str]:
        return [_text(*ends) for ends in self._bounds.values()]

    def __repr__(self) -> str:
        named = (f"{name}={text}" for name, text in zip(MEASURES, self.texts(), strict=True))
        return f"Measures({', '.join(named)})"


def bounded_measures(
    failures: Failures, lowest_chances: Intervals, top_chances: Intervals, are_constant: list[bool]
) -> list[BoundedMeasures]:
    """Each component is at its lowest level, and at its top, with those chances."""
    overall, at_lowest, at_top = failures
    birnbaum = failures.birnbaum
    # The two end levels differ by the whole of birnbaum, and no other two differ by more.
    gain = (overall - at_top) & _between(lowest_chances, ONE - top_chances) * birnbaum
    loss = (at_lowest - overall) & _between(top_chances, ONE - lowest_chances) * birnbaum
    ratios = ((ONE + ratio) & ONE.or_more() for ratio in (loss / overall, gain / at_top))
    columns = [
        zip(measure.low.tolist(), measure.high.tolist(), strict=True)
        for measure in (birnbaum, gain, *ratios)
    ]
    return [
        BoundedMeasures(_OF_A_CONSTANT if is_constant else dict(zip(MEASURES, row, strict=True)))
        for is_constant, *row in zip(are_constant, *columns, strict=True)
    ]


def _between(least: Intervals, most: Intervals) -> Intervals:
    return Intervals(least.low, most.high)


def _text(low: float, high: float) -> str:
    """One number if both ends round to it, and else an interval of no more digits."""
    if high == math.inf:
        return f"at least {shown(rounded(Fraction(low), TABLE_DIGITS, ROUND_FLOOR))}"
    nearest = rounded(Fraction(low), TABLE_DIGITS)
    misleads = (nearest == 1 and low < high) or adds_a_nine(Fraction(low), nearest)
    if nearest == rounded(Fraction(high), TABLE_DIGITS) and not misleads:
        return shown(nearest)
    return outward(Fraction(low), Fraction(high), TABLE_DIGITS)
