"""CSV that a spreadsheet opens without running any of it."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable

from exactrel.formats.wording import looks_numeric
from exactrel.model import Union
from exactrel.rationals import number_text

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    """Rows as CSV. None is an empty cell; text that looks like a formula gets a leading '."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_inert, row) for row in rows)
    return text.getvalue()


def vectors_csv(union: Union) -> str:
    """A row for each vector, under a header of the components' ids."""
    header = [component.id for component in union.components]
    vectors = union.vectors
    rows = vectors.tolist()
    if vectors.dtype == object:
        rows = [[number_text(level) for level in row] for row in rows]
    if any(looks_numeric(name) or name.startswith(("#", "%")) for name in header):
        # A first column of row numbers keeps such a header from passing as a vector or a comment.
        header, rows = ["vector", *header], [[n, *row] for n, row in enumerate(rows, 1)]
    return csv_text([header, *rows])


def unguarded(cell: str) -> str:
    """The text that `csv_text` was given for this cell."""
    return cell[1:] if cell.startswith("'") and cell.startswith(_FORMULA_STARTS, 1) else cell


def _inert(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell
