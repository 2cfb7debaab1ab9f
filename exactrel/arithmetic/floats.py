"""Floats that are right to the last bit.

The kernel folds in about 100 bits and keeps a bound on its own error. Where that bound leaves the
nearest float in doubt, the value is taken exactly instead.
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from operator import add, sub
from typing import NamedTuple

import numpy as np

from exactrel.arithmetic.exact import numerators
from exactrel.arithmetic.forms import Form
from exactrel.result import Answer
from exactrel.run import Run

_ONE = 1 << 500  # The kernel's scale.
_SMALLEST_FLOAT = 1074  # As a power of 1/2.


class Enclosure(NamedTuple):
    """Value i lies within `errors[i] / scale` of `centres[i] / scale`."""

    centres: list[int]
    errors: list[int]
    scale: int


def enclosures(form: Form, run: Run) -> Iterator[Enclosure]:
    """Ever better enclosures of the form's values, the last of them exact."""
    if run.compiled and not run.exact:
        for failure in form.sides:
            yield (enclosure := _fold_balls(form, failure, run))
            if 2 * enclosure.centres[0] > enclosure.scale:
                break  # Folding R in place of 1 - R helps only where R is the smaller.
    centres, scale = numerators(form, run)
    yield Enclosure(centres, [0] * len(centres), scale)


def evaluate(form: Form, run: Run) -> Answer:
    """R, exactly if the run asks for that, else closely enough to round both R and 1 - R."""
    return next(filter(None, map(as_answer, enclosures(form, run))))


def as_answer(enclosure: Enclosure) -> Answer | None:
    """The first value as an answer, unless the float nearest to R or to 1 - R is in doubt."""
    (centre, *_), (error, *_), scale = enclosure
    if not error:
        return Answer.exactly(Fraction(centre, scale))
    low, high = max(0, centre - error), min(scale, centre + error)
    if low / scale != high / scale or (scale - low) / scale != (scale - high) / scale:
        return None
    return Answer(Fraction(low, scale), Fraction(high, scale), Fraction(low + high, 2 * scale))


def _fold_balls(form: Form, failure: bool, run: Run) -> Enclosure:
    distinct, place_of_bit = form.bits.distinct_ratios()
    scaled = [(whole - part if failure else part) * _ONE // whole for part, whole in distinct]
    nearest = list(map(float, scaled))
    balls = np.empty((len(scaled), 3))
    balls[:, 0], balls[:, 1] = nearest, list(map(float, map(sub, scaled, map(int, nearest))))
    balls[:, 2] = balls[:, 0] * 2**-104 + 1
    folded = form.in_kernel(("balls", balls.take(place_of_bit, 0)), failure, run).reshape(-1, 3)
    radii = 2 * folded[:, 2]  # The radius was itself rounded along the way.
    if not np.isfinite(radii).all():
        return Enclosure([0] * len(folded), [1] * len(folded), 1)
    shift = 0 if not (radii < 2**100).any() else _SMALLEST_FLOAT
    highs, lows, errors = (
        [_scaled(number, shift) for number in column.tolist()]
        for column in (folded[:, 0], folded[:, 1], radii)
    )
    centres = list(map(add, highs, lows))
    if failure:
        centres[0] = (_ONE << shift) - centres[0]
    return Enclosure(centres, [error + 3 for error in errors], _ONE << shift)


def _scaled(number: float, shift: int) -> int:
    if not shift:
        return int(number)
    numerator, denominator = number.as_integer_ratio()
    return (numerator << shift) // denominator
