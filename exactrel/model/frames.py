"""The labels and cells of a pandas DataFrame or Series, read without importing pandas."""

from __future__ import annotations

import math
import re
import sys
from collections.abc import Iterator, Set
from decimal import Decimal
from typing import Any, NamedTuple, Protocol, TypeGuard

import numpy as np

from exactrel.errors import quoted

# What pandas calls a column that had no heading in its file.
_UNNAMED = re.compile(r"Unnamed: \d+(?:_level_\d+)?")
_NUMERIC_INDEXES = ("integer", "floating", "mixed-integer-float", "empty")
_EXACT_BELOW = 2.0**53


class Frame(Protocol):
    """A DataFrame or a Series, for type checkers that may not know pandas."""

    @property
    def iloc(self) -> Any: ...


class Column(NamedTuple):
    """`values` is a Series or an Index."""

    heading: str
    values: Any

    def cells(self) -> Iterator[Any]:
        """Python's own numbers and text. An empty cell is None."""
        array = self.values.to_numpy()
        if array.dtype in (np.bool_, np.float64) and _are_whole(array):
            array = array.astype(np.int64)  # At once, as a matrix of vectors may be long.
        if array.dtype.kind in "iu":
            numbers: list[int] = array.tolist()
            return iter(numbers)
        # In a list, a float32 would become the longer float that it equals.
        entries = array if array.dtype in (np.float16, np.float32) else self.values.tolist()
        pairs = zip(entries, self.values.isna().tolist(), strict=True)
        return (None if is_missing else _plain(entry) for entry, is_missing in pairs)


def is_frame(value: object) -> TypeGuard[Frame]:
    """Whoever holds a DataFrame or a Series has imported pandas already."""
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.DataFrame | pandas.Series)


def is_data_frame(value: Any) -> bool:
    return is_frame(value) and not is_series(value)


def is_series(frame: Any) -> bool:
    return bool(frame.ndim == 1)


def frame_label(frame: Any) -> str:
    """What messages call it."""
    return "the Series" if is_series(frame) else "the DataFrame"


def row_name(frame: Any, position: int) -> str:
    """The row's label in the index or, if labels repeat, its position."""
    if not frame.index.is_unique:
        return f"iloc[{position}]"
    return quoted(frame.index[position : position + 1].tolist()[0])


def data_columns(frame: Any) -> list[Column]:
    if is_series(frame):
        # A number is the label of the row or column that it was cut from, and no level.
        return [Column(frame.name if isinstance(frame.name, str) else "probability", frame)]
    return [Column(_heading(label), values) for label, values in frame.items()]


def index_columns(frame: Any) -> list[Column]:
    """The levels of the index that say something. Text without a heading gives the ids."""
    index = frame.index
    taken = {column.heading.casefold() for column in data_columns(frame)}
    if index.names == [None]:
        are_ids = index.inferred_type not in _NUMERIC_INDEXES and "id" not in taken
        return [Column("id", index)] if are_ids else []
    columns = (
        Column(_heading(name), index.get_level_values(level))
        for level, name in enumerate(index.names)
        if name is not None
    )
    return [column for column in columns if column.heading.casefold() not in taken]


def text_of(cell: Any) -> str:
    """A cell as a table would have it. A collection of names has semicolons between them."""
    if cell is None:
        return ""
    return "; ".join(members_of(cell)) if is_collection(cell) else str(cell)


def is_collection(cell: object) -> bool:
    return isinstance(cell, list | tuple | Set | np.ndarray)


def members_of(collection: Any) -> list[str]:
    names = [text_of(_plain(member)) for member in collection]
    # A set's own order changes from run to run.
    return sorted(names) if isinstance(collection, Set) else names


def _heading(label: object) -> str:
    """Of several rows of headings, as a pivot table has, the lowest that is filled."""
    parts = label if isinstance(label, tuple) else (label,)
    texts = (text_of(_plain(part)) for part in reversed(parts))
    return next((text for text in texts if text and not _UNNAMED.fullmatch(text)), "")


def _are_whole(array: Any) -> bool:
    return bool((np.abs(array) < _EXACT_BELOW).all() and (array % 1 == 0).all())


def _plain(entry: Any) -> Any:
    if isinstance(entry, str):
        return entry.strip() or None
    if isinstance(entry, bool | np.bool_ | np.integer):
        return int(entry)
    if isinstance(entry, np.floating):
        entry = float(str(entry))  # The shortest digits, so that a float32 0.1 is 1/10.
    # A gap in a column of whole numbers turns them into floats.
    is_exact = isinstance(entry, float | Decimal) and math.fabs(entry) < _EXACT_BELOW
    return int(entry) if is_exact and entry % 1 == 0 else entry
