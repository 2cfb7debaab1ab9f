"""A file's rows of cells, before it is known what they mean."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from itertools import dropwhile

from exactrel.errors import InputError, note
from exactrel.formats.limits import ARCS
from exactrel.formats.matrix_text import matrix_rows
from exactrel.formats.source import Format, Source
from exactrel.formats.tables.header import ROLES, folded
from exactrel.formats.tables.rows import (
    SEPARATORS,
    Row,
    calculated,
    delimited_rows,
    split_lines,
    trimmed,
    without_comments,
)
from exactrel.model.headings import looks_numeric

LINK_NUMBER_HEADINGS = {
    "no",
    "nr",
    "number",
    "index",
    "linkno",
    "linknumber",
    "arcno",
    *ROLES["id"],
}
# networkx ends each line with the link's attributes: {'weight': 3, 'colour': 'red'}.
_ATTRIBUTE = re.compile(r"""['"](\w{1,200})['"]: (?:np\.\w+\()?['"]?([^,'")}]*)""")
# MATLAB or numpy, or a pair of numbers in brackets.
_LITERAL = re.compile(r"\s*(?:\w+ *=\s|(?:\w+ *=)?(?:[\w.]+\()?\[[\s\[]*\d|\([\d, ]+\)[,;]?\n)")
_NAMES_AND_NUMBERS = re.compile(r"[^\s,;]+\s+[^\s,;]+(?:\s+[\d.,]+)*")


@dataclass
class Grid:
    """`separator` is None in a workbook. `attributes` are networkx's, by row number."""

    rows: list[Row]
    separator: str | None
    attributes: dict[int, dict[str, str]] = field(default_factory=dict)

    @property
    def heading(self) -> Row | None:
        """The first row, if it is all words, above numbers or with a heading for link ids."""
        first, *others = self.rows
        if others and first.cells[:3] == ["", "0", "1"]:
            return first  # As pandas heads columns without names.
        if not others or any(map(looks_numeric, first.cells)):
            return None
        is_numbered = len(first.cells) > 2 and folded(first.cells[0]) in LINK_NUMBER_HEADINGS
        is_above_numbers = any(
            all(looks_numeric(row.cell(index)) for row in others)
            for index in range(len(first.cells))
        )
        return first if is_numbered or is_above_numbers else None

    @property
    def body(self) -> list[Row]:
        return self.rows[1:] if self.heading else self.rows


def read_grid(source: Source, skip: int) -> Grid:
    if source.format is Format.WORKBOOK:
        grid = Grid(_sheet_rows(source, skip), None)
    else:
        grid = _text_grid(text_lines(source, skip))
    if not grid.rows:
        raise InputError("it has no links; check that it is the right file")
    grid.rows = trimmed(_without_title(grid.rows))
    return grid


def _without_title(rows: list[Row]) -> list[Row]:
    """Leave out the lone phrases above rows of several cells, and Excel's `sep=;`."""

    def is_phrase(row: Row) -> bool:
        first, *others = row.filled
        is_text = not others and not looks_numeric(first)
        return is_text and (" " in first or first.startswith("sep="))

    body = list(dropwhile(is_phrase, rows))
    is_table = body and all(len(row.filled) > 1 and ": " not in row.cells[0] for row in body)
    if not is_table or len(body) == len(rows):
        return rows
    note(f"took what stands above row {body[0].number} for a title")
    return body


def text_lines(source: Source, skip: int) -> list[str]:
    """The lines, with the comments and the first `skip` left empty so that the rest keep count."""
    lines = without_comments(split_lines(source.text))
    lines[:skip] = [""] * len(lines[:skip])
    ARCS.check(sum(map(bool, lines)))
    return lines


def _sheet_rows(source: Source, skip: int) -> list[Row]:
    from exactrel.formats.tables.workbook import Workbook, sheet_rows

    def has_rows(rows: list[Row]) -> bool:
        return any(len(row.filled) > 1 for row in rows)

    sheet = Workbook(source.data).sheet(source.options.get("sheet"), has_rows)
    ARCS.check_items(sheet.filled_rows(), spare=skip + 1)
    return [calculated(row) for row in sheet_rows(sheet) if row.number > skip]


def _text_grid(lines: list[str]) -> Grid:
    text = "\n".join(lines)
    if _LITERAL.match(text):
        return Grid(matrix_rows(text), " ")
    attributes = {}
    for index, line in enumerate(lines):
        lines[index] = line.rstrip(" ;")
        if line.rstrip().endswith("}") and "{" in line[1:]:
            lines[index], _, written = line.partition("{")
            attributes[index + 1] = dict(_ATTRIBUTE.findall(written))
    separator = _separator(lines)
    return Grid(list(delimited_rows(lines, separator)), separator, attributes)


def _separator(lines: list[str]) -> str:
    filled = [line for line in lines if line.strip()][:100]
    unquoted = [re.sub(r'"[^"]*"', "x", line).strip() for line in filled]
    # A lone cell shows nothing, and the first rows may be a title or counts.
    sample = [line for line in unquoted if re.search(r"[\s,;]", line)]
    sample = sample[min(3, (len(sample) - 1) // 2) :]
    # In `A B 0,5` the comma is a decimal mark.
    if all(map(_NAMES_AND_NUMBERS.fullmatch, sample)):
        return "\t" if sample and all("\t" in line for line in sample) else " "
    return next((mark for mark in SEPARATORS if all(mark in line for line in sample)), " ")
