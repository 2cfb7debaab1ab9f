"""Rows of cells, held as codes into a list of the distinct ones."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property
from itertools import chain, count, islice
from numbers import Number
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from exactrel.errors import InputError, at, quoted
from exactrel.runs import Codes, factorized, gather, offsets_of
from exactrel.tables.limits import SHEET_CELLS

Value = TypeVar("Value")


class Stored(str):
    """A cell that a workbook or a program holds as a `value`. Its point is a decimal point."""

    value: Any = None


class Uncalculated(str):
    """A formula without a result. It must pass neither as a name nor as an empty cell."""

    def error(self) -> InputError:
        return InputError(
            f"the formula {quoted(str(self))} has no saved result; open the file in a spreadsheet, "
            "recalculate it (Ctrl+Shift+F9 in LibreOffice) and save it"
        )


def as_cell(value: Any) -> str:
    """A program's value as a table would have it. A list has semicolons between its members."""
    if value is None or isinstance(value, str):
        return value or ""
    if isinstance(value, np.floating):
        value = float(str(value))  # The shortest digits, so that a float32 0.1 is 1/10.
    if isinstance(value, float | Decimal) and value != value:
        return ""
    # A gap in a column of whole numbers turns them into floats.
    is_whole = isinstance(value, float | Decimal) and math.fabs(value) < 2**53 and value % 1 == 0
    if is_whole or isinstance(value, bool | np.bool_):
        value = int(value)
    is_listing = isinstance(value, list | tuple | Set | np.ndarray)
    cell = Stored("; ".join(members_of(value)) if is_listing else value)
    cell.value = None if isinstance(value, Number) else value
    return cell


def held_by(cell: Any) -> Any:
    """The program's value that a cell stands for, or else the cell."""
    return cell.value if isinstance(cell, Stored) and cell.value is not None else cell


def members_of(collection: Any) -> list[str]:
    names = list(map(as_cell, collection))
    # A set's own order changes from run to run.
    return sorted(names) if isinstance(collection, Set) else names


class Column(NamedTuple):
    """Row r holds `cells[codes[r]]`."""

    cells: list[str]
    codes: Codes

    @classmethod
    def of(cls, values: Iterable[Any]) -> Column:
        """Equal text is not the same cell if one is typed and the other stored."""
        known: defaultdict[tuple[type, str], int] = defaultdict(count().__next__)
        keys = ((type(cell), cell) for cell in map(as_cell, values))
        codes = np.fromiter(map(known.__getitem__, keys), np.int32)
        return cls([cell.strip() if kind is str else cell for kind, cell in known], codes)


def parsed(
    cells: Iterable[str], codes: Codes, parse: Callable[[str], Value], place: Callable[[int], str]
) -> list[Value]:
    """The value of each distinct cell. An error gets the `place` of that cell's first code."""
    values: list[Value] = []
    with at(lambda: place(int(np.argmax(codes == len(values))))):
        for cell in cells:
            if isinstance(cell, Uncalculated):
                raise cell.error()
            values.append(parse(cell))
    return values


class Row(NamedTuple):
    """A row that is not empty, numbered as an editor or a spreadsheet shows it."""

    number: int
    cells: list[str]

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]


@dataclass(frozen=True)
class Grid:
    """Row r has the codes `codes[starts[r]:starts[r + 1]]`, and the last of them is not empty.

    `separator` is None unless it was text. The first row of a `frame` always has its headings.
    """

    cells: list[str]
    codes: Codes
    starts: Codes
    numbers: Codes
    separator: str | None = None
    frame: Any = None

    @classmethod
    def of_text(cls, rows: Iterable[tuple[int, Sequence[str]]], separator: str) -> Grid:
        """Each row comes with its number. Few are held at a time, as text takes far more room."""
        known: defaultdict[str, int] = defaultdict(count().__next__)
        parts = [np.zeros(0, np.int32)]
        numbers: list[int] = []
        lengths: list[int] = []
        rows = iter(rows)
        while block := list(islice(rows, 500)):
            own_numbers, records = zip(*block, strict=True)
            numbers += own_numbers
            lengths += map(len, records)
            flat = map(known.__getitem__, chain.from_iterable(records))
            parts.append(np.fromiter(flat, np.int32))
        flat_column = Column(list(map(str.strip, known)), np.concatenate(parts))
        return cls.tidied(flat_column, lengths, numbers, separator=separator)

    @classmethod
    def of_cells(cls, rows: Sequence[Row], **about: Any) -> Grid:
        flat = Column.of(chain.from_iterable(row.cells for row in rows))
        return cls.tidied(flat, [len(row.cells) for row in rows], [n for n, _ in rows], **about)

    @classmethod
    def tidied(cls, flat: Column, lengths: Any, numbers: Any, **about: Any) -> Grid:
        """Without the empty rows, and the empty cells to the left of all rows or right of each."""
        cells, codes = flat
        starts = offsets_of(np.asarray(lengths, np.int64))
        numbers = np.asarray(numbers, np.int64)
        if not all(cells) or not np.diff(starts).all():
            filled = np.flatnonzero(np.array(list(map(bool, cells)), bool)[codes])
            bounds = filled.searchsorted(starts)
            kept = np.flatnonzero(np.diff(bounds))
            left = (filled[bounds[kept]] - starts[kept]).min(initial=len(codes))
            spans = np.column_stack([starts[kept] + left, filled[bounds[kept + 1] - 1] + 1])
            starts, entries = gather(spans.ravel(), np.arange(len(kept)) * 2)
            codes, numbers = codes[entries], numbers[kept]
        # The code -1 then stands for a cell past the end of its row.
        return cls([*cells, ""], codes, starts, numbers, **about)

    def __len__(self) -> int:
        return len(self.numbers)

    @cached_property
    def lengths(self) -> Codes:
        return np.diff(self.starts)

    @cached_property
    def width(self) -> int:
        return int(self.lengths.max(initial=0))

    def row(self, index: int) -> Row:
        codes = self.codes[self.starts[index] : self.starts[index + 1]].tolist()
        return Row(int(self.numbers[index]), list(map(self.cells.__getitem__, codes)))

    def rows(self, most: int | None = None) -> Iterator[Row]:
        return map(self.row, range(len(self))[:most])

    def column(self, index: int) -> Column:
        is_there = self.lengths > index
        codes = np.full(len(self), len(self.cells) - 1)
        codes[is_there] = self.codes[self.starts[:-1][is_there] + index]
        return self.distinct(codes)

    def distinct(self, codes: Codes) -> Column:
        """These codes, as places among only the cells that they stand for."""
        distinct, places = factorized(codes)
        return Column([self.cells[code] for code in distinct.tolist()], places)

    def marked(self, test: Callable[[str], object], codes: Codes) -> NDArray[np.bool_]:
        """For each of these codes, whether its cell passes the test."""
        cells, places = self.distinct(codes)
        return np.array([bool(test(cell)) for cell in cells], bool)[places]

    def number_at(self, entry: int) -> int:
        """The number of the row that holds `codes[entry]`."""
        return int(self.numbers[self.starts.searchsorted(entry, "right") - 1])

    def below(self, rows: int) -> Grid:
        starts = self.starts[min(rows, len(self)) :]
        codes = self.codes[starts[0] :]
        return replace(self, codes=codes, starts=starts - starts[0], numbers=self.numbers[rows:])

    def without(self, indices: Sequence[int] | Codes) -> Grid:
        if not len(indices):
            return self
        kept = np.delete(np.arange(len(self)), indices)
        starts, entries = gather(self.starts, kept)
        return replace(self, codes=self.codes[entries], starts=starts, numbers=self.numbers[kept])

    def place(self, number: int) -> str:
        """A frame's row goes by its label in the index or, if labels repeat, by its position."""
        if self.frame is None:
            return f"row {number}"
        if number < 0:
            return "row of headings"
        if not self.frame.index.is_unique:
            return f"row iloc[{number}]"
        return f"row {quoted(self.frame.index[number : number + 1].tolist()[0])}"


def columns_of(records: Sequence[Mapping[str, Any]]) -> dict[str, Column]:
    """A column for each key that some record has."""
    keys = dict.fromkeys(chain.from_iterable(records))
    SHEET_CELLS.check(len(keys) * len(records))
    return {key: Column.of(record.get(key) for record in records) for key in keys}
