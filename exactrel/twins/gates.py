"""The vocabulary of circuits, and sets of bits as Python integers.

A reference is NEVER, ALWAYS, a bit (from FIRST_BIT on) or a gate (after the bits). A gate is
(kind, condition, high, low), reads only earlier gates, and is true with probability

    CHOICE:    R(condition) R(high) + (1 - R(condition)) R(low)
    ADDITION:  R(low) + R(condition) (1 - R(high))
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from typing import TypeAlias

from exactrel.arithmetic.bits import Family

NEVER, ALWAYS, FIRST_BIT = 0, 1, 2
CHOICE, ADDITION = 0, 1

Gate: TypeAlias = tuple[int, int, int, int]
Check: TypeAlias = Callable[[], None]


def as_integers(family: Family) -> list[int]:
    tops, firsts = family.tops.tolist(), family.firsts.tolist()
    return [
        sum((2 << top) - (1 << firsts[top]) for top in tops[start:end])
        for start, end in pairwise(family.starts.tolist())
    ]


def members(bits: int) -> Iterator[int]:
    while bits:
        yield (bits & -bits).bit_length() - 1
        bits &= bits - 1


def minimal(sets: Iterable[int], check: Check) -> list[int]:
    """The sets that hold no other, in the order given."""
    distinct = dict.fromkeys(sets)
    kept: set[int] = set()
    for candidate in sorted(distinct, key=int.bit_count):
        check()
        if all(other & ~candidate for other in kept):
            kept.add(candidate)
    return [bits for bits in distinct if bits in kept]
