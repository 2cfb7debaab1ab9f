"""Numbers as spreadsheets write them: either decimal mark, grouped digits, a unit in each cell."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import cached_property

from exactrel.errors import InputError, note, quoted, unknown
from exactrel.spelling import option
from exactrel.tables.grid import Stored, Uncalculated
from exactrel.tables.headings import looks_numeric
from exactrel.text.rationals import MAX_DIGITS, number_text, rational

_MARKS = {"point": ".", "comma": ",", ".": ".", ",": ","}
_OTHER = {".": ",", ",": "."}
_PLAIN_CHARACTERS = str.maketrans(
    {"\N{MINUS SIGN}": "-", "\N{RIGHT SINGLE QUOTATION MARK}": "'"}
    | dict.fromkeys("\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{THIN SPACE}", " ")
    | {chr(0xFEE0 + ord(narrow)): narrow for narrow in "0123456789.,%/"}
)
_COMMONEST = re.compile(r"0\.(\d{1,60})", re.ASCII)
_GROUPED = re.compile(r"(?P<whole>[1-9]\d{0,2}(?P<gap>[., '])\d{3}(?:(?P=gap)\d{3})*)([.,]\d+)?")
_EITHER_WAY = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_WITH_UNIT = re.compile(r"([$€£¥]?)\s*(\d(?:[\d.,' ]*\d)?)\s*([$€£¥]|[^\W\d][^\W\d/]*(?:/\w+)?)?")


class NumberReader:
    """Reads the numbers of one table, whose `cells` together show what `1,250` means."""

    def __init__(
        self, cells: Callable[[], Iterable[str]], decimal: str | None, separator: str | None
    ) -> None:
        if decimal is not None and decimal not in _MARKS:
            raise unknown("decimal mark", decimal, ("point", "comma"))
        self._chosen = None if decimal is None else _MARKS[decimal]
        self._cells = cells
        self._separator = separator
        self._has_told = False

    def read(self, cell: str, can_group: bool = True) -> Fraction:
        """A probability cannot have thousands, so it is read without `can_group`."""
        if self._chosen != "," and (match := _COMMONEST.fullmatch(cell)):
            return Fraction(int(match[1]), 10 ** len(match[1]))
        if isinstance(cell, Stored):
            return rational(str(cell))
        if cell.startswith("="):
            raise Uncalculated(cell).error()
        text = _plain(cell)
        if can_group and (either := _EITHER_WAY.fullmatch(text)):
            return self._settle(text, either[1])
        mark = _evident_mark(text)
        if mark and self._chosen and mark != self._chosen:
            raise InputError(
                f"{quoted(cell)} does not fit {option('decimal')}; correct one of them"
            )
        grouped = _GROUPED.fullmatch(text) if can_group else None
        if grouped and grouped["gap"] != mark:
            text = text.replace(grouped["gap"], "")
        # With two commas it is no number, and the message should show it as it was typed.
        return rational(text.replace(",", ".") if mark == "," else text)

    @cached_property
    def _shown_marks(self) -> str:
        typed = (cell for cell in self._cells() if not isinstance(cell, Stored))
        return "".join({_evident_mark(_plain(cell)) or "" for cell in typed})

    def _settle(self, text: str, sign: str) -> Fraction:
        as_decimal = rational(text.replace(",", "."))
        as_thousands = text.replace(sign, "")
        mark = self._chosen or self._shown_marks
        # Semicolons come from the countries that write 1.250 for 1250.
        if mark == sign or (not mark and sign == "." and self._separator != ";"):
            return as_decimal
        if mark not in _OTHER:
            raise InputError(
                f"{quoted(text)} could be {number_text(as_decimal)} or {as_thousands}; "
                f"settle it with {option('decimal', 'point')} or {option('decimal', 'comma')}"
            )
        if not (self._chosen or self._has_told):
            self._has_told = True
            note(f"read {text} as {as_thousands}, since the other decimals use {mark!r}")
        return rational(as_thousands)


def without_unit(cells: list[str]) -> tuple[list[str], str]:
    """`5 ms` or `$5` is 5, if the whole column has that one unit."""
    filled = [cell for cell in cells if cell]
    if any(looks_numeric(cell) or len(cell) > 100 for cell in filled):
        return cells, ""
    parts = {cell: match for cell in filled if (match := _WITH_UNIT.fullmatch(cell))}
    units = {match[1] + (match[3] or "") for match in parts.values()}
    if len(parts) < len(set(filled)) or len(units) != 1:
        return cells, ""
    return [cell and parts[cell][2] for cell in cells], units.pop()


def _plain(cell: str) -> str:
    return cell if cell.isascii() else cell.translate(_PLAIN_CHARACTERS)


def _evident_mark(text: str) -> str | None:
    """The decimal mark that this number alone proves to be in use."""
    if text.isdigit() or len(text) > MAX_DIGITS or _EITHER_WAY.fullmatch(text):
        return None
    if (grouped := _GROUPED.fullmatch(text)) and grouped["gap"] in _OTHER:
        return _OTHER[grouped["gap"]]
    single = re.fullmatch(r"[+-]?[\d ']*([.,])\d+(?:[eE][+-]?\d+)?\s*%?", text)
    return single[1] if single else None
