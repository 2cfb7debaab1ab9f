"""The random capacity of one component."""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate, pairwise
from typing import Any, Literal, TypeAlias

from exactrel.errors import InputError, quoted
from exactrel.model.arrays import entries_of, labelled_levels
from exactrel.model.rationals import (
    Number,
    denoised,
    denoised_shares,
    is_fraction,
    non_negative,
    number_text,
    probability,
    rational,
)
from exactrel.spelling import option

Sense: TypeAlias = Literal["at-least", "at-most"]

MAX_LEVELS = 100_000
MAX_DENOMINATOR_BITS = 40_000
MAX_TOTAL_BITS = 200_000_000


@dataclass(frozen=True, init=False, repr=False)
class Distribution:
    """The capacity levels of one component, with their exact probabilities.

    Floats lose their binary rounding error, so `[1 - 0.9, 0.9]` sums to 1. Text is read as written.

    Args:
        capacity: A mapping or a pandas Series from level to probability, or a list of the
            probabilities of the levels 0, 1, 2, ...
        normalize: Whether to rescale probabilities that do not sum to 1.

    Attributes:
        levels: The possible levels, in rising order. A level of probability 0 is dropped.

    Examples:
        >>> Distribution({0: 0.1, 3: "0.15", 5: "3/4"}).at_least(2)
        Fraction(9, 10)
    """

    levels: tuple[Fraction, ...]
    # _tails[rank] / _tails[0] is Pr(X >= levels[rank]); integers keep the hot paths quick.
    _tails: tuple[int, ...]

    def __init__(self, capacity: Capacity, *, normalize: bool = False) -> None:
        chances = _read_chances(capacity)
        denominator = 1
        most_bits = min(MAX_DENOMINATOR_BITS, MAX_TOTAL_BITS // (len(chances) + 1))
        for own in {chance.denominator for _, chance in chances}:
            denominator = math.lcm(denominator, own)
            if denominator.bit_length() > most_bits:
                raise InputError("the probabilities' common denominator is too long; round them")
        levels = [level for level, chance in chances if chance]
        ratios = (chance.as_integer_ratio() for _, chance in chances)
        weights = [part * (denominator // whole) for part, whole in ratios if part]
        total = sum(weights)
        if total != denominator and not (normalize and total):
            raise _wrong_sum(Fraction(total, denominator), len(chances))
        shared = math.gcd(*weights)
        tails = accumulate((weight // shared for weight in reversed(weights)), initial=0)
        object.__setattr__(self, "levels", tuple(levels))
        object.__setattr__(self, "_tails", tuple(tails)[::-1])

    @classmethod
    def up_or_down(cls, availability: Number, capacity: Number = 1) -> Distribution:
        """Return the distribution that is `capacity` with probability `availability`, or else 0."""
        up = probability(availability, "availability")
        level = non_negative(capacity, "capacity")
        return cls({0: 1 - up, level: up} if level else {0: 1})

    @property
    def probabilities(self) -> tuple[Fraction, ...]:
        """The probability of each of `levels`."""
        tails = self._tails
        return tuple(Fraction(tail - higher, tails[0]) for tail, higher in pairwise(tails))

    def items(self) -> list[tuple[Fraction, Fraction]]:
        """Return the (level, probability) pairs, by rising level."""
        return list(zip(self.levels, self.probabilities, strict=True))

    def at_least(self, level: Fraction | int) -> Fraction:
        """Return the probability that the capacity is `level` or more."""
        return self.between(level, self.levels[-1])

    def between(self, low: Fraction | int, high: Fraction | int) -> Fraction:
        """Return the probability that the capacity is from `low` to `high`, both included."""
        first = bisect_left(self.levels, low)
        past = bisect_right(self.levels, high)
        return Fraction(max(0, self._tails[first] - self._tails[past]), self._tails[0])

    def __repr__(self) -> str:
        shown = {number_text(level): number_text(chance) for level, chance in self.items()}
        return f"Distribution({shown})"


Capacity: TypeAlias = Distribution | Mapping[Any, Number] | Iterable[Number]


def as_distribution(capacity: Capacity) -> Distribution:
    return capacity if isinstance(capacity, Distribution) else Distribution(capacity)


def _wrong_sum(total: Fraction, count: int) -> InputError:
    """Rescaling is advised only where it can be right: for rounded figures, or percentages."""
    is_near = any(abs(total / whole - 1) <= Fraction(1, 4) for whole in (1, 100))
    if count > 1 and is_near:
        fix = f"correct them, or rescale rounded ones with {option('normalize', True)}"
    else:
        fix = "give the probability of every level, 0 included"
    return InputError(f"the probabilities sum to {number_text(total)[:40]}, not 1; {fix}")


def _read_chances(capacity: Capacity) -> list[tuple[Fraction, Fraction]]:
    """Each level with its probability, by rising level."""
    if isinstance(capacity, Mapping | Distribution):
        pairs: list[tuple[Any, Any]] = list(capacity.items())
    elif isinstance(capacity, Iterable) and not isinstance(capacity, str | bytes):
        entries = entries_of(capacity)
        pairs = list(zip(labelled_levels(capacity) or range(len(entries)), entries, strict=True))
    else:
        raise InputError(
            f"the capacity {quoted(capacity)} is not a distribution; "
            'map each level to its probability, as in {"0": 0.1, "5": 0.9}'
        )
    if len(pairs) > MAX_LEVELS:
        raise InputError(f"more than {MAX_LEVELS:,} capacity levels; merge neighbouring ones")
    # Whole numbers are hashed and sorted many times quicker than fractions.
    levels: dict[int | Fraction, Fraction] = {}
    chances = []
    for written, chance in pairs:
        if isinstance(chance, float) and -1 < chance < 0:
            chance = denoised(rational(chance))  # 1 - 0.9 - 0.1 is below 0.
        level = non_negative(written, "a capacity level")
        chances.append(non_negative(chance, f"the probability of capacity {written}"))
        levels[level.numerator if level.denominator == 1 else level] = level
        if len(levels) < len(chances):
            raise InputError(f"capacity level {number_text(level)} appears twice; keep one")
    if any(isinstance(chance, float) for _, chance in pairs):
        exact = {
            read for read, (_, given) in zip(chances, pairs, strict=True) if is_fraction(given)
        }
        chances = denoised_shares(chances, exact)
    return [(levels[key], chance) for key, chance in sorted(zip(levels, chances, strict=True))]


@dataclass(frozen=True)
class Component:
    """One independent random variable, such as an arc, a node that can fail or a shared risk.

    Attributes:
        id: The component's name.
        capacity: Its levels and their probabilities, in any form that `Distribution` takes.
    """

    id: str
    capacity: Distribution

    def __post_init__(self) -> None:
        if not isinstance(self.capacity, Distribution):
            object.__setattr__(self, "capacity", Distribution(self.capacity))


def ranked_levels(component: Component, sense: Sense) -> tuple[Fraction, ...]:
    """The possible levels by rank, which counts from the level that meets the fewest vectors."""
    levels = component.capacity.levels
    return levels if sense == "at-least" else levels[::-1]


def tail_weights(component: Component, sense: Sense) -> tuple[int, ...]:
    """Whole numbers w with Pr(rank >= r) = w[r] / w[0]. The last is 0."""
    tails = component.capacity._tails
    return tails if sense == "at-least" else tuple(tails[0] - tail for tail in reversed(tails))
