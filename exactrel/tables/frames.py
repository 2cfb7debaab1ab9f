"""A pandas DataFrame or Series as a grid, read without importing pandas."""

from __future__ import annotations

import re
import sys
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from exactrel.tables.grid import Column, Grid, Row, as_cell, held_by, members_of
from exactrel.tables.limits import COLUMNS, ROWS, SHEET_CELLS

# What pandas calls a column that had no heading in its file.
_UNNAMED = re.compile(r"Unnamed: \d+(?:_level_\d+)?")
_NUMERIC_INDEXES = ("integer", "floating", "mixed-integer-float", "empty")


def is_frame(value: object) -> bool:
    """Whoever holds a DataFrame or a Series has imported pandas already."""
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.DataFrame | pandas.Series)


def frame_label(frame: Any) -> str:
    """What messages call it."""
    return "the Series" if frame.ndim == 1 else "the DataFrame"


def frame_grid(frame: Any) -> Grid:
    """The headings, above the rows. The index comes first, where it says something."""
    data = _data_columns(frame)
    columns = [*_index_columns(frame, {heading.casefold() for heading, _ in data}), *data]
    cells = [heading for heading, _ in columns]
    codes = np.empty((len(frame) + 1, len(columns)), np.int32)
    codes[0] = range(len(columns))
    for index, (_, values) in enumerate(columns):
        column = _column(values)
        codes[1:, index] = column.codes + len(cells)
        cells += column.cells
    lengths = np.full(len(codes), len(columns))
    numbers = np.arange(-1, len(frame))
    return Grid.tidied(Column(cells, codes.ravel()), lengths, numbers, frame=frame)


def frame_sets(frame: Any) -> Grid:
    """A cell is one name, or a collection of them. The headings and the index are neither."""
    columns = (_column(values) for _, values in _data_columns(frame))
    names = [[_names(cells[code]) for code in codes.tolist()] for cells, codes in columns]
    records = zip(*names, strict=True)
    rows = [Row(n, [name for own in record for name in own]) for n, record in enumerate(records)]
    return Grid.of_cells(rows, frame=frame)


def _names(cell: str) -> list[str]:
    is_listing = held_by(cell) is not cell and isinstance(held_by(cell), Iterable)
    return list(filter(None, members_of(held_by(cell)) if is_listing else [cell]))


def _column(values: Any) -> Column:
    if values.dtype == object:
        pairs = zip(values.tolist(), values.isna().tolist(), strict=True)
        return Column.of(None if is_missing else value for value, is_missing in pairs)
    codes, distinct = values.factorize()
    if getattr(values.dtype, "itemsize", 8) < 8 and values.dtype.kind == "f":
        distinct = np.asarray(distinct, f"f{values.dtype.itemsize}")
    # pandas gives a missing value the code -1.
    column = Column.of([*distinct, None] if codes.min(initial=0) < 0 else distinct)
    return Column(column.cells, column.codes[codes])


def _data_columns(frame: Any) -> list[tuple[str, Any]]:
    ROWS.check(len(frame))
    SHEET_CELLS.check(frame.size)
    if frame.ndim == 1:
        # A number is the label of the row or column that it was cut from, and no level.
        return [(frame.name if isinstance(frame.name, str) else "probability", frame)]
    COLUMNS.check(frame.shape[1])
    return [(_heading(label), values) for label, values in frame.items()]


def _index_columns(frame: Any, taken: set[str]) -> Iterator[tuple[str, Any]]:
    """The named levels of the index. Text without a heading gives the ids."""
    index = frame.index
    if index.names == [None] and index.inferred_type not in _NUMERIC_INDEXES and "id" not in taken:
        yield "id", index
    for level, name in enumerate(index.names):
        if name is not None and _heading(name).casefold() not in taken:
            yield _heading(name), index.get_level_values(level)


def _heading(label: object) -> str:
    """Of several rows of headings, as a pivot table has, the lowest that is filled."""
    texts = map(as_cell, reversed(label) if isinstance(label, tuple) else [label])
    return next((text for text in texts if text and not _UNNAMED.fullmatch(text)), "")
