"""A table with a name and a probability in each row: of components, or of shared risks."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from typing import Any

from exactrel.errors import InputError, at, note, quoted
from exactrel.formats.limits import ARCS
from exactrel.formats.matrix_shape import workbook_rows
from exactrel.formats.matrix_text import with_points
from exactrel.formats.source import Format, Source
from exactrel.formats.tables.frame_rows import frame_rows
from exactrel.formats.tables.header import ROLES, folded
from exactrel.formats.tables.numbers import NumberReader
from exactrel.formats.tables.rows import (
    SEPARATORS,
    Row,
    UnpairedQuote,
    delimited_rows,
    split_lines,
    trimmed,
    without_comments,
)
from exactrel.model import Distribution
from exactrel.model.frames import Column, data_columns, index_columns
from exactrel.model.headings import looks_numeric
from exactrel.model.names import as_name
from exactrel.model.rationals import probability
from exactrel.text.csv_cells import unguarded

# The first of these that the table has is taken.
_NAMES = ("name", "event", "basicevent", "variable", *ROLES["id"], *ROLES["risks"])
_SHARES = {*ROLES["probability"], *ROLES["availability"], *ROLES["unavailability"], "chance", "q"}
_MEMBERS = ("arcs", "links", "edges", "nodes")
LAYOUT = "give a name and a probability in each row"
# Neither a tab, a semicolon nor a comma separates these two: `pump 0,9`.
_SPACED_WITH_COMMA = re.compile(r"^[^\t;,\n]+ 0,\d+ *$", re.MULTILINE)


def read_strikes(source: Source) -> dict[str, Fraction]:
    """Each shared risk's probability. Under `availability`, the table has that of being spared."""
    if source.frame is not None:
        header, body = frame_header_and_body(source.frame)
        separator = None
    else:
        rows, separator = named_rows(source)
        header, body = header_and_body(rows)
    if not body:
        raise InputError(f"it holds no probabilities; {LAYOUT}")
    table = ChanceTable(header, body, source.options.get("decimal"), separator)
    if members := [quoted(cell) for cell in header.cells if folded(cell) in _MEMBERS]:
        note(f"ignored {', '.join(members)}, as the table of arcs says what each risk takes down")
    level = Fraction(not table.has_availabilities)
    return {name: own.between(level, level) for name, own in table.read().items()}


def frame_header_and_body(frame: Any) -> tuple[Row, list[Row]]:
    """The names may be in the index, and are so for sure if there is only one column."""
    ARCS.check(len(frame))
    columns = index_columns(frame) + data_columns(frame)
    if len(columns) == 1:
        columns.insert(0, Column("id", frame.index))
    header, *body = frame_rows(frame, columns)
    return header, body


def header_and_body(rows: list[Row]) -> tuple[Row, list[Row]]:
    first = next((place for place, row in enumerate(rows) if _has_figure(row)), None)
    if first is None:
        return Row(0, []), []
    # Below known headings, a row without a number is a slip and not a further heading.
    headed = [place for place, row in enumerate(rows[:first]) if _has_known_heading(row)]
    first = headed[-1] + 1 if headed else first
    ARCS.check(len(rows) - first)
    return rows[first - 1] if first else Row(0, []), rows[first:]


def _has_figure(row: Row) -> bool:
    return len(row.cells) > 1 and any(map(looks_numeric, row.cells))


def _has_known_heading(row: Row) -> bool:
    return len(row.cells) > 1 and any(folded(cell) in _SHARES for cell in row.cells)


def named_rows(source: Source) -> tuple[list[Row], str | None]:
    """The rows, and the first separator that sets a number apart from another cell."""
    if source.format is Format.WORKBOOK:
        return trimmed(workbook_rows(source, holds_probabilities=True)), None
    lines = without_comments(split_lines(with_points(source.text)))
    for separator in () if _SPACED_WITH_COMMA.search(source.text) else SEPARATORS[:-1]:
        with suppress(UnpairedQuote):  # Then this is the wrong separator.
            rows = trimmed(list(delimited_rows(lines, separator)))
            if any(map(_has_figure, rows)):
                return rows, separator
    return trimmed(list(delimited_rows(lines, " "))), " "


class ChanceTable:
    def __init__(
        self, header: Row, rows: list[Row], decimal: str | None, separator: str | None
    ) -> None:
        self._rows = rows
        # A title is no header, and spaces may have cut a heading in two.
        is_header = len(header.cells) >= len(rows[0].cells)
        self._headings = header.cells if is_header and separator != " " else []
        self._name = self._name_column()
        self._share = self._share_column()
        self._is_percentage = self._is_headed_as_percentage(header)
        above = [self._headings[self._share]] if self._headings else header.cells
        self.has_availabilities = any(folded(cell) in ROLES["availability"] for cell in above)
        self._numbers = NumberReader((row.cell(self._share) for row in rows), decimal, separator)

    def read(self) -> dict[str, Distribution]:
        chances: dict[str, Distribution] = {}
        for row in self._rows:
            with at(f"row {row.number}"):
                name = as_name(unguarded(row.cell(self._name)), "the name")
                if name in chances:
                    raise InputError(f"{quoted(name)} has a probability already; keep one")
                chances[name] = self._distribution(row, name)
        self._numbers.report()
        return chances

    def _distribution(self, row: Row, name: str) -> Distribution:
        if any(map(looks_numeric, row.cells[max(len(self._headings), self._share + 1) :])):
            raise InputError(f"it has more numbers than were expected; {LAYOUT}")
        cell = row.cell(self._share)
        with at(f"the probability of {quoted(name)}"):
            share = self._numbers.share(cell)
        if self._is_percentage and not cell.endswith("%"):
            share /= 100
        share = self._numbers.availability(share)
        return Distribution.up_or_down(probability(share, f"the probability of {quoted(name)}"))

    def _name_column(self) -> int:
        headings = list(map(folded, self._headings))
        return next((headings.index(name) for name in _NAMES if name in headings), 0)

    def _share_column(self) -> int:
        columns = [i for i, heading in enumerate(self._headings) if folded(heading) in _SHARES]
        columns = columns or list(self._numeric_columns())
        if len(columns) != 1:
            raise InputError(
                f"row {self._rows[0].number}: it is not clear which column holds the probability; "
                f"{LAYOUT}, or head the columns 'name' and 'probability'"
            )
        return columns[0]

    def _numeric_columns(self) -> Iterator[int]:
        for index, cell in enumerate(self._rows[0].cells):
            if index > self._name and looks_numeric(cell):
                yield index

    def _is_headed_as_percentage(self, header: Row) -> bool:
        heading = self._headings[self._share] if self._headings else " ".join(header.cells)
        return bool(re.search(r"(?:^|[^\d ]) *%", heading))
