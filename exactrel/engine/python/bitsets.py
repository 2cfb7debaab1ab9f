"""Sets of bits as Python integers."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import pairwise

from exactrel.engine.bits import Family
from exactrel.engine.polling import Check


def as_integers(family: Family, check: Check) -> list[int]:
    firsts = family.firsts.tolist()
    sets = []
    for start, end in pairwise(family.starts.tolist()):
        check()
        sets.append(sum((2 << top) - (1 << firsts[top]) for top in family.tops[start:end].tolist()))
    return sets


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
