"""The values in a table's cells, with errors that name the row and the column."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import TypeVar

from exactrel.errors import InputError, note, quoted
from exactrel.formats.tables.direction import is_one_way
from exactrel.formats.tables.numbers import NumberReader
from exactrel.formats.tables.rows import Row, Uncalculated
from exactrel.formats.tables.table import Table
from exactrel.model.headings import looks_numeric
from exactrel.model.names import as_name
from exactrel.text.csv_cells import unguarded

Value = TypeVar("Value")

_WITH_UNIT = re.compile(r"([$€£¥]?)\s*(\d(?:[\d.,' ]*\d)?)\s*([$€£¥]|[^\W\d][^\W\d/]*(?:/\w+)?)?")
_WHOLE = re.compile(r"(?:0|[1-9]\d*)(?:\.0)?")


class Cells:
    """Reads the columns `amounts` and `shares` as numbers, and any other as text."""

    def __init__(
        self, table: Table, amounts: Iterable[int], shares: Iterable[int], decimal: str | None
    ) -> None:
        self._table = table
        amounts = list(amounts)
        for index in amounts:
            self._drop_unit(index)
        self._drop_points([table.header.roles[role] for role in ("from", "to")])
        numeric = (cell for index in (*amounts, *shares) for cell in self.column(index))
        self.numbers = NumberReader(numeric, decimal, table.separator)

    def column(self, index: int) -> list[str]:
        """The cells that are not empty."""
        return [cell for row in self._table.rows if (cell := row.cell(index))]

    def name(self, row: Row, index: int) -> str:
        return self._read(row, index, lambda cell: as_name(unguarded(cell), "the cell"))

    def amount(self, row: Row, index: int) -> Fraction:
        return self._read(row, index, self.numbers.amount)

    def share(self, row: Row, index: int) -> Fraction:
        share = self._read(row, index, self.numbers.share)
        return share / 100 if self.is_bare_percentage(row, index) else share

    def is_one_way(self, row: Row, index: int) -> bool:
        heading = self._table.header.row.cell(index)
        return self._read(row, index, lambda cell: is_one_way(cell, heading))

    def is_bare_percentage(self, row: Row, index: int) -> bool:
        """Whether the percent sign is in the heading, and not in the cell."""
        return "%" in self._table.header.row.cell(index) and "%" not in row.cell(index)

    def place(self, row: Row, index: int) -> str:
        return f"row {row.number}, {self._table.header.place(index)}"

    def _read(self, row: Row, index: int, parse: Callable[[str], Value]) -> Value:
        cell = row.cell(index)
        try:
            if isinstance(cell, Uncalculated):
                raise cell.error()
            return parse(cell)
        except InputError as error:
            raise InputError(f"{self.place(row, index)}: {error}") from None

    def _drop_unit(self, index: int) -> None:
        """`5 ms` or `$5` is 5, if the whole column has that one unit."""
        cells = set(self.column(index))
        if any(looks_numeric(cell) or len(cell) > 100 for cell in cells):
            return
        parts = {cell: match for cell in cells if (match := _WITH_UNIT.fullmatch(cell))}
        units = {match[1] + (match[3] or "") for match in parts.values()}
        if len(parts) == len(cells) and len(units) == 1 and "" not in units:
            self._replace(index, {cell: match[2] for cell, match in parts.items()})
            note(f"the numbers of {self._table.header.place(index)} are in {quoted(units.pop())}")

    def _drop_points(self, ends: list[int]) -> None:
        """Columns of node numbers that went through floats: 1.0, 2.0, ..."""
        columns = {index: set(self.column(index)) for index in ends}
        if not all(_WHOLE.fullmatch(cell) for cells in columns.values() for cell in cells):
            return
        for index, cells in columns.items():
            if cells and all(cell.endswith(".0") for cell in cells):
                self._replace(index, {cell: cell.removesuffix(".0") for cell in cells})
                note(f"read {self._table.header.place(index)} as whole numbers: 1.0 is node 1")

    def _replace(self, index: int, replacements: dict[str, str]) -> None:
        for row in self._table.rows:
            if row.cell(index):
                row.cells[index] = replacements[row.cells[index]]
