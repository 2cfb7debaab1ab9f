"""Rows of cells as an xlsx workbook in which numbers are numbers, and no text is a formula."""

from __future__ import annotations

import io
import re
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import openpyxl
from openpyxl.cell import WriteOnlyCell

from exactrel.errors import InputError
from exactrel.text.csv_cells import unguarded
from exactrel.text.tables import printable

_MOST = {"rows": 1_048_576, "columns": 16_384, "characters in a cell": 32_767}
_NOT_XML = re.compile(r"[\0-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
_WHOLE = re.compile(r"0|[1-9]\d{0,14}", re.ASCII)
_DECIMAL = re.compile(r"\d+(?:\.\d+)?(?:e[+-]\d+)?", re.ASCII)


def workbook_content(rows: Iterable[list[str]]) -> bytes:
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("exactrel")
    sheet.freeze_panes = "A2"
    content = io.BytesIO()
    try:
        for number, row in enumerate(rows, 1):
            _check_size(number, len(row), max(map(len, row)))
            sheet.append([_cell(sheet, unguarded(text)) if text else None for text in row])
        book.save(content)
    except OSError as error:  # openpyxl drafts each sheet in a temporary file.
        raise InputError(f"cannot draft it ({error.strerror}); make room, or write CSV") from None
    finally:
        with suppress(Exception):  # A sheet that is left open complains when it is collected.
            sheet.close()
    return content.getvalue()


def _check_size(*counts: int) -> None:
    for (what, most), count in zip(_MOST.items(), counts, strict=True):
        if count > most:
            raise InputError(f"xlsx holds at most {most:,} {what}; end the name in .csv")


def _cell(sheet: Any, text: str) -> Any:
    """A number is handed over as its digits, since openpyxl would round a float to 16."""
    cell = WriteOnlyCell(sheet, printable(text) if _NOT_XML.search(text) else text)
    is_float = _DECIMAL.fullmatch(text) and repr(float(text)) == text
    cell.data_type = "n" if is_float or _WHOLE.fullmatch(text) else "s"
    return cell
