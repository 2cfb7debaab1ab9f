"""The random capacity of one component."""

from __future__ import annotations

import math
import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate, compress, pairwise
from typing import Any, Literal, TypeAlias

from exactrel.errors import InputError, quoted
from exactrel.model.arrays import entries_of, labelled_levels
from exactrel.tables.limits import LEVELS
from exactrel.tables.shares import (
    Law,
    denoised,
    denoised_shares,
    denoised_short_of_one,
    is_fraction,
    rescaled,
    weights_of,
)
from exactrel.text.rationals import Number, non_negative, number_text, probability, rational

Sense: TypeAlias = Literal["at-least", "at-most"]

_ZERO = Fraction(0)


@dataclass(frozen=True, init=False, repr=False)
class Distribution:
    """The capacity levels of one component, with their exact probabilities.

    Floats lose their binary rounding error, so `[1 - 0.9, 0.9]` sums to 1. Text is read as written.

    Args:
        capacity: A mapping or a pandas Series from level to probability, or a list of the
            probabilities of the levels 0, 1, 2, ...
        normalize: Whether to rescale counts, percentages, or probabilities that miss 1 only by
            their rounding.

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
        levels, shares, exact = written_chances(capacity)
        shares = denoised_shares(shares, exact) if len(exact) < len(shares) else shares
        are_counts = normalize and any(shares) and all(x.denominator == 1 for x in shares)
        whole = of_shares(levels, shares if are_counts else rescaled(shares, normalize))
        vars(self).update(vars(whole))

    @classmethod
    def up_or_down(cls, availability: Number, capacity: Number = 1) -> Distribution:
        """Return the distribution that is `capacity` with probability `availability`, or else 0."""
        up = probability(availability, "availability")
        level = non_negative(capacity, "capacity")
        part, whole = up.as_integer_ratio() if level else (0, 1)
        return weighted((_ZERO, level), (whole - part, part))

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
    if isinstance(capacity, Law):
        return of_shares(*capacity)
    return capacity if isinstance(capacity, Distribution) else Distribution(capacity)


def weighted(levels: Sequence[Fraction], weights: Sequence[int]) -> Distribution:
    """From rising levels, and whole numbers in the proportion of their probabilities."""
    shared = math.gcd(*weights)
    tails = accumulate([weight // shared for weight in weights[::-1] if weight], initial=0)
    distribution = Distribution.__new__(Distribution)
    vars(distribution).update(levels=tuple(compress(levels, weights)), _tails=tuple(tails)[::-1])
    return distribution


def of_shares(levels: Sequence[Fraction], shares: Sequence[Fraction]) -> Distribution:
    return weighted(levels, weights_of(shares)[0])


def with_chance(chance: object) -> Distribution:
    """Level 1 with this chance, and else 0. A float loses its noise, as in any distribution."""
    up = probability(chance, "the probability")
    return Distribution.up_or_down(denoised_short_of_one(up) if isinstance(chance, float) else up)


def read_distribution(given: Any) -> Distribution:
    """A distribution, also from text: `0:0.1,5:0.9`, or `0.1,0.9` for the levels 0, 1, ..."""
    if not isinstance(given, str):
        return as_distribution(given)
    entries = re.sub(r"\s*[:=]\s*", ":", re.sub(r"""[\[\]{}"',;]""", " ", given)).split()
    if not any(":" in entry for entry in entries):
        return Distribution(entries)
    chances = dict(entry.partition(":")[::2] for entry in entries)
    if len(chances) < len(entries):
        raise InputError("a capacity level appears twice; keep one")
    return Distribution(chances)


def written_chances(capacity: Capacity) -> tuple[list[Fraction], list[Fraction], set[int]]:
    """The rising levels, their probabilities, and the places of those that cannot have noise."""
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
    LEVELS.check(len(pairs))
    has_floats = any(isinstance(chance, float) for _, chance in pairs)
    # Whole numbers are hashed and sorted many times quicker than fractions.
    found: dict[int | Fraction, tuple[Fraction, Fraction, bool]] = {}
    for written, chance in pairs:
        if isinstance(chance, float) and -1 < chance < 0:
            chance = denoised(rational(chance))  # 1 - 0.9 - 0.1 is below 0.
        level = non_negative(written, "a capacity level")
        share = non_negative(chance, f"the probability of capacity {written}")
        if (key := level.numerator if level.denominator == 1 else level) in found:
            raise InputError(f"capacity level {number_text(level)} appears twice; keep one")
        found[key] = level, share, not has_floats or is_fraction(chance)
    rows = [found[key] for key in sorted(found)]
    exact = {place for place, row in enumerate(rows) if row[2]}
    return [row[0] for row in rows], [row[1] for row in rows], exact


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
