"""A DataFrame's rows of cells, as a sheet would give them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from decimal import Decimal
from fractions import Fraction
from typing import Any, Self

from exactrel.formats.tables.rows import Row, StoredNumber
from exactrel.model.frames import Column, row_name, text_of


class _RowNumber(int):
    """Counts as in a sheet, whose first row has the headings, and shows as the frame labels it."""

    _frame: Any

    def __new__(cls, number: int, frame: Any) -> Self:
        self = super().__new__(cls, number)
        self._frame = frame
        return self

    def __str__(self) -> str:
        return "of headings" if self == 1 else row_name(self._frame, self - 2)


def heading_row(frame: Any, columns: Iterable[Column]) -> Row:
    return Row(_RowNumber(1, frame), [column.heading for column in columns])


def all_rows(frame: Any, columns: Iterable[Column]) -> Iterator[Row]:
    """The rows below the headings, with the empty ones."""
    records = zip(*(column.cells() for column in columns), strict=True)
    for number, record in enumerate(records, 2):
        yield Row(_RowNumber(number, frame), list(map(_cell, record)))


def frame_rows(frame: Any, columns: list[Column]) -> Iterator[Row]:
    """The headings, and the rows that are not empty."""
    yield heading_row(frame, columns)
    yield from (row for row in all_rows(frame, columns) if any(row.cells))


def _cell(cell: Any) -> str:
    if isinstance(cell, int | float | Decimal | Fraction):
        return StoredNumber(cell)
    return text_of(cell)
