"""A matrix of numbers, told apart from its title, its header and its row labels."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from itertools import takewhile

from exactrel.errors import InputError, note, quoted
from exactrel.formats.matrix_text import matrix_rows, with_points
from exactrel.formats.source import Format, Source
from exactrel.formats.tables.frame_rows import all_rows
from exactrel.formats.tables.numbers import NumberReader
from exactrel.formats.tables.rows import Row, calculated, trimmed
from exactrel.model.frame_matrix import FrameMatrix, probability_matrix, vector_matrix
from exactrel.model.headings import CORNERS, folded, heading_level, looks_numeric
from exactrel.spelling import option
from exactrel.text.words import listed


@dataclass
class Matrix:
    """Rows of numbers, apart from the header and the row labels that they may have.

    A DataFrame's columns always have `headings`, even where those make no `header`.
    """

    rows: list[Row]
    header: list[str] | None
    labels: list[str] | None
    numbers: NumberReader
    headings: list[str] | None = None

    def place(self, index: int) -> str:
        return f"column {quoted(self.headings[index])}" if self.headings else f"entry {index + 1}"

    @property
    def width(self) -> int:
        return max((len(row.cells) for row in self.rows), default=0)


def read_vector_matrix(source: Source) -> Matrix:
    if source.frame is not None:
        return _of_frame(source, vector_matrix(source.frame))
    return _of_file(source, holds_probabilities=False)


def read_probability_matrix(source: Source, wanted: Collection[str] | None) -> Matrix:
    """`wanted` are the vectors' headings, if they have any."""
    if source.frame is not None:
        return _of_frame(source, probability_matrix(source.frame, wanted))
    return _of_file(source, holds_probabilities=True)


def _of_frame(source: Source, found: FrameMatrix) -> Matrix:
    source.ignore("sheet")
    rows = list(all_rows(source.frame, found.columns))
    header = None if found.is_counted else found.header
    return Matrix(rows, header, found.labels, _number_reader(source, rows), found.header)


def _of_file(source: Source, *, holds_probabilities: bool) -> Matrix:
    rows = trimmed(_rows(source, holds_probabilities))
    above = list(takewhile(_is_heading, rows))
    if holds_probabilities and _is_row_of_levels(rows[len(above) :]):
        above.append(rows[len(above)])
    rows = rows[len(above) :]
    if above and rows and not (holds_probabilities and _ends_in_level(above[-1])):
        above[-1], *rows = _without_remarks(above[-1], rows)
    has_labels = bool(rows) and all(
        len(row.cells) > 1 and row.cells[0] and not looks_numeric(row.cells[0]) for row in rows
    )
    width = max((len(row.cells) for row in rows), default=0)
    header = above[-1].cells if above and _can_head(above[-1], width, has_labels) else None
    if header and (folded(header[0]) in CORNERS or has_labels) and len(header) >= max(width, 2):
        header = header[1:]
        has_labels = True
    # A header alone is an empty matrix, but several rows of words are something else.
    if not rows and (header is None or len(above) > 1):
        raise InputError("it has no rows of numbers; check that it is the right file")
    labels = [row.cells[0] for row in rows] if has_labels else None
    rows = [Row(row.number, row.cells[has_labels:]) for row in rows]
    return Matrix(rows, header, labels, _number_reader(source, rows))


def _number_reader(source: Source, rows: list[Row]) -> NumberReader:
    cells = (cell for row in rows for cell in row.cells)
    return NumberReader(cells, source.options.get("decimal"), None)


def _rows(source: Source, holds_probabilities: bool) -> list[Row]:
    if source.format is Format.TEXT:
        return matrix_rows(with_points(source.text) if holds_probabilities else source.text)
    if source.format is not Format.WORKBOOK:
        raise InputError(
            f"it is {source.format}, not a matrix; leave out {option('probabilities')}"
        )
    return workbook_rows(source, holds_probabilities=holds_probabilities)


def workbook_rows(source: Source, *, holds_probabilities: bool) -> list[Row]:
    """The rows of the sheet that was asked for, or else of the one whose numbers fit."""
    from exactrel.formats.tables.workbook import Workbook, sheet_rows

    def fits(rows: list[Row]) -> bool:
        numbers = [cell for row in rows for cell in row.cells if looks_numeric(cell)]
        return bool(numbers) and holds_probabilities != all(map(str.isdigit, numbers))

    sheet = Workbook(source.data).sheet(source.options.get("sheet"), fits)
    return list(map(calculated, sheet_rows(sheet)))


def _without_remarks(header: Row, rows: list[Row]) -> list[Row]:
    """The header and the rows, without last columns that hold no number."""
    width = len(header.cells)
    while width > 1 and not any(looks_numeric(row.cell(width - 1)) for row in rows):
        width -= 1
    if width == len(header.cells) or any(len(row.cells) > len(header.cells) for row in rows):
        return [header, *rows]
    note(f"ignored columns without numbers: {listed(header.cells[width:])}")
    return [Row(row.number, row.cells[:width]) for row in (header, *rows)]


def _ends_in_level(header: Row) -> bool:
    return heading_level(header.cells[-1]) is not None


def _is_heading(row: Row) -> bool:
    """A title or a header. A row with one slip among its numbers is neither."""
    first, *others = row.cells
    if looks_numeric(first):
        return False
    # Under a corner the headings may be numbers, but no probabilities are 0, 1, 2, ...
    is_corner = folded(first) in CORNERS and (bool(first) or all(map(str.isdigit, others)))
    return is_corner or sum(map(looks_numeric, others)) <= (len(others) - 1) // 2 or not others


def _is_row_of_levels(rows: list[Row]) -> bool:
    """Whether the first row is whole numbers such as 0, 5, 10, above rows of probabilities."""
    is_whole = [all(map(str.isdigit, row.cells)) for row in rows]
    return is_whole[:2] == [True, False] and bool(set(rows[0].cells) - {"0", "1"})


def _can_head(row: Row, width: int, has_labels: bool) -> bool:
    """Whether a row is a header, as a title of another width is not."""
    if not width or len(row.cells) in (width, width - 1 if has_labels else width):
        return True
    return len(row.cells) > 1 and all(heading_level(cell) is not None for cell in row.cells[1:])
