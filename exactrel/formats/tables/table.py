"""Finds the table of arcs in text, a workbook or a DataFrame, and leaves out what surrounds it."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from itertools import chain, islice
from typing import Any, NamedTuple

from exactrel.errors import InputError, holding_notes
from exactrel.formats.limits import ARCS
from exactrel.formats.source import Format, Source
from exactrel.formats.tables.direction import direction_column
from exactrel.formats.tables.frame_rows import frame_rows
from exactrel.formats.tables.header import NAMES, Header, is_header, read_header, with_levels_below
from exactrel.formats.tables.rows import (
    COMMENT_MARKS,
    SEPARATORS,
    MergedText,
    Row,
    UnpairedQuote,
    delimited_rows,
    split_lines,
)
from exactrel.formats.tables.size import check_size
from exactrel.model.frames import data_columns, index_columns
from exactrel.model.headings import looks_numeric

_ROWS_ABOVE_HEADER = 100
_COLUMNS_TO_SEARCH = 1000
_SUMMARY = re.compile(r"(?:grand |sub)?(?:totals?|sum|summe|gesamt|average|mean):?", re.IGNORECASE)
_UNIT = re.compile(r"[(\[].*[)\]]|[-%]?")


@dataclass
class Table:
    """`asides` are the rows that are not arcs. `separator` is None in a workbook."""

    header: Header
    separator: str | None
    rows: list[Row] = field(default_factory=list)
    asides: list[Row] = field(default_factory=list)


class _Reading(NamedTuple):
    """The file's rows under one separator."""

    separator: str | None
    rows: Iterator[Row]
    check_size: Callable[[Header], None]


def find_table(source: Source) -> Table | None:
    """The table under the first row that names both ends of an arc, if there is such a row."""
    found = _open_table(source)
    if found is None:
        return None
    table, reading = found
    header = table.header
    reading.check_size(header)
    _add_rows(table, reading.rows)
    _check_widths(table)
    is_settled = "directed" in {*header.roles, *(source.options.get("columns") or {})}
    if not is_settled and (column := direction_column(header, table.rows)) is not None:
        header.roles["directed"] = column
    return table


def peek_at_header(source: Source) -> Header | None:
    """A look ahead, without the notes that the real reading will give."""
    with holding_notes():
        found = _open_table(source)
    return found[0].header if found else None


def _open_table(source: Source) -> tuple[Table, _Reading] | None:
    """A table that has only its header yet, and the rows below that."""
    chosen = source.options.get("columns") or {}
    for reading in _readings(source, chosen):
        rows = reading.rows
        if top := _down_to_header(rows, chosen):
            *above, heading = top
            below = list(islice(rows, 1))
            if below and (joined := with_levels_below(heading, below[0], chosen)):
                heading = joined
                below = []
            table = Table(read_header(heading, chosen), reading.separator)
            # A title goes unmentioned, but not what may be an arc sorted above the header.
            table.asides += (row for row in above if all(table.header.ends(row)))
            return table, reading._replace(rows=chain(below, rows))
    return None


def _readings(source: Source, chosen: Mapping[str, str]) -> Iterator[_Reading]:
    if source.frame is not None:
        source.ignore("sheet")
        yield _frame_reading(source.frame)
    elif source.format is Format.WORKBOOK:
        from exactrel.formats.tables.workbook import Workbook, sheet_rows

        def has_header(rows: list[Row]) -> bool:
            return bool(_down_to_header(rows, chosen))

        sheet = Workbook(source.data).sheet(source.options.get("sheet"), has_header)

        def check_sheet(header: Header) -> None:
            if not header.is_long:
                ARCS.check_items(sheet.filled_rows(), spare=header.row.number)

        yield _Reading(None, sheet_rows(sheet), check_sheet)
    else:
        source.ignore("sheet")
        lines = split_lines(source.text)
        for separator in SEPARATORS:
            rows = delimited_rows(lines, separator)
            yield _Reading(separator, rows, partial(check_size, lines, separator))


def _frame_reading(frame: Any) -> _Reading:
    def check_frame(header: Header) -> None:
        if not header.is_long:
            ARCS.check(len(frame))

    columns = index_columns(frame) + data_columns(frame)
    return _Reading(None, frame_rows(frame, columns), check_frame)


def _down_to_header(rows: Iterable[Row], chosen: Mapping[str, str]) -> list[Row]:
    """The header with the rows above it, or nothing."""
    top = []
    with suppress(UnpairedQuote):  # Then this is the wrong separator.
        for row in islice(rows, _ROWS_ABOVE_HEADER):
            top.append(row)
            if is_header(Row(row.number, row.cells[:_COLUMNS_TO_SEARCH]), chosen):
                return top
    return []


def _add_rows(table: Table, rows: Iterable[Row]) -> None:
    header = table.header
    body = table.rows
    is_long = table.header.is_long
    for row in rows:
        if _is_aside(row, header, body[-1] if body else None):
            table.asides.append(row)
        else:
            body.append(row)
            ARCS.check(0 if is_long else len(body))


def _is_aside(row: Row, header: Header, previous: Row | None) -> bool:
    """A repeated header, a row of units, a total, a comment or a footnote."""
    ends = header.ends(row)
    first, *others = row.filled
    if row.cells == header.row.cells or first.startswith("# "):
        return True
    is_heading = isinstance(ends[0], MergedText) and ends == header.ends(header.row)
    if previous is None and (is_heading or all(map(_UNIT.fullmatch, ends))):
        return not any(map(looks_numeric, row.cells))
    if all(ends):
        # A row of totals adds up numbered nodes too.
        return first.casefold().rstrip("s:") == "total" and all(map(looks_numeric, ends))
    is_apart = previous is not None and row.number > previous.number + 1
    is_prose = ": " in first or first.count(" ") > 1
    is_footnote = not others and not looks_numeric(first) and (is_apart or is_prose)
    is_comment = first.startswith(COMMENT_MARKS) and not any(map(looks_numeric, others))
    return is_footnote or is_comment or bool(_SUMMARY.fullmatch(first))


def _check_widths(table: Table) -> None:
    """Cells past the header are a remark, or a sign that a stray separator has shifted the row."""
    header = table.header
    width = len(header.row.cells)
    last = max(header.used)
    ends_in_name = last in (header.roles.get(role) for role in NAMES)
    for row in table.rows if table.separator else ():
        if any(row.cells[width:]) and (
            ends_in_name or any(map(looks_numeric, row.cells[last + 1 :]))
        ):
            raise InputError(
                f"row {row.number} has {len(row.cells)} cells, but the header has {width}; "
                f"put quotes around a name or number that holds {table.separator!r}, "
                "or give the last column a heading"
            )
