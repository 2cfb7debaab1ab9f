"""CSV that a spreadsheet opens without running any of it."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterable, Iterator
from types import SimpleNamespace

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    """Rows as CSV. None is an empty cell, and a list of names is one cell. Text that looks like a
    formula gets a leading '."""
    return delimited((map(inert, row) for row in rows), ",")


def delimited(rows: Iterable[Iterable[object]], separator: str) -> str:
    # csv quotes a carriage return only if that is part of its ending of a line.
    lines: list[str] = []
    writer = csv.writer(SimpleNamespace(write=lines.append), delimiter=separator)
    writer.writerows(rows)
    return "".join(line.removesuffix("\r\n") + "\n" for line in lines)


def csv_rows(text: str, separator: str = ",") -> Iterator[list[str]]:
    """The cells of what `csv_text` wrote. An exact fraction may be longer than csv would read."""
    cell = rf'(?:"((?:[^"]|"")*+)"(?=[{separator}\n])|([^{separator}\n]*+))([{separator}\n])'
    row = []
    for quoted, plain, ending in map(re.Match.groups, re.finditer(cell, text)):
        row.append(plain if quoted is None else quoted.replace('""', '"'))
        if ending == "\n":
            yield row
            row = []


def unguarded(cell: str) -> str:
    """The text that `csv_text` was given for this cell."""
    return cell[1:] if cell.startswith("'") and cell.startswith(_FORMULA_STARTS, 1) else cell


def inert(cell: object) -> object:
    if isinstance(cell, list):
        cell = "; ".join(cell)
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell
