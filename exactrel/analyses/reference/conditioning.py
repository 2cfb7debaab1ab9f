"""A union's probability by conditioning on one level of one component at a time.

Once a component is known to reach a level, that level's bit leaves the vectors. So each bit stands
for reaching its level given the one below, and the bits are independent.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import cache, reduce
from operator import and_, or_
from typing import TypeAlias

from exactrel.analyses.reference.coding import Coding, Steps

_Family: TypeAlias = frozenset[int]
# Smaller families, and how their values make that of the family that they came from.
_Split: TypeAlias = tuple[list[_Family], Callable[[list[int]], int]]

_STEPS_PER_FAMILY = 150
_STEPS_PER_VECTOR = 6
_SCORE_BYTES = 8
_TOP_WEIGHT = 2**40
_STRETCHES = 4


def minimal_vectors(vectors: Iterable[int], steps: Steps) -> list[int]:
    """The vectors that do not ask all that another one asks."""
    minimal: list[int] = []
    for vector in sorted(vectors, key=int.bit_count):
        steps.take(len(minimal))
        if all(map((~vector).__and__, minimal)):
            minimal.append(vector)
    return minimal


def by_conditioning(coding: Coding, minimal: list[int], steps: Steps) -> Fraction:
    """The probability that one of the minimal vectors is met."""
    splitter = _Splitter(coding, steps)
    known = {frozenset[int](): 0, frozenset([0]): splitter.scale}
    root = frozenset(minimal)
    pending: list[tuple[_Family, _Split | None]] = [(root, None)]
    while pending:
        family, split = pending.pop()
        if split is not None:
            smaller, combine = split
            known[family] = combine([known[each] for each in smaller])
        elif family not in known:
            split = splitter.split(family)
            pending.append((family, split))
            pending += [(each, None) for each in split[0] if each not in known]
    return Fraction(known[root], splitter.scale)


class _Splitter:
    """A probability is kept as its product with `scale`, which is whole."""

    def __init__(self, coding: Coding, steps: Steps) -> None:
        self._coding = coding
        self._steps = steps
        self._ratios = []
        for place, field in enumerate(coding.field_of_bit):
            below = coding.numerators.get(field & ((1 << place) - 1), coding.denominators[field])
            reached = coding.numerators[field & ((2 << place) - 1)]
            self._ratios.append(Fraction(reached, below).as_integer_ratio())
        self.scale = math.prod(denominator for _, denominator in self._ratios)
        self._width = coding.width + self.scale.bit_length() // 8000
        self._fields = list(coding.denominators)
        shifts = {field: 8 * _SCORE_BYTES * number for number, field in enumerate(self._fields)}
        self._shifts = [shifts[field] for field in coding.field_of_bit]
        self._scores = cache(self._own_scores)
        # Vectors have many stretches of bits in common, so each stretch is spread out only once.
        size = len(self._ratios) // _STRETCHES + 1
        self._stretches = [((1 << size) - 1) << (size * part) for part in range(_STRETCHES)]
        self._spread = cache(self._spread_afresh)

    def split(self, family: _Family) -> _Split:
        self._steps.take((_STEPS_PER_FAMILY + _STEPS_PER_VECTOR * len(family)) * self._width)
        return self._by_agreement(family) or self._by_parts(family) or self._by_cases(family)

    def _by_agreement(self, family: _Family) -> _Split | None:
        """Take out what all the vectors ask."""
        shared = reduce(and_, family)
        if not shared:
            return None
        rest = frozenset(map(shared.__xor__, family))
        numerator = 1
        denominator = 1
        while shared:
            place = shared.bit_length() - 1
            numerator *= self._ratios[place][0]
            denominator *= self._ratios[place][1]
            shared ^= 1 << place
        return [rest], lambda values: values[0] * numerator // denominator

    def _by_parts(self, family: _Family) -> _Split | None:
        """Vectors that have no component in common are met independently."""
        reached = min(family, key=int.bit_count)
        everything = reduce(or_, family)
        apart = list(family)
        scale = self.scale
        while reached != everything:
            self._steps.take(len(apart) * self._coding.width)
            met = [vector for vector in apart if vector & reached]
            apart = [vector for vector in apart if not vector & reached]
            reached = reduce(or_, met, reached)
            if not met:
                parts = [family.difference(apart), frozenset(apart)]
                return parts, lambda values: sum(values) - math.prod(values) // scale
        return None

    def _by_cases(self, family: _Family) -> _Split:
        """What the vectors still ask if one level is reached, and if it is not."""
        bit = self._best_bit(family)
        without = [vector for vector in family if not vector & bit]
        shorter = [vector ^ bit for vector in family if vector & bit]
        # The family is minimal, so only a vector that has just got shorter can absorb another.
        unused = ~reduce(or_, without)
        kept = without
        for short in shorter:
            if not short & unused:
                self._steps.take(len(kept) // 2)
                kept = [vector for vector in kept if vector & short != short]
        reached, whole = self._ratios[bit.bit_length() - 1]
        cases = [frozenset(kept + shorter), frozenset(without)]
        return cases, lambda values: (reached * values[0] + (whole - reached) * values[1]) // whole

    def _best_bit(self, family: _Family) -> int:
        """The lowest open level of the component that is in the most short vectors."""
        used = reduce(or_, family)
        lowest = used & (~(used << 1) | self._coding.lowest)
        total = sum(map(self._scores, map(lowest.__and__, family)))
        packed = total.to_bytes(_SCORE_BYTES * len(self._fields), "little")
        scores = memoryview(packed).cast("Q").tolist()
        return self._fields[scores.index(max(scores))] & lowest

    def _own_scores(self, lowest_bits: int) -> int:
        """A vector's weight for each of its components, packed so that one sum adds them all."""
        self._steps.take(lowest_bits.bit_count() * (2 + len(self._fields) // 200))
        weight = 1 + int(_TOP_WEIGHT * 0.4 ** lowest_bits.bit_count())
        return weight * sum(map(self._spread, map(lowest_bits.__and__, self._stretches)))

    def _spread_afresh(self, bits: int) -> int:
        """A 1 in the score of each bit's component."""
        ones = 0
        while bits:
            place = bits.bit_length() - 1
            ones |= 1 << self._shifts[place]
            bits ^= 1 << place
        return ones
