"""Independent components, and the vectors whose union is wanted."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from copy import copy
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Never, get_args

import numpy as np
from numpy.typing import NDArray

from exactrel.errors import InputError, require, unknown
from exactrel.model.distribution import Capacity, Component, Sense, ranked_levels
from exactrel.model.question import Question, as_flag
from exactrel.model.ranks import ranked_vectors
from exactrel.model.sparse import SparseUnion, SparseVectors
from exactrel.spelling import option
from exactrel.tables.options import Frame
from exactrel.text.rationals import Number

if TYPE_CHECKING:
    import pandas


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
            and `"at-most"` if by being at or below it. The default is `"at-least"`.
        name: A title for files and reports.
        meta: Any data of your own.
        failure: Whether the union is the event that a system fails, as with cut sets. Its
            probability is then the `unreliability`. For sets of names it is None until you say.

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
    failure: bool | None
    question: Question | None = None
    _vectors: SparseVectors
    _came_by_name: bool = False
    _is_of_working: bool = False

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
        sense: Sense | None = None,
        *,
        name: str | None = None,
        meta: Any = None,
        failure: bool | None = None,
    ) -> None:
        from exactrel.model.union_parts import read_parts  # A network needs none of its readers.

        if sense is not None and sense not in get_args(Sense):
            raise unknown("sense", str(sense), get_args(Sense))
        parts = read_parts(components, vectors, sense, as_flag(failure, "failure"))
        self.components = parts.components
        self.sense = parts.sense
        self.name = name
        self.meta = meta
        self.failure = None if parts.are_sets and failure is None else bool(failure)
        self._vectors = ranked_vectors(parts.blocks, parts.components, parts.sense)
        self._came_by_name = parts.are_named
        self._is_of_working = parts.is_of_working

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
        frame.attrs["sense"] = self.sense
        return frame

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Union)
            and self.components == other.components
            and (self.sense, bool(self.failure)) == (other.sense, bool(other.failure))
            and self.sparse() == other.sparse()
        )

    def __repr__(self) -> str:
        return f"<Union: {self.sense}, {len(self)} vectors, {len(self.components)} components>"


def has_whole_levels(union: Union) -> bool:
    """Whether every level fits a machine's integer."""
    levels = (level for component in union.components for level in component.capacity.levels)
    return all(level.denominator == 1 and level < 2**63 for level in levels)


def working_sense(problem: object) -> Sense:
    """Whether higher levels or lower ones help the system. In a network, higher ones do."""
    is_reversed = isinstance(problem, Union) and bool(problem.failure) == (
        problem.sense == "at-least"
    )
    return "at-most" if is_reversed else "at-least"


def with_failure(union: Union, failure: bool) -> Union:
    if failure and union._is_of_working and not union.failure and union.sense == "at-least":
        raise InputError(
            "its probabilities are those of working, so it was read as path sets; "
            f"give {option('failure', True)} where it is read"
        )
    other = copy(union)
    other.failure = bool(as_flag(failure, "failure"))
    return other


def came_by_name(union: Union) -> bool:
    """Whether the vectors were given by their components' names, and not as rows of levels."""
    return union._came_by_name


def sparse_form(union: Union) -> SparseUnion:
    return SparseUnion(union.components, union._vectors, union.sense, bool(union.failure))


def union_from(sparse: SparseUnion, question: Question | None = None) -> Union:
    """The public form of vectors that are already checked."""
    union = Union.__new__(Union)
    union.components = sparse.components
    union.sense = sparse.sense
    union.name = None
    union.meta = None
    union.failure = sparse.is_failure
    union.question = question
    union._vectors = sparse.vectors
    return union
