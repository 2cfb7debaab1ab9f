"""An xlsx workbook: its archive, and the choice of a sheet."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from itertools import islice
from typing import Any

from openpyxl.reader.excel import ExcelReader

from exactrel.errors import ExactrelError, InputError, catching_warnings, note, quoted, unknown
from exactrel.formats.limits import FILE_BYTES
from exactrel.formats.tables.rows import Row
from exactrel.formats.tables.sheet import Sheet
from exactrel.spelling import option
from exactrel.text.words import listed

_ROWS_TO_JUDGE_BY = 100
_ASKS_TO_BE_CALCULATED = re.compile(rb"""fullCalcOnLoad=["'][1t]|calcOnSave=["'][0f]""")


class Workbook:
    def __init__(self, data: bytes) -> None:
        self._data = data
        with _as_input_errors():
            _check_archive(data)
            self._reader = self._open(data_only=False)
            self.titles: list[str] = [sheet.title for sheet in self._reader.wb.worksheets]

    def sheet(self, name: str | int | None, fits: Callable[[list[Row]], bool]) -> Sheet:
        """The sheet of this name or number, or else the only one whose first rows fit."""
        with _as_input_errors():
            title = self._only_title(fits) if name is None else self._named_title(str(name))
            sheet = self._sheet(title)
        if name is None and len(self.titles) > 1:
            note(f"read the sheet {quoted(title)}; {option('sheet', ...)} chooses another")
        return sheet

    def _named_title(self, name: str) -> str:
        numbered = {str(number): title for number, title in enumerate(self.titles, 1)}
        named = {title.strip().casefold(): title for title in self.titles}
        title = (numbered | named).get(name.strip().casefold())
        if title is None:
            raise unknown("sheet", name, self.titles)
        return title

    def _only_title(self, fits: Callable[[list[Row]], bool]) -> str:
        shown = [title for title in self.titles if self._reader.wb[title].sheet_state == "visible"]
        fitting = [t for t in shown if fits(list(islice(self._sheet(t).rows(), _ROWS_TO_JUDGE_BY)))]
        if len(fitting) > 1:
            titles = listed([quoted(title) for title in fitting])
            raise InputError(
                f"the sheets {titles} each hold a table; choose one with {option('sheet', ...)}"
            )
        return (fitting or shown or self.titles)[0]

    def _sheet(self, title: str) -> Sheet:
        """openpyxl's streaming mode tells neither of merged cells nor of stale results."""
        parser = self._reader.parser
        read = self._reader.archive.read
        part = next(link.target for sheet, link in parser.find_sheets() if sheet.name == title)
        return Sheet(
            xml=read(part),
            formulas=self._reader.wb[title],
            results=lambda: self._results.wb[title],
            was_calculated=not _ASKS_TO_BE_CALCULATED.search(read(parser.workbook_part_name)),
        )

    def _open(self, *, data_only: bool) -> Any:
        reader = ExcelReader(
            io.BytesIO(self._data), read_only=True, data_only=data_only, keep_links=False
        )
        reader.read()
        return reader

    @cached_property
    def _results(self) -> Any:
        return self._open(data_only=True)


def sheet_rows(sheet: Sheet) -> Iterator[Row]:
    """The rows, read a block at a time, so that a look at the first few is cheap."""
    with _as_input_errors():
        rows = sheet.rows()
    while True:
        with _as_input_errors():
            block = list(islice(rows, _ROWS_TO_JUDGE_BY))
        if not block:
            break
        yield from block
    # LibreOffice keeps the zeros of a workbook that was never calculated, and saves them as sound.
    if sheet.has_only_zero_results:
        note("every formula in the sheet gives 0; if that is not meant, recalculate it and save it")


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
        with catching_warnings():
            warnings.simplefilter("ignore")  # openpyxl warns of styles and extensions it skips.
            yield
    except ExactrelError:
        raise
    except Exception as error:  # A damaged workbook can make openpyxl raise anything.
        raise InputError(
            f"the workbook is damaged ({quoted(str(error))}); save it again as xlsx or CSV"
        ) from None
