"""What every table of results can become: CSV, or a pandas DataFrame."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias, overload

from exactrel.errors import require
from exactrel.formats.files import Location, write_atomically
from exactrel.text.csv_cells import csv_text
from exactrel.text.rationals import number_text
from exactrel.text.tables import Tabular

if TYPE_CHECKING:
    import pandas
    from _typeshed import SupportsWrite

# A header, and then the rows.
Cells: TypeAlias = list[Sequence[Any]]


class Written(NamedTuple):
    """A cell that CSV holds as text, so as to lose no digit, and a data frame as a number."""

    text: object
    number: float

    @classmethod
    def exactly(cls, number: Fraction | None) -> Written:
        """None is a limit that is absent."""
        if number is None:
            return cls("inf", math.inf)
        is_whole = number.denominator == 1 and number < 2**63
        return cls(number_text(number), int(number) if is_whole else _nearest_float(number))


class ResultTable(Tabular):
    """A subclass gives `_rows` for people to read, and `_cells` for programs."""

    def _cells(self) -> Cells:
        raise NotImplementedError

    @overload
    def to_csv(self, path: None = None) -> str: ...
    @overload
    def to_csv(self, path: Location | SupportsWrite[str]) -> None: ...
    def to_csv(self, path: Any = None) -> str | None:
        """Return the table as CSV text, or write it to `path`, a file's name or an open file."""
        rows = ([c.text if isinstance(c, Written) else c for c in row] for row in self._cells())
        text = csv_text(rows)
        if path is None:
            return text
        if hasattr(path, "write"):
            path.write(text)
        else:
            write_atomically(path, text.encode())
        return None

    def to_pandas(self) -> pandas.DataFrame:
        """Return the table as a DataFrame, with numbers as numbers. It needs the `pandas` extra."""
        header, *body = self._cells()
        rows = [[c.number if isinstance(c, Written) else c for c in row] for row in body]
        frame = require("pandas", "pandas").DataFrame(rows, columns=list(header))
        # A column with no value at all would otherwise hold objects, which take no arithmetic.
        return frame.astype({name: float for name in frame if frame[name].isna().all()})


def _nearest_float(number: Fraction) -> float:
    try:
        return float(number)
    except OverflowError:
        return math.inf
