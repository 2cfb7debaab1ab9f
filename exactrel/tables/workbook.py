"""An xlsx workbook, whose sheets become grids of the cells that a person sees in them."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from decimal import Decimal
from functools import cached_property
from itertools import islice
from typing import Any

from openpyxl.reader.excel import ExcelReader
from openpyxl.utils.escape import unescape
from openpyxl.worksheet.cell_range import CellRange

from exactrel.errors import ExactrelError, InputError, catching_warnings, note, quoted, unknown
from exactrel.spelling import option
from exactrel.tables.grid import Grid, Row, Stored, Uncalculated
from exactrel.tables.limits import FILE_BYTES, ROWS, SHEET_CELLS
from exactrel.text.words import listed

_ROWS_TO_JUDGE_BY = 100
_ASKS_TO_BE_CALCULATED = re.compile(rb"""fullCalcOnLoad=["'][1t]|calcOnSave=["'][0f]""")
_MERGE = re.compile(rb"""mergeCell\s+ref=["']([$\w:]+)""")
_HIDDEN = re.compile(rb"""<(?:\w+:)?row\s+r=["'](\d{1,9})[^<>]*\shidden=["'][1t]""")
# The parts of a number format that only add text, colour or padding.
_LITERAL = re.compile(r'"[^"]*"|\\.|[_*].|\[[^\]]*\]')
# Strict workbooks differ from the usual ones, for our ends, only in their namespaces.
_STRICT = re.compile(rb"http://purl\.oclc\.org/ooxml/(\w+)/")


class Workbook:
    def __init__(self, data: bytes) -> None:
        with _as_input_errors():
            self._data = _checked_archive(data)
            self._reader = self._open(data_only=False)
            self.titles: list[str] = [sheet.title for sheet in self._reader.wb.worksheets]
        # Of the formulas read so far: whether each saved result is something other than 0.
        self._are_nonzero: set[bool] = set()

    def title(self, name: str | int | None, *tests: Callable[[Grid], bool]) -> str:
        """The sheet of this name or number, or else the only one whose first rows pass a test."""
        if name is not None:
            numbered = {str(number): title for number, title in enumerate(self.titles, 1)}
            named = {title.strip().casefold(): title for title in self.titles}
            if title := (numbered | named).get(str(name).strip().casefold()):
                return title
            raise unknown("sheet", str(name), self.titles)
        if len(self.titles) == 1:
            return self.titles[0]
        with _as_input_errors():
            shown = [t for t in self.titles if self._reader.wb[t].sheet_state == "visible"]
            firsts = (islice(self._rows(t, self._xml(t)), _ROWS_TO_JUDGE_BY) for t in shown)
            tops = {t: Grid.of_cells(list(rows)) for t, rows in zip(shown, firsts, strict=True)}
            passing = ([title for title in shown if test(tops[title])] for test in tests)
            fitting = next(filter(None, passing), [])
            title = (fitting or shown or self.titles)[0]
        if len(fitting) > 1:
            titles = listed([quoted(title) for title in fitting])
            raise InputError(
                f"the sheets {titles} each hold a table; choose one with {option('sheet', ...)}"
            )
        note(f"read the sheet {quoted(title)}; {option('sheet', ...)} chooses another")
        return title

    def grid(self, title: str, skip: int) -> Grid:
        self._are_nonzero.clear()
        with _as_input_errors():
            xml = self._xml(title)
            rows = [row for row in self._rows(title, xml) if row.number > skip]
            hidden = set(map(int, _HIDDEN.findall(xml)))
        if numbers := [str(row.number) for row in rows if row.number in hidden]:
            note(f"hidden rows count too ({listed(numbers)}); delete any that should not")
        # LibreOffice keeps the zeros of a workbook that was never calculated, and calls them sound.
        if self._are_nonzero == {False}:
            note(
                "every formula in the sheet gives 0; if that is not meant, recalculate and save it"
            )
        return Grid.of_cells(rows)

    def _open(self, *, data_only: bool) -> Any:
        reader = ExcelReader(
            io.BytesIO(self._data), read_only=True, data_only=data_only, keep_links=False
        )
        reader.read()
        return reader

    @cached_property
    def _results(self) -> Any:
        return self._open(data_only=True)

    @cached_property
    def _was_calculated(self) -> bool:
        about = self._reader.archive.read(self._reader.parser.workbook_part_name)
        return not _ASKS_TO_BE_CALCULATED.search(about)

    def _xml(self, title: str) -> Any:
        """openpyxl's streaming mode tells neither of merged cells nor of hidden rows."""
        links = self._reader.parser.find_sheets()
        return self._reader.archive.read(next(to.target for own, to in links if own.name == title))

    def _rows(self, title: str, xml: bytes) -> Iterator[Row]:
        merges = [CellRange(area.decode()) for area in _MERGE.findall(xml)]
        return _with_merges(self._stored_rows(title), merges)

    def _stored_rows(self, title: str) -> Iterator[Row]:
        results = None
        count = 0
        for number, cells in _numbered(self._reader.wb[title]):
            count += len(cells)
            ROWS.check(number)
            SHEET_CELLS.check(count)
            # The saved results take a second pass over the sheet, so only formulas start it.
            if any(cell.data_type == "f" for cell in cells):
                results = results or _numbered(self._results.wb[title])
                saved = next(row for at, row in results if at == number)
                texts = list(map(self._result, cells, saved))
            else:
                texts = list(map(_text, cells))
            if any(texts):
                yield Row(number, texts)

    def _result(self, cell: Any, saved: Any) -> str:
        """Programs that cannot calculate store nothing, or 0, as the result of every formula."""
        if cell.data_type != "f":
            return _text(saved)
        is_absent = saved.value is None and saved.data_type == "n"
        if not is_absent and (self._was_calculated or saved.value):
            self._are_nonzero.add(saved.value != 0)
            return _text(saved)
        formula = Uncalculated(getattr(cell.value, "text", cell.value))
        if ":" in (area := getattr(cell.value, "ref", None) or ""):
            raise InputError(f"cells {area}: {formula.error()}")
        return formula


def _numbered(sheet: Any) -> Iterator[tuple[int, tuple[Any, ...]]]:
    sheet.reset_dimensions()  # Some programs declare a smaller sheet than they write.
    return enumerate(sheet.iter_rows(), 1)


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(unescape(str(value))).strip()
    style = cell.number_format
    digits = repr(value).removesuffix(".0")
    if "%" in style:
        for_positives = _LITERAL.sub("", style).partition(";")[0]
        if "%" in for_positives:
            return Stored(f"{Decimal(digits).scaleb(2):f}%")
        if re.search(r'\\%|" ?%"', style):
            return Stored(f"{digits}%")
    is_padded = digits.isdigit() and set(style) == {"0"}
    return Stored(digits.zfill(len(style)) if is_padded else digits)


def _with_merges(rows: Iterable[Row], merges: list[CellRange]) -> Iterator[Row]:
    """A merged cell stands in each of its rows, and a merged number in each column too."""
    waiting = sorted(merges, key=lambda area: -area.min_row)
    spanning: list[tuple[CellRange, str]] = []
    filled = 0
    for row in rows:
        while waiting and waiting[-1].min_row <= row.number:
            area = waiting.pop()
            if area.min_row == row.number and (text := row.cell(area.min_col - 1)):
                spanning.append((area, text))
        spanning = [(area, text) for area, text in spanning if area.max_row >= row.number]
        for area, text in spanning:
            is_number = isinstance(text, Stored | Uncalculated)
            width = area.max_col - area.min_col + 1 if is_number else 1
            start = area.min_col - 1
            row.cells.extend([""] * (start + width - len(row.cells)))
            row.cells[start : start + width] = [text] * width
            filled += width
            SHEET_CELLS.check(filled)
        yield row


def _checked_archive(data: bytes) -> bytes:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "[Content_Types].xml" not in archive.namelist():
            raise InputError("it is an archive, but not an xlsx workbook; save it as xlsx or CSV")
        FILE_BYTES.check(sum(part.file_size for part in archive.infolist()))
        parts = {name: archive.read(name) for name in archive.namelist()}
    if any(b"<!ENTITY" in part for part in parts.values()):
        raise InputError("it declares XML entities, as no workbook does; save it again")
    if not _STRICT.search(parts.get("_rels/.rels", b"")):
        return data
    usual = io.BytesIO()
    with zipfile.ZipFile(usual, "w") as archive:
        for name, part in parts.items():
            archive.writestr(
                name, _STRICT.sub(rb"http://schemas.openxmlformats.org/\1/2006/", part)
            )
    return usual.getvalue()


@contextmanager
def _as_input_errors() -> Iterator[None]:
    try:
        with catching_warnings():
            warnings.simplefilter("ignore")  # openpyxl warns of styles and extensions it skips.
            yield
    except (ExactrelError, MemoryError):
        raise
    except Exception as error:  # A damaged workbook can make openpyxl raise anything.
        raise InputError(
            f"the workbook is damaged ({quoted(str(error))}); save it again as xlsx or CSV"
        ) from None
