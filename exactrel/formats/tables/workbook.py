"""An xlsx workbook as rows of cells."""

from __future__ import annotations

import io
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from decimal import Decimal
from functools import cached_property
from itertools import islice
from typing import Any

import openpyxl

from exactrel.errors import ExactrelError, InputError, note, quoted, unknown
from exactrel.formats.limits import FILE_BYTES, ROWS, SHEET_CELLS
from exactrel.formats.tables.numbers import StoredNumber
from exactrel.formats.tables.rows import Row
from exactrel.spelling import option
from exactrel.text.words import listed

_ROWS_TO_JUDGE_BY = 100


class Workbook:
    def __init__(self, data: bytes) -> None:
        self._data = data
        with _as_input_errors():
            _check_archive(data)
            self._formulas = self._open(data_only=False)
            self.sheets: list[str] = [sheet.title for sheet in self._formulas.worksheets]

    def rows(self, sheet: str | int | None, fits: Callable[[list[Row]], bool]) -> list[Row]:
        """The rows of `sheet`, or else of the only sheet whose first rows fit."""
        with _as_input_errors():
            title = self._only_sheet(fits) if sheet is None else self._named_sheet(str(sheet))
            rows = list(self._rows(title))
        if sheet is None and len(self.sheets) > 1:
            note(f"read the sheet {quoted(title)}; {option('sheet', ...)} chooses another")
        return rows

    def _named_sheet(self, name: str) -> str:
        numbered = {str(number): title for number, title in enumerate(self.sheets, 1)}
        named = {title.strip().casefold(): title for title in self.sheets}
        title = (numbered | named).get(name.strip().casefold())
        if title is None:
            raise unknown("sheet", name, self.sheets)
        return title

    def _only_sheet(self, fits: Callable[[list[Row]], bool]) -> str:
        shown = [title for title in self.sheets if self._formulas[title].sheet_state == "visible"]
        fitting = [t for t in shown if fits(list(islice(self._rows(t), _ROWS_TO_JUDGE_BY)))]
        if len(fitting) > 1:
            titles = listed([quoted(title) for title in fitting])
            raise InputError(
                f"the sheets {titles} each hold a table; choose one with {option('sheet', ...)}"
            )
        return (fitting or shown or self.sheets)[0]

    def _open(self, *, data_only: bool) -> Any:
        return openpyxl.load_workbook(
            io.BytesIO(self._data), read_only=True, data_only=data_only, keep_links=False
        )

    @cached_property
    def _results(self) -> Any:
        return self._open(data_only=True)

    def _rows(self, title: str) -> Iterator[Row]:
        results = None
        count = 0
        for number, cells in _numbered(self._formulas[title]):
            count += len(cells)
            ROWS.check(number)
            SHEET_CELLS.check(count)
            # The saved results take a second pass over the sheet, so only formulas start it.
            if any(cell.data_type == "f" for cell in cells):
                results = results or _numbered(self._results[title])
                saved = next(row for at, row in results if at == number)
                cells = tuple(map(_result_or_formula, saved, cells))
            texts = [_text(cell) for cell in cells]
            if any(texts):
                yield Row(number, texts)


def _numbered(sheet: Any) -> Iterator[tuple[int, tuple[Any, ...]]]:
    sheet.reset_dimensions()  # Some programs declare a smaller sheet than they write.
    return enumerate(sheet.iter_rows(), 1)


def _result_or_formula(result: Any, formula: Any) -> Any:
    """A formula that was never calculated stays text, so that it cannot pass as an empty cell."""
    return formula if result.value is None and result.data_type == "n" else result


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value).strip()
    style = cell.number_format
    digits = repr(value).removesuffix(".0")
    if style.endswith("%") and not style.endswith("\\%"):
        return StoredNumber(f"{Decimal(digits).scaleb(2):f}%")
    is_padded = digits.isdigit() and set(style) == {"0"}
    return StoredNumber(digits.zfill(len(style)) if is_padded else digits)


def _check_archive(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "[Content_Types].xml" not in archive.namelist():
            raise InputError("it is an archive, but not an xlsx workbook; save it as xlsx or CSV")
        FILE_BYTES.check(sum(part.file_size for part in archive.infolist()))
        for part in archive.infolist():
            if part.filename.endswith((".xml", ".rels")) and b"<!ENTITY" in archive.read(part):
                raise InputError("it declares XML entities, as no workbook does; save it again")


@contextmanager
def _as_input_errors() -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl warns of styles and extensions it skips.
            yield
    except ExactrelError:
        raise
    except Exception as error:  # A damaged workbook can make openpyxl raise anything.
        raise InputError(
            f"the workbook is damaged ({quoted(str(error))}); save it again as xlsx or CSV"
        ) from None
