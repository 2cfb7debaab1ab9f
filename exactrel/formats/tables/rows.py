"""Delimited text as rows of cells."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator
from typing import NamedTuple

from exactrel.errors import InputError
from exactrel.formats.limits import LINE_LENGTH, ROWS

SEPARATORS = ("\t", ";", ",", " ")
COMMENT_MARKS = ("#", "%")
# A spreadsheet's error, such as #DIV/0!, must not hide its row.
_COMMENT = re.compile(r"\s*(?:%|#(?!N/A|[A-Z/0]+[!?]))")


class Row(NamedTuple):
    """A row that is not empty, numbered as an editor or a spreadsheet shows it."""

    number: int
    cells: list[str]

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]


def split_lines(text: str) -> list[str]:
    ROWS.check(text.count("\n"))
    lines = text.split("\n")
    LINE_LENGTH.check(max(map(len, lines)))
    return lines


def without_comments(lines: list[str]) -> list[str]:
    return ["" if _COMMENT.match(line) else line for line in lines]


def delimited_rows(lines: list[str], separator: str) -> Iterator[Row]:
    """The rows, with their cells trimmed. A space as `separator` stands for any run of blanks."""
    if separator == " ":
        lines = [line.replace("\t", " ").strip() for line in without_comments(lines)]
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=separator, skipinitialspace=True)
    done = 0
    try:
        for record in reader:
            if reader.line_num > done + 1:
                _check_quotes(lines[done : reader.line_num], separator)
            cells = [cell.strip() for cell in record]
            if any(cells):
                yield Row(done + 1, cells)
            done = reader.line_num
    except csv.Error:
        raise InputError(
            f'row {done + 1}: a cell runs on too long; close its quotation mark ("), or remove it'
        ) from None


def _check_quotes(lines: list[str], separator: str) -> None:
    """A cell may span lines, but an unclosed quote must not swallow the rows below it."""
    list(csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True))
