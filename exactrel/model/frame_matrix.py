"""The matrix in a DataFrame, told apart from its row labels and its remarks."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any, NamedTuple

from exactrel.errors import InputError, note, quoted
from exactrel.model.frames import Column, data_columns, index_columns, is_series, text_of
from exactrel.model.headings import CORNERS, folded, heading_level, looks_numeric
from exactrel.spelling import call, option
from exactrel.text.words import listed


class FrameMatrix(NamedTuple):
    """`is_counted` tells that the headings are only the 0, 1, 2, ... that pandas gives."""

    columns: list[Column]
    is_counted: bool
    labels: list[str] | None = None

    @property
    def header(self) -> list[str]:
        return [column.heading for column in self.columns]

    def rows(self) -> list[tuple[Any, ...]]:
        return list(zip(*(column.cells() for column in self.columns), strict=True))


def vector_matrix(frame: Any, ids: Collection[str] = ()) -> FrameMatrix:
    """A row for each vector. A column that is headed by one of `ids` is always a component's."""
    columns = _some(_components_in_index(frame, ids) + data_columns(frame))
    if len(frame) and not any(map(_has_number, columns)):
        raise InputError(
            "it holds no numbers; if each row is a set of names, "
            f"give it to {call('load')} with {option('sets', True)}"
        )
    is_counted = _are_counted(columns)
    first = columns[0]
    if len(columns) > 1 and first.heading not in ids and _labels_vectors(first):
        note(f"read the column {quoted(first.heading)} as the vectors' labels")
        columns = columns[1:]
    matrix = FrameMatrix(columns if is_counted else _without_remarks(columns, ids), is_counted)
    if not is_counted and not set(matrix.header) <= set(ids):
        _note_numeric_header(matrix.header)
    return matrix


def probability_matrix(frame: Any, wanted: Collection[str] | None = None) -> FrameMatrix:
    """A row for each component. `wanted` are the vectors' headings, if they have any."""
    data = _some(data_columns(frame))
    # The several levels of a Series' index make no one name.
    index = [] if is_series(frame) and frame.index.nlevels > 1 else index_columns(frame)
    columns = index + data
    is_counted = _are_counted(data) or _are_counted(columns)
    names = _label_column(columns, bool(index)) or _numbering_column(frame, wanted)
    columns = [each for each in columns if each is not names and not _is_corner(each)] or data
    levels = [column.heading for column in columns if heading_level(column.heading) is not None]
    labels = None if names is None else list(map(text_of, names.cells()))
    return FrameMatrix(_without_remarks(columns, levels), is_counted, labels)


def _components_in_index(frame: Any, ids: Collection[str]) -> list[Column]:
    """The index labels the vectors, unless `set_index` has moved a component's column there."""
    named = [column for column in index_columns(frame) if not _is_corner(column)]
    for column in named:
        if column.heading not in ids and _has_number(column):
            note(f"read the index {quoted(column.heading)} as the vectors' labels")
    return [column for column in named if column.heading in ids]


def _numbering_column(frame: Any, wanted: Collection[str] | None = None) -> Column | None:
    """An index of whole numbers, if they may be names: 0, 1, 2, ... are only places."""
    index = frame.index
    if index.inferred_type != "integer" or not index.is_unique:
        return None
    numbers = index.tolist()
    if numbers == list(range(len(numbers))):
        return None
    is_wanted = wanted is None or not set(wanted).isdisjoint(map(str, numbers))
    return Column("id", index) if is_wanted else None


def _some(columns: list[Column]) -> list[Column]:
    if not columns:
        raise InputError("it has no columns; check the step that made it")
    return columns


def _are_counted(columns: list[Column]) -> bool:
    return all(column.heading == str(place) for place, column in enumerate(columns))


def _has_number(column: Column) -> bool:
    return any(looks_numeric(text_of(cell)) for cell in column.cells())


def _is_corner(column: Column) -> bool:
    return folded(column.heading) in CORNERS and heading_level(column.heading) is None


def _holds_words(column: Column) -> bool:
    are_words = (isinstance(cell, str) and not looks_numeric(cell) for cell in column.cells())
    return next(are_words, False) and all(are_words)


def _labels_vectors(column: Column) -> bool:
    """A component may be called `link` or `row`, but its levels soon repeat."""
    if _holds_words(column):
        return True
    return _is_corner(column) and len(set(map(text_of, column.cells()))) == len(column.values)


def _label_column(columns: list[Column], starts_with_index: bool) -> Column | None:
    if len(columns) == 1:
        return None
    if corners := list(filter(_is_corner, columns)):
        return min(corners, key=lambda column: CORNERS.index(folded(column.heading)))
    return columns[0] if starts_with_index or _holds_words(columns[0]) else None


def _without_remarks(columns: list[Column], kept: Collection[str]) -> list[Column]:
    """Without the last columns that hold no number, unless their headings are among `kept`."""

    def is_remark(column: Column) -> bool:
        return column.heading not in kept and len(column.values) > 0 and not _has_number(column)

    width = len(columns)
    while width > 1 and is_remark(columns[width - 1]):
        width -= 1
    if remarks := [column.heading for column in columns[width:]]:
        note(f"ignored columns without numbers: {listed(remarks)}")
    return columns[:width]


def _note_numeric_header(header: list[str]) -> None:
    """`read_csv` takes the first row for headings, and `1, 1` then becomes `1, 1.1`."""
    is_numbering = header == [str(number) for number in range(1, len(header) + 1)]
    if all(map(looks_numeric, header)) and not is_numbering:
        note(
            f"the headings {listed(header, 4)} were read as names; "
            "if they are a vector, read its file with header=None"
        )
