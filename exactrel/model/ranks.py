"""Vectors as they are written, turned in bulk into the ranks that the methods take."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from exactrel.errors import InputError
from exactrel.model.distribution import Component, Sense
from exactrel.model.sparse import SparseVectors
from exactrel.runs import Codes, factorized, offsets_of
from exactrel.tables.shares import denoised
from exactrel.text.rationals import non_negative, rational

_ASKS_NOTHING = -1
_NEVER_MET = -2
# A name stands for a component that is up or, where less is asked for, for one that is down.
NAMED_LEVEL = {"at-least": 1, "at-most": 0}
# Enough to spread numpy's overhead, and few enough to keep the scratch arrays in the cache.
_ENTRIES_IN_A_BLOCK = 100_000


class Sets(NamedTuple):
    """Set s holds the components `members[starts[s]:starts[s + 1]]`, in any order."""

    starts: Codes
    members: Codes

    @classmethod
    def of(cls, sets: Sequence[Collection[Any]], members: Iterable[int] | None = None) -> Sets:
        """`members` are the sets' entries as indices, if the sets do not hold indices."""
        starts = offsets_of(np.fromiter(map(len, sets), np.int64, len(sets)))
        flat = chain.from_iterable(sets) if members is None else members
        return cls(starts, np.fromiter(flat, np.int32, starts[-1]))


class Block(NamedTuple):
    """Some vectors. Member m of the sets is asked for the level `entries[codes[m]]`."""

    sets: Sets
    codes: Codes
    entries: Sequence[Any]


def set_blocks(sets: Sets, sense: Sense) -> Iterator[Block]:
    yield Block(sets, np.zeros(len(sets.members), np.int8), [NAMED_LEVEL[sense]])


def matrix_blocks(matrix: Any, entries: Sequence[Any] | None = None) -> Iterator[Block]:
    """The rows of an array of levels, or of codes into `entries`."""
    width = matrix.shape[1]
    height = min(len(matrix), _ENTRIES_IN_A_BLOCK // (width or 1) + 1)
    columns = np.tile(np.arange(width, dtype=np.int32), height)
    for first in range(0, len(matrix), height or 1):
        rows = matrix[first : first + height]
        sets = Sets(np.arange(len(rows) + 1) * width, columns[: rows.size])
        if entries is None:
            distinct, codes = factorized(rows.ravel())
            # In a list, a float32 would become the longer float that it equals.
            is_short = distinct.dtype.kind == "f" and distinct.itemsize < 8
            yield Block(sets, codes, list(distinct) if is_short else distinct.tolist())
        else:
            yield Block(sets, rows.ravel(), entries)


def ranked_vectors(
    blocks: Iterable[Block], components: Sequence[Component], sense: Sense
) -> SparseVectors:
    """Columns repeat a few levels, so each pair of a component and a level is ranked once."""
    known: dict[tuple[int, type, Any], int] = {}
    parts = [SparseVectors.of([])]
    done = 0
    for (starts, members), codes, entries in blocks:
        kind: Any = np.int32 if len(entries) * len(components) < 2**31 else np.int64
        pairs, places = factorized(codes.astype(kind, copy=False) * len(components) + members)
        ranks: list[int] = []
        try:
            for code, index in (divmod(pair, len(components)) for pair in pairs.tolist()):
                entry = entries[code]
                # Equal numbers of two types need not be read alike: a float loses its noise.
                key = index, type(entry), entry if type(entry) is int else repr(entry)
                if key not in known:
                    known[key] = _rank(components[index], entry, sense)
                ranks.append(known[key])
        except InputError as error:
            number = done + starts.searchsorted(np.argmax(places == len(ranks)), "right")
            raise InputError(f"vector {number}: {error}") from None
        ranked = np.array(ranks, np.int32).take(places)
        vectors = SparseVectors(
            starts.astype(np.int64), members.astype(np.int32, copy=False), ranked
        )
        parts.append(_tidied(vectors))
        done += len(starts) - 1
    return SparseVectors.joined(parts[1:] or parts, check=lambda: None)


def _rank(component: Component, entry: object, sense: Sense) -> int:
    """The rank of the nearest level that meets `entry`."""
    levels = component.capacity.levels
    level = non_negative(entry, f"{component.id}'s entry")
    if isinstance(entry, float):
        level = next((meant for meant in _readings(entry) if meant in levels), level)
    if sense == "at-least":
        rank = bisect_left(levels, level) if level else _ASKS_NOTHING
    else:
        rank = len(levels) - bisect_right(levels, level) or _ASKS_NOTHING
    return rank if rank < len(levels) else _NEVER_MET


def _readings(entry: float) -> Iterator[Fraction]:
    """The numbers that a float may stand for. Its noise must not carry it past a level."""
    yield rational(entry)
    yield denoised(rational(entry))
    if entry < float(np.finfo(np.float32).max) and float(np.float32(entry)) == entry:
        yield rational(np.float32(entry))


def _tidied(vectors: SparseVectors) -> SparseVectors:
    """Only the vectors that can be met, and only their entries that ask something, in order."""
    never_met = vectors.ranks == _NEVER_MET
    if never_met.any():
        counts = np.diff(offsets_of(never_met)[vectors.starts])
        vectors = vectors.chosen(np.flatnonzero(counts == 0))
    asks = vectors.ranks != _ASKS_NOTHING
    return _sorted(vectors if asks.all() else vectors.with_entries(asks))


def _sorted(vectors: SparseVectors) -> SparseVectors:
    """Each vector's entries by rising component. Of two for one component, the stricter stays."""
    starts, components, ranks = vectors
    width = int(components.max(initial=0)) + 1
    places = np.repeat(np.arange(vectors.size) * width, np.diff(starts))
    places += components
    if (places[:-1] < places[1:]).all():
        return vectors
    order = np.lexsort((ranks, places))
    places = places[order]
    is_last = np.append(places[:-1] < places[1:], True)
    return SparseVectors(starts, components[order], ranks[order]).with_entries(is_last)
