"""Finds the table of arcs in a text file or a workbook, and leaves out what surrounds it."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import islice

from exactrel.errors import InputError, note, quoted
from exactrel.formats.limits import ARCS
from exactrel.formats.source import Format, Source
from exactrel.formats.tables.header import Header, is_header, read_header
from exactrel.formats.tables.rows import COMMENT_MARKS, SEPARATORS, Row, delimited_rows, split_lines
from exactrel.formats.wording import listed, looks_numeric

_ROWS_ABOVE_HEADER = 100
_SUMMARY = re.compile(r"(?:grand |sub)?(?:totals?|sum|summe|gesamt|average|mean):?", re.IGNORECASE)
_UNIT = re.compile(r"[(\[].*[)\]]|[-%]?")


@dataclass
class Table:
    """`separator` is None in a workbook."""

    header: Header
    rows: list[Row]
    separator: str | None


def find_table(source: Source) -> Table | None:
    """The table under the first row that names both ends of an arc, if there is such a row."""
    chosen = source.options.get("columns") or {}
    for separator, rows in _readings(source, chosen):
        if header_row := _header_row(rows, chosen):
            header = read_header(header_row, chosen)
            table = Table(header, _body(header, rows), separator)
            _check_widths(table)
            return table
    return None


def find_table_quietly(source: Source) -> Table | None:
    """A look ahead, without the notes that the real reading will give."""
    with warnings.catch_warnings(action="ignore"):
        return find_table(source)


def _readings(
    source: Source, chosen: Mapping[str, str]
) -> Iterator[tuple[str | None, Iterator[Row]]]:
    """The file's rows under each separator that it might use."""
    if source.format is Format.WORKBOOK:
        from exactrel.formats.tables.workbook import Workbook

        def has_header(rows: list[Row]) -> bool:
            return _header_row(rows, chosen) is not None

        yield None, iter(Workbook(source.data).rows(source.options.get("sheet"), has_header))
    else:
        source.ignore("sheet")
        lines = split_lines(source.text)
        for separator in SEPARATORS:
            yield separator, delimited_rows(lines, separator)


def _header_row(rows: Iterable[Row], chosen: Mapping[str, str]) -> Row | None:
    try:
        return next((r for r in islice(rows, _ROWS_ABOVE_HEADER) if is_header(r, chosen)), None)
    except InputError:
        return None  # Quotes that do not pair up: this is the wrong separator.


def _body(header: Header, rows: Iterator[Row]) -> list[Row]:
    body: list[Row] = []
    skipped = []
    is_row_per_arc = "probability" not in header.roles
    for row in rows:
        if _is_aside(row, header, body[-1] if body else None):
            skipped.append(f"{row.number} ({quoted(row.filled[0])})")
        else:
            body.append(row)
            if is_row_per_arc:
                ARCS.check(len(body))
    if skipped:
        note(f"ignored rows that are not arcs: {listed(skipped, 4)}")
    if not body:
        raise InputError(f"there are no arcs under the header in row {header.row.number}; add some")
    return body


def _is_aside(row: Row, header: Header, previous: Row | None) -> bool:
    """A repeated header, a row of units, a total, a comment or a footnote."""
    start, end = row.cell(header.roles["from"]), row.cell(header.roles["to"])
    first, *others = row.filled
    if row.cells == header.row.cells or first.startswith("# "):
        return True
    if previous is None and _UNIT.fullmatch(start) and _UNIT.fullmatch(end):
        return not any(map(looks_numeric, row.cells))
    if start and end:
        # A row of totals adds up numbered nodes too.
        return bool(_SUMMARY.fullmatch(first)) and looks_numeric(start) and looks_numeric(end)
    is_apart = previous is not None and row.number > previous.number + 1
    is_footnote = not others and not looks_numeric(first) and (is_apart or ": " in first)
    is_comment = first.startswith(COMMENT_MARKS) and not any(map(looks_numeric, others))
    return is_footnote or is_comment or bool(_SUMMARY.fullmatch(first))


def _check_widths(table: Table) -> None:
    """Cells past the header mean that a separator inside a cell has shifted the row."""
    width = len(table.header.row.cells)
    for row in table.rows if table.separator else ():
        if any(row.cells[width:]):
            raise InputError(
                f"row {row.number} has {len(row.cells)} cells, but the header has {width}; "
                f"put quotes around a name or number that holds {table.separator!r}, "
                "or give the last column a heading"
            )
