"""Vectors as the methods take them: only the entries that ask something, as ranks.

A rank counts a component's possible levels from the one that meets the fewest vectors: from the
bottom in an at-least union, and from the top in an at-most one.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from exactrel.model.distribution import Component, Sense
from exactrel.runs import gather, offsets_of

Indices: TypeAlias = NDArray[np.int32]
Offsets: TypeAlias = NDArray[np.int64]


class SparseVectors(NamedTuple):
    """Entries `starts[v]:starts[v + 1]` say which rank vector v needs of which component."""

    starts: Offsets
    components: Indices
    ranks: Indices

    @classmethod
    def of(cls, rows: Iterable[Iterable[tuple[int, int]]]) -> SparseVectors:
        starts = [0]
        entries: list[tuple[int, int]] = []
        for row in rows:
            entries.extend(row)
            starts.append(len(entries))
        components, ranks = np.array(entries, dtype=np.int32).reshape(-1, 2).T.copy()
        return cls(np.array(starts, dtype=np.int64), components, ranks)

    @classmethod
    def joined(cls, parts: Sequence[SparseVectors], check: Callable[[], None]) -> SparseVectors:
        """The vectors of one part or more, in order. `check` is called for each part."""
        if len(parts) == 1:
            return parts[0]
        offsets = offsets_of(np.array([len(part.ranks) for part in parts]))
        components = np.empty(offsets[-1], np.int32)
        ranks = np.empty(offsets[-1], np.int32)
        starts = [offsets[:1]]
        for part, (first, past) in zip(parts, pairwise(offsets), strict=True):
            check()
            components[first:past] = part.components
            ranks[first:past] = part.ranks
            starts.append(part.starts[1:] + first)
        return cls(np.concatenate(starts), components, ranks)

    @property
    def size(self) -> int:
        return len(self.starts) - 1

    def rows(self) -> Iterator[list[tuple[int, int]]]:
        """Each vector as (component, rank) pairs."""
        for first, past in pairwise(self.starts.data):
            components = self.components[first:past].tolist()
            yield list(zip(components, self.ranks[first:past].tolist(), strict=True))

    def chosen(self, numbers: NDArray[np.int64]) -> SparseVectors:
        """The vectors with these numbers, in that order."""
        starts, entries = gather(self.starts, numbers)
        return SparseVectors(starts, self.components[entries], self.ranks[entries])

    def with_entries(self, kept: NDArray[np.bool_]) -> SparseVectors:
        """All the vectors, with only the entries marked in `kept`."""
        entries = np.flatnonzero(kept)
        starts = entries.searchsorted(self.starts)
        return SparseVectors(starts, self.components[entries], self.ranks[entries])


class SparseUnion(NamedTuple):
    """The vectors may repeat or dominate one another, and every method drops those itself.

    A union that `is_failure` has a question's cuts, and the probability 1 - R.
    """

    components: tuple[Component, ...]
    vectors: SparseVectors
    sense: Sense = "at-least"
    is_failure: bool = False


def failing_union(
    components: tuple[Component, ...], cuts: SparseVectors, sense: Sense = "at-least"
) -> SparseUnion:
    """The event that, for some cut, no component reaches its rank. The ranks are of that sense."""
    counts = np.array([len(part.capacity.levels) for part in components], np.int32)
    from_other_end = cuts._replace(ranks=counts[cuts.components] - cuts.ranks)
    return SparseUnion(components, from_other_end, "at-most" if sense == "at-least" else "at-least")
