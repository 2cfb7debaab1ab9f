"""The components and the vectors of a union, from DataFrames."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from fractions import Fraction
from typing import Any

from exactrel.errors import InputError, at, note, quoted
from exactrel.model.distribution import Component, Distribution, as_distribution
from exactrel.model.frame_matrix import FrameMatrix, probability_matrix, vector_matrix
from exactrel.model.frames import Column, data_columns, frame_label, row_name, text_of
from exactrel.model.headings import heading_level, lone_level
from exactrel.model.matching import as_counted, as_headed
from exactrel.model.names import as_name, check_unique
from exactrel.model.rationals import (
    denoised_short_of_one,
    is_fraction,
    non_negative,
    number_text,
    probability,
)
from exactrel.text.csv_cells import unguarded

_VECTORS = "the DataFrame of vectors"


def components_in(frame: Any, wanted: Collection[str] | None) -> tuple[list[Component], bool]:
    """A component for each row, and whether they have names. `wanted` are the vectors' headings."""
    with at(f"{frame_label(frame)} of probabilities"):
        matrix = probability_matrix(frame, wanted)
        if _is_row_of_chances(matrix):
            return list(_along_row(matrix)), True
        levels = _levels(matrix)
        rows = matrix.rows()
        labels = matrix.labels or [f"a{number}" for number in range(1, len(rows) + 1)]
        components = []
        for position, (label, row) in enumerate(zip(labels, rows, strict=True)):
            try:
                components.append(_component(label, levels, row))
            except InputError as error:
                raise InputError(f"row {row_name(frame, position)}: {error}") from None
        check_unique((component.id for component in components), "component")
    is_ready = any(isinstance(row[0], Component) for row in rows)
    return components, matrix.labels is not None or is_ready


def vectors_in(
    frame: Any, components: Sequence[Component], are_named: bool
) -> tuple[list[Component], list[tuple[Any, ...]]]:
    """The component of each column, and the rows of levels."""
    ids = [component.id for component in components]
    with at(_VECTORS):
        if frame.columns.tolist() == ids:
            return list(components), _rows(frame, FrameMatrix(data_columns(frame), False))
        matrix = vector_matrix(frame, set(ids))
        return _matched(components, are_named, matrix), _rows(frame, matrix)


def binary_vectors_in(
    frame: Any, capacity: Distribution
) -> tuple[list[Component], list[tuple[Any, ...]]]:
    """As `vectors_in`, for components that are all alike."""
    with at(_VECTORS):
        matrix = vector_matrix(frame)
        rows = _rows(frame, matrix)
        if not {text_of(cell) for row in rows for cell in row} <= {"0", "1"}:
            raise InputError(
                "one probability for all suits only a matrix of 0s and 1s; "
                "give each component's distribution"
            )
        alike = [Component(f"a{n}", capacity) for n in range(1, len(matrix.columns) + 1)]
        return _matched(alike, False, matrix), rows


def _matched(
    components: Sequence[Component], are_named: bool, matrix: FrameMatrix
) -> list[Component]:
    if matrix.is_counted:
        return as_counted(components, matrix.header)
    matched = as_headed(components, are_named, matrix.header)
    check_unique((component.id for component in matched), "component")
    return matched


def _rows(frame: Any, matrix: FrameMatrix) -> list[tuple[Any, ...]]:
    for column in matrix.columns:
        _check_entries(frame, column)
    return matrix.rows()


def _check_entries(frame: Any, column: Column) -> None:
    """Here an entry's row and column are still known by their labels."""
    cells = list(column.cells())
    if set(map(type, cells)) <= {int} and min(cells, default=0) >= 0:
        return
    texts = list(map(text_of, cells))
    for text in dict.fromkeys(texts):
        try:
            non_negative(_filled(text or None), "the entry")
        except InputError as error:
            row = row_name(frame, texts.index(text))
            raise InputError(f"row {row}, column {quoted(column.heading)}: {error}") from None


def _filled(cell: Any) -> Any:
    if cell is None:
        raise InputError("the cell is empty; give a number")
    return cell


def _is_row_of_chances(matrix: FrameMatrix) -> bool:
    """One row, with each component's chance of level 1 under its name."""
    if matrix.labels or len(matrix.columns) == 1 or len(matrix.columns[0].values) != 1:
        return False
    if any(heading_level(heading) is not None for heading in matrix.header):
        return False
    return all(isinstance(cell, int | float) and 0 <= cell <= 1 for cell in matrix.rows()[0])


def _along_row(matrix: FrameMatrix) -> Iterator[Component]:
    note("read each probability as a component's chance of level 1")
    for heading, cell in zip(matrix.header, matrix.rows()[0], strict=True):
        yield _component(heading, [Fraction(1)], [cell])


def _levels(matrix: FrameMatrix) -> list[Fraction]:
    if len(matrix.columns) == 1:
        level = lone_level(None if matrix.is_counted else matrix.header)
        if level != 1:
            note(f"read each probability as a component's chance of level {number_text(level)}")
        return [level]
    if matrix.is_counted:
        return list(map(Fraction, range(len(matrix.columns))))
    levels = []
    for heading in matrix.header:
        if (headed := heading_level(heading)) is None:
            raise InputError(
                f"the heading {quoted(heading)} is no level; give a row for each component, under "
                "p0, p1, ...; or for a table of arcs, give exactrel.load(frame).components"
            )
        levels.append(headed)
    check_unique(map(str, levels), "level")
    return levels


def _component(label: str, levels: list[Fraction], row: Sequence[Any]) -> Component:
    name = as_name(unguarded(label), "its name")
    if len(row) > 1:
        chances = (0 if cell is None else cell for cell in row)
        return Component(name, Distribution(dict(zip(levels, chances, strict=True))))
    cell = _filled(row[0])
    # A Series may hold whatever a list of components does.
    if isinstance(cell, Component):
        return cell
    if isinstance(cell, Distribution | Collection) and not isinstance(cell, str):
        return Component(name, as_distribution(cell))
    chance = probability(cell, "the probability")
    if not is_fraction(cell):
        chance = denoised_short_of_one(chance)
    level = levels[0]
    other = 0 if level else 1
    return Component(name, Distribution({level: chance, other: 1 - chance}))
