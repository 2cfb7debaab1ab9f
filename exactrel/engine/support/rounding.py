"""Floats, taken exactly: as whole numbers, and what rounding takes from a sum or a product."""

from __future__ import annotations

from exactrel.engine.support.dialect import hot
from exactrel.engine.support.memory import Floats
from exactrel.engine.support.processor import HAS_FMA, fma

SMALLEST_FLOAT = 1074  # Every float times 2 to this power is a whole number.

_SPLITTER = 2.0**27 + 1


def as_wholes(numbers: Floats, shift: int) -> list[int]:
    """Each times 2^shift, to within less than 1."""
    if not shift:
        return list(map(int, numbers.tolist()))
    ratios = map(float.as_integer_ratio, numbers.tolist())
    return [(numerator << shift) // denominator for numerator, denominator in ratios]


@hot
def lost_from_sum(a: float, b: float, total: float) -> float:
    """Knuth's two-sum. `total` is a + b as it was rounded."""
    part = total - a
    return (a - (total - part)) + (b - part)


@hot
def lost_from_product(a: float, b: float, product: float) -> float:
    """It is exact but for underflow. Neither factor may be above 2^995."""
    if HAS_FMA:
        return fma(a, b, -product)
    # Dekker's way: the products of their halves need no rounding.
    a_high, b_high = _high_half(a), _high_half(b)
    a_low, b_low = a - a_high, b - b_high
    return a_high * b_high - product + a_high * b_low + a_low * b_high + a_low * b_low


@hot
def _high_half(number: float) -> float:
    scaled = _SPLITTER * number
    return scaled - (scaled - number)
