"""The waist of the library: independent components, and the vectors whose union is wanted."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from itertools import pairwise
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from exactrel.errors import InputError, at, unknown
from exactrel.model.distribution import Capacity, Component, as_distribution
from exactrel.model.names import check_unique
from exactrel.model.question import Question
from exactrel.rationals import Number, non_negative

Sense: TypeAlias = Literal["at-least", "at-most"]
Indices: TypeAlias = NDArray[np.int32]
Offsets: TypeAlias = NDArray[np.int64]
# (component, rank) pairs. A path works if all reach their ranks; a cut fails if none does.
Witness: TypeAlias = tuple[tuple[int, int], ...]


class Needs(NamedTuple):
    """Sparse vectors. Entries `starts[v]:starts[v + 1]` say what vector v needs of whom.

    A rank counts a component's possible levels from the one that meets the fewest vectors:
    from the bottom in an at-least union, from the top in an at-most one.
    """

    starts: Offsets
    components: Indices
    ranks: Indices

    @classmethod
    def of(cls, rows: Iterable[Iterable[tuple[int, int]]]) -> Needs:
        starts, entries = [0], list[tuple[int, int]]()
        for row in rows:
            entries.extend(row)
            starts.append(len(entries))
        columns = np.array(entries, dtype=np.int32).reshape(-1, 2).T.copy()
        return cls(np.array(starts, dtype=np.int64), columns[0], columns[1])

    def rows(self) -> Iterator[list[tuple[int, int]]]:
        """Each vector as (component, rank) pairs."""
        for first, past in pairwise(self.starts.tolist()):
            components, ranks = self.components[first:past], self.ranks[first:past]
            yield list(zip(components.tolist(), ranks.tolist(), strict=True))

    def vectors(self, chosen: NDArray[np.int64]) -> Needs:
        """The chosen vectors, in that order."""
        starts, entries = gather(self.starts, chosen)
        return Needs(starts, self.components[entries], self.ranks[entries])

    def entries(self, kept: NDArray[np.bool_]) -> Needs:
        """All the vectors, with only the entries marked in `kept`."""
        return Needs(offsets_of(kept)[self.starts], self.components[kept], self.ranks[kept])


def offsets_of(lengths: NDArray[Any]) -> Offsets:
    """Where each of several runs starts, and where the last ends, when they are laid end to end."""
    offsets = np.zeros(len(lengths) + 1, np.int64)
    lengths.cumsum(out=offsets[1:])
    return offsets


def gather(starts: Offsets, chosen: NDArray[np.int64]) -> tuple[Offsets, Offsets]:
    """The new starts of the chosen runs, and where each of their entries was."""
    lengths = starts[chosen + 1] - starts[chosen]
    moved = offsets_of(lengths)
    return moved, (starts[chosen] - moved[:-1]).repeat(lengths) + np.arange(moved[-1])


class Union:
    """The event that X >= some vector, or with `sense="at-most"` that X <= some vector.

    `components` are distributions: a list (named a1, a2, ...), a matrix with a row of state
    probabilities for each, or a mapping from id. `vectors` has a column for each component.
    Entries are moved to the nearest level that the component can take and that meets them;
    a vector that no state meets is dropped.

    >>> Union([[0.1, 0.9], {0: 0.2, 5: 0.8}], [[1, 0], [0, 3]]).vectors.tolist()
    [[1, 0], [0, 5]]
    """

    components: tuple[Component, ...]
    sense: Sense
    name: str | None
    meta: Any
    question: Question | None = None
    _needs: Needs
    # True when no vector is known to repeat or dominate another, which saves the search for them.
    _minimal: bool = False

    def __init__(
        self,
        components: Iterable[Component | Capacity] | Mapping[str, Capacity],
        vectors: Iterable[Iterable[Number]],
        sense: Sense = "at-least",
        *,
        name: str | None = None,
        meta: Any = None,
    ) -> None:
        if sense not in ("at-least", "at-most"):
            raise unknown("sense", str(sense), ("at-least", "at-most"))
        self.components = _read_components(components)
        self.sense, self.name, self.meta = sense, name, meta
        self._needs = Needs.of(self._read_vectors(vectors))

    def _read_vectors(self, vectors: Iterable[Any]) -> Iterator[list[tuple[int, int]]]:
        # Columns repeat a few values, so each is parsed once.
        ranks: list[dict[Any, int | None]] = [{} for _ in self.components]
        for number, vector in enumerate(vectors, 1):
            with at(f"vector {number}"):
                if isinstance(vector, str | Mapping) or not isinstance(vector, Iterable):
                    raise InputError("it must be a list with a level for each component")
                if isinstance(vector, np.ndarray):
                    vector = (vector.astype(int) if vector.dtype == bool else vector).tolist()
                entries = list(vector)
                if len(entries) != len(ranks):
                    raise InputError(
                        f"it has {len(entries)} entries for {len(ranks)} components; "
                        "give one for each"
                    )
                row, possible = [], True
                for index, entry in enumerate(entries):
                    key = entry if type(entry) is int else repr(entry)
                    if key not in ranks[index]:
                        ranks[index][key] = self._rank(self.components[index], entry)
                    rank = ranks[index][key]
                    if rank is None:
                        possible = False
                    elif rank >= 0:
                        row.append((index, rank))
            if possible:
                yield row

    def _rank(self, component: Component, entry: object) -> int | None:
        """The rank that meets `entry`: -1 if it asks nothing, None if no level does."""
        levels, level = component.capacity.levels, non_negative(entry, f"{component.id}'s entry")
        if self.sense == "at-least":
            rank = bisect_left(levels, level) if level else -1
        else:
            rank = len(levels) - bisect_right(levels, level) or -1
        return rank if rank < len(levels) else None

    def __len__(self) -> int:
        return len(self._needs.starts) - 1

    def sparse(self) -> list[dict[int, Fraction]]:
        """Each vector as {component index: level}, without the entries that ask nothing."""
        ladders = [ranked_levels(self, index) for index in range(len(self.components))]
        return [{index: ladders[index][rank] for index, rank in row} for row in self._needs.rows()]

    @property
    def vectors(self) -> NDArray[Any]:
        """A row for each vector: integers if every level is one, else `Fraction` objects."""
        ladders = [ranked_levels(self, index) for index in range(len(self.components))]
        levels = [level for ladder in ladders for level in ladder]
        whole = all(level.denominator == 1 and level < 2**63 for level in levels)
        table = np.array(
            [int(x) for x in levels] if whole else levels, np.int64 if whole else object
        )
        first = np.cumsum([0, *map(len, ladders)])[:-1]
        blank = table[first] * (self.sense == "at-most")
        dense = np.tile(blank, (len(self), 1))
        starts, components, ranks = self._needs
        dense[np.repeat(np.arange(len(self)), np.diff(starts)), components] = table[
            first[components] + ranks
        ]
        return dense

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Union) and all(
            part(self) == part(other)
            for part in (lambda u: u.components, lambda u: u.sense, Union.sparse)
        )

    def __repr__(self) -> str:
        return f"<Union: {self.sense}, {len(self)} vectors, {len(self.components)} components>"


def union_of_needs(
    components: tuple[Component, ...],
    needs: Needs,
    sense: Sense = "at-least",
    *,
    minimal: bool = False,
    question: Question | None = None,
) -> Union:
    """A union from vectors that are already sparse and checked."""
    union = Union.__new__(Union)
    union.components, union.sense, union.name, union.meta = components, sense, None, None
    union._needs, union._minimal, union.question = needs, minimal, question
    return union


def ranked_levels(union: Union, index: int) -> tuple[Fraction, ...]:
    """The possible levels of a component, by rank."""
    levels = union.components[index].capacity.levels
    return levels if union.sense == "at-least" else levels[::-1]


def _read_components(given: Iterable[Any] | Mapping[str, Capacity]) -> tuple[Component, ...]:
    if isinstance(given, Mapping):
        named = [(str(name), item) for name, item in given.items()]
    else:
        named = [(f"a{number}", item) for number, item in enumerate(given, 1)]
    components: list[Any] = []
    for name, item in named:
        with at(f"component {name}"):
            is_ready = isinstance(item, Component)
            components.append(item if is_ready else Component(name, as_distribution(item)))
    if not components:
        raise InputError("there are no components; list at least one")
    check_unique((component.id for component in components), "component")
    return tuple(components)
