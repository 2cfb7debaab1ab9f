"""Independent components, and the vectors whose union is wanted."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from numbers import Real
from typing import TYPE_CHECKING, Any, Never, cast, get_args

import numpy as np
from numpy.typing import NDArray

from exactrel.errors import InputError, at, require, unknown
from exactrel.model.distribution import (
    Capacity,
    Component,
    Distribution,
    Sense,
    as_distribution,
    ranked_levels,
)
from exactrel.model.frames import Frame, data_columns, is_data_frame, is_frame
from exactrel.model.names import check_unique
from exactrel.model.question import Question
from exactrel.model.ranks import Sets, ranked_sets, ranked_vectors
from exactrel.model.rationals import Number, denoised_short_of_one, probability
from exactrel.model.sparse import SparseUnion, SparseVectors
from exactrel.model.vector_forms import WrittenVectors

if TYPE_CHECKING:
    import pandas

_NUMBERS = (Real, Decimal, str)


class Union:
    """Independent components and a list of vectors: the event that the state meets some vector.

    Each entry of a vector is moved to the nearest possible level that meets it, and a vector that
    no state meets is dropped. Each argument is also an attribute, and `len` counts the vectors.

    Args:
        components: The distributions, as a mapping from id, or as a list or the rows of a matrix,
            which are named a1, a2, ... A number in place of a distribution is the probability of
            level 1, and one number alone serves every component. A DataFrame has a row for each
            component, and levels as headings, such as `p0` and `p5`.
        vectors: Each is a row with a level for every component, a mapping from id to level, or a
            set or list of ids. An id alone asks for level 1, or for level 0 if the sense is
            `"at-most"`. Put ids that are numbers in sets, since a list of numbers is read as a row
            wherever it can be. A DataFrame has a column for each component, headed by its id.
        sense: `"at-least"` if a state meets a vector by being at or above it in every component,
            and `"at-most"` if by being at or below it.
        name: A title for files and reports.
        meta: Any data of your own.

    Attributes:
        components: A `Component` for each entry of a vector.
        question: For a full list of minimal vectors from `vectors()`, the question they answer.

    Examples:
        >>> Union([[0.1, 0.9], {0: 0.2, 5: 0.8}], [[1, 0], [0, 3]]).vectors.tolist()
        [[1, 0], [0, 5]]
        >>> Union(0.9, [["pump", "valve"], {"bypass": 1}]).vectors.tolist()
        [[1, 1, 0], [0, 0, 1]]
    """

    components: tuple[Component, ...]
    sense: Sense
    name: str | None
    meta: Any
    question: Question | None = None
    _vectors: SparseVectors
    _came_by_name: bool = False

    if TYPE_CHECKING:
        # A union has none of these, and saying so lets `load(...).arcs` pass with its true type.
        # If `load` gave `Network | Any`, scripts that tell the two kinds apart would fail instead.
        arcs: Never
        nodes: Never
        risks: Never
        paths: Never
        node_ids: Never

    def __init__(
        self,
        components: Iterable[Component | Capacity | Number]
        | Mapping[Any, Capacity | Number]
        | Number
        | Frame,
        vectors: Iterable[Iterable[Number] | Mapping[Any, Number]] | Frame,
        sense: Sense = "at-least",
        *,
        name: str | None = None,
        meta: Any = None,
    ) -> None:
        _check_sense(sense)
        self.components, written = _read_parts(components, vectors)
        self.sense = sense
        self.name = name
        self.meta = meta
        self._vectors = ranked_vectors(written, self.components, sense)
        self._came_by_name = not written.has_rows

    def __len__(self) -> int:
        return self._vectors.size

    def sparse(self) -> list[dict[int, Fraction]]:
        """Return each vector as `{component index: level}`, omitting entries that always hold."""
        ladders = [ranked_levels(component, self.sense) for component in self.components]
        rows = self._vectors.rows()
        return [{index: ladders[index][rank] for index, rank in row} for row in rows]

    @property
    def vectors(self) -> NDArray[Any]:
        """An array with a row for each vector. It holds fractions unless every level is whole."""
        ladders = [ranked_levels(component, self.sense) for component in self.components]
        levels = [level for ladder in ladders for level in ladder]
        whole = has_whole_levels(self)
        table = np.array(
            [int(x) for x in levels] if whole else levels, np.int64 if whole else object
        )
        first = np.cumsum([0, *map(len, ladders)])[:-1]
        blank = table[first] if self.sense == "at-most" else 0 * table[first]
        dense = np.tile(blank, (len(self), 1))
        starts, components, ranks = self._vectors
        rows = np.repeat(np.arange(len(self)), np.diff(starts))
        dense[rows, components] = table[first[components] + ranks]
        return dense

    def to_pandas(self) -> pandas.DataFrame:
        """Return the vectors as a DataFrame, with each component's id over its column."""
        ids = [component.id for component in self.components]
        frame: pandas.DataFrame = require("pandas", "pandas").DataFrame(self.vectors, columns=ids)
        return frame

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Union)
            and self.components == other.components
            and self.sense == other.sense
            and self.sparse() == other.sparse()
        )

    def __repr__(self) -> str:
        return f"<Union: {self.sense}, {len(self)} vectors, {len(self.components)} components>"


def has_whole_levels(union: Union) -> bool:
    """Whether every level fits a machine's integer."""
    levels = (level for component in union.components for level in component.capacity.levels)
    return all(level.denominator == 1 and level < 2**63 for level in levels)


def came_by_name(union: Union) -> bool:
    """Whether the vectors were given by their components' names, and not as rows of levels."""
    return union._came_by_name


def sparse_form(union: Union) -> SparseUnion:
    return SparseUnion(union.components, union._vectors, union.sense)


def union_from(sparse: SparseUnion, question: Question | None = None) -> Union:
    """The public form of vectors that are already checked."""
    union = Union.__new__(Union)
    union.components = sparse.components
    union.sense = sparse.sense
    union.name = None
    union.meta = None
    union.question = question
    union._vectors = sparse.vectors
    return union


def union_of_sets(components: Sequence[Component], sets: Sets, sense: str | None = None) -> Union:
    """As `Union` makes of sets of names, from sets of indices into `components`."""
    checked = _check_sense(sense or "at-least")
    vectors = ranked_sets(sets, components, checked)
    union = union_from(SparseUnion(_read_components(components), vectors, checked))
    union._came_by_name = True
    return union


def _check_sense(sense: str) -> Sense:
    if sense not in get_args(Sense):
        raise unknown("sense", str(sense), get_args(Sense))
    return cast(Sense, sense)


def up_or_down(chance: object) -> Distribution:
    """Level 1 with this chance, and else 0. A float loses its noise, as in any distribution."""
    up = probability(chance, "the probability")
    return Distribution.up_or_down(denoised_short_of_one(up) if isinstance(chance, float) else up)


def _read_parts(given: Any, vectors: Any) -> tuple[tuple[Component, ...], WrittenVectors]:
    if is_data_frame(vectors):
        matched, rows = _read_columns(given, vectors)
        return _read_components(matched), WrittenVectors(rows, ids=None, are_rows=True)
    if isinstance(given, _NUMBERS):
        common = up_or_down(given)
        written = WrittenVectors(vectors, ids=None)
        return _read_components(dict.fromkeys(written.own_ids(), common)), written
    if is_frame(given):
        from exactrel.model.frame_unions import components_in

        given, _ = components_in(given, None)
    components = _read_components(given)
    return components, WrittenVectors(vectors, {component.id for component in components})


def _read_columns(given: Any, frame: Any) -> tuple[list[Component], list[tuple[Any, ...]]]:
    """The component of each column of a DataFrame of vectors, and its rows."""
    from exactrel.model.frame_unions import binary_vectors_in, components_in, vectors_in

    if isinstance(given, _NUMBERS):
        return binary_vectors_in(frame, up_or_down(given))
    if is_frame(given):
        headings = [column.heading for column in data_columns(frame)]
        components, are_named = components_in(given, headings)
        return vectors_in(frame, _read_components(components), are_named)
    if isinstance(given, Mapping):
        return vectors_in(frame, _read_components(given), are_named=True)
    items = list(given)
    are_named = any(isinstance(item, Component) for item in items)
    return vectors_in(frame, _read_components(items), are_named)


def _read_components(given: Any) -> tuple[Component, ...]:
    if isinstance(given, Mapping):
        named = [(str(name), item) for name, item in given.items()]
    else:
        named = [(f"a{number}", item) for number, item in enumerate(given, 1)]
    components: list[Any] = []
    for name, item in named:
        with at(f"component {name}"):
            if isinstance(item, _NUMBERS):
                item = up_or_down(item)
            is_ready = isinstance(item, Component)
            components.append(item if is_ready else Component(name, as_distribution(item)))
    if not components:
        raise InputError("there are no components; list at least one")
    check_unique((component.id for component in components), "component")
    return tuple(components)
