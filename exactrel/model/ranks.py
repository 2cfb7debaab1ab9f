"""Vectors as they are written, turned in bulk into the ranks that the methods take."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import chain, repeat
from typing import Any, NamedTuple

import numpy as np

from exactrel.errors import InputError, at, unknown
from exactrel.model.distribution import Component, Sense
from exactrel.model.names import as_name
from exactrel.model.rationals import denoised, non_negative, rational
from exactrel.model.sparse import Indices, Offsets, SparseVectors, offsets_of
from exactrel.model.vector_forms import LISTS, WrittenVectors, wrong_length

_ASKS_NOTHING = -1
_NEVER_MET = -2
# A name stands for a component that is up or, where less is asked for, for one that is down.
_NAMED_LEVEL = {"at-least": 1, "at-most": 0}
# Enough to spread numpy's overhead, and few enough to keep the scratch arrays small.
_BLOCK = 4096


class Sets(NamedTuple):
    """Set s holds the components `members[starts[s]:starts[s + 1]]`, in any order."""

    starts: Offsets
    members: Indices

    @classmethod
    def of(cls, sets: Sequence[Collection[Any]], members: Iterable[int] | None = None) -> Sets:
        """`members` are the sets' entries as indices, if the sets do not hold indices."""
        starts = offsets_of(np.fromiter(map(len, sets), np.int64, len(sets)))
        flat = chain.from_iterable(sets) if members is None else members
        return cls(starts, np.fromiter(flat, np.int32, starts[-1]))


def ranked_sets(sets: Sets, components: Sequence[Component], sense: Sense) -> SparseVectors:
    ranks = np.array([_rank(each, _NAMED_LEVEL[sense], sense) for each in components], np.int32)
    return _tidied(SparseVectors(sets.starts, sets.members, ranks[sets.members]))


def ranked_vectors(
    written: WrittenVectors, components: Sequence[Component], sense: Sense
) -> SparseVectors:
    ranker = _Ranker(written, components, sense)
    if written.are_all_sets:
        return ranked_sets(ranker.as_sets(), components, sense)
    blocks = [ranker.block(first) for first in range(0, len(written.vectors), _BLOCK)]
    return SparseVectors.joined(blocks, check=lambda: None)


class _Columns(dict[Any, int]):
    """Each component's index, by its id or by anything that spells it."""

    def __missing__(self, entry: object) -> int:
        name = as_name(entry, "a name")
        if name not in self:
            raise unknown("component", name, (key for key in self if isinstance(key, str)))
        self[entry] = self[name]
        return self[name]


class _Ranker:
    def __init__(
        self, written: WrittenVectors, components: Sequence[Component], sense: Sense
    ) -> None:
        self._written = written
        self._components = components
        self._sense = sense
        self._ids = [component.id for component in components]
        self._columns = _Columns({name: index for index, name in enumerate(self._ids)})
        # Columns repeat a few values, so each is parsed once.
        self._ranks: dict[tuple[int, object], int] = {}

    def as_sets(self) -> Sets:
        vectors = self._written.vectors
        try:
            return Sets.of(vectors, map(self._columns.__getitem__, chain.from_iterable(vectors)))
        except InputError:
            for first in range(0, len(vectors), _BLOCK):
                self._entries(first)  # Slower, but it tells which vector is at fault.
            raise

    def block(self, first: int) -> SparseVectors:
        """The vectors of the block that starts at this index."""
        starts, columns, levels = self._entries(first)
        # Equal numbers of two types need not be read alike: a float loses its noise.
        keys = levels if set(map(type, levels)) <= {int} else list(map(repr, levels))
        codes = {key: code for code, key in enumerate(dict.fromkeys(keys))}
        pairs = np.fromiter(map(codes.__getitem__, keys), np.int64, len(keys))
        pairs = pairs * len(self._ids) + columns
        _, places, inverse = np.unique(pairs, return_index=True, return_inverse=True)
        ranks = np.empty(len(places), np.int32)
        for pair in places.argsort().tolist():
            place = places[pair]
            known = (int(columns[place]), keys[place])
            if known not in self._ranks:
                with at(f"vector {first + starts.searchsorted(place, 'right')}"):
                    component = self._components[columns[place]]
                    self._ranks[known] = _rank(component, levels[place], self._sense)
            ranks[pair] = self._ranks[known]
        return _tidied(SparseVectors(starts, columns, ranks[inverse]))

    def _entries(self, first: int) -> tuple[Offsets, Indices, list[Any]]:
        vectors = self._written.vectors[first : first + _BLOCK]
        has_rows = self._written.has_rows
        every_column = list(range(len(self._ids)))
        named_level = _NAMED_LEVEL[self._sense]
        columns: list[int] = []
        levels: list[Any] = []
        for number, vector in enumerate(vectors, first + 1):
            try:
                if has_rows and type(vector) in LISTS:
                    if len(vector) != len(every_column):
                        raise wrong_length(vector, self._ids)
                    columns += every_column
                    levels += vector
                else:
                    columns += map(self._columns.__getitem__, vector)
                    is_mapping = type(vector) is dict
                    levels += vector.values() if is_mapping else repeat(named_level, len(vector))
            except InputError as error:  # Entering `at` for each vector would double the time.
                raise InputError(f"vector {number}: {error}") from None
        return *Sets.of(vectors, columns), levels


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
