"""Numbers as spreadsheets write them: either decimal mark, grouped digits and binary noise."""

from __future__ import annotations

import re
from collections.abc import Iterable
from fractions import Fraction

from exactrel.errors import InputError, note, quoted, unknown
from exactrel.formats.tables.rows import StoredNumber, Uncalculated
from exactrel.model.rationals import (
    MAX_DIGITS,
    denoised,
    denoised_shares,
    denoised_short_of_one,
    is_fraction,
    number_text,
    rational,
)
from exactrel.spelling import option

_MARKS = {"point": ".", "comma": ",", ".": ".", ",": ","}
_OTHER = {".": ",", ",": "."}
_PLAIN_CHARACTERS = str.maketrans(
    {"\N{MINUS SIGN}": "-", "\N{RIGHT SINGLE QUOTATION MARK}": "'"}
    | dict.fromkeys("\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{THIN SPACE}", " ")
    | {chr(0xFEE0 + ord(narrow)): narrow for narrow in "0123456789.,%/"}
)
_GROUPED = re.compile(r"(?P<whole>[1-9]\d{0,2}(?P<gap>[., '])\d{3}(?:(?P=gap)\d{3})*)([.,]\d+)?")
_EITHER_WAY = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")


class NumberReader:
    """Reads the numbers of one table, whose `cells` together show what `1,250` means."""

    def __init__(self, cells: Iterable[str], decimal: str | None, separator: str | None) -> None:
        if decimal is not None and decimal not in _MARKS:
            raise unknown("decimal mark", decimal, ("point", "comma"))
        self._chosen = None if decimal is None else _MARKS[decimal]
        typed = {cell for cell in cells if not isinstance(cell, StoredNumber)}
        shown = {_evident_mark(_plain(cell)) for cell in typed} - {None}
        self._mark = self._chosen or (next(iter(shown)) if len(shown) == 1 else None)
        # Semicolons come from the countries that write 1.250 for 1250.
        self._trusts_points = not shown and separator != ";"
        self._known: dict[tuple[str, bool], Fraction] = {}
        self._fractions: set[Fraction] = set()
        self._first_notes: dict[str, str] = {}

    def amount(self, cell: str) -> Fraction:
        """A capacity, a time or a cost."""
        return self._denoised(self._read(cell, can_group=True))

    def share(self, cell: str) -> Fraction:
        """A probability as written; `shares` or `availability` then takes its noise away."""
        return self._read(cell, can_group=False)

    def shares(self, written: list[Fraction]) -> list[Fraction]:
        clean = denoised_shares(written, self._fractions)
        for before, after in zip(written, clean, strict=True):
            self._remember_noise(before, after)
        return clean

    def availability(self, written: Fraction) -> Fraction:
        clean = written if written in self._fractions else denoised_short_of_one(written)
        self._remember_noise(written, clean)
        return clean

    def report(self) -> None:
        for message in self._first_notes.values():
            note(message)

    def _denoised(self, written: Fraction) -> Fraction:
        clean = written if written in self._fractions else denoised(written)
        self._remember_noise(written, clean)
        return clean

    def _remember_noise(self, before: Fraction, after: Fraction) -> None:
        if before != after and "noise" not in self._first_notes:
            self._first_notes["noise"] = (
                f"removed binary noise: {number_text(before)} was read as {number_text(after)}"
            )

    def _read(self, cell: str, *, can_group: bool) -> Fraction:
        if isinstance(cell, StoredNumber):
            return rational(cell)
        if (cell, can_group) not in self._known:
            self._known[cell, can_group] = self._parse(cell, can_group)
            if is_fraction(_plain(cell)):
                self._fractions.add(self._known[cell, can_group])
        return self._known[cell, can_group]

    def _parse(self, cell: str, can_group: bool) -> Fraction:
        if not cell:
            raise InputError("the cell is empty; give a number")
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

    def _settle(self, text: str, sign: str) -> Fraction:
        as_decimal = text.replace(",", ".")
        as_thousands = text.replace(sign, "")
        if self._mark == sign or (self._mark is None and sign == "." and self._trusts_points):
            return rational(as_decimal)
        if self._mark is None:
            raise InputError(
                f"{quoted(text)} could be {number_text(rational(as_decimal))} or {as_thousands}; "
                f"settle it with {option('decimal', 'point')} or {option('decimal', 'comma')}"
            )
        if not self._chosen:
            self._first_notes.setdefault(
                "thousands",
                f"read {text} as {as_thousands}, since the other decimals use {self._mark!r}",
            )
        return rational(as_thousands)


def _plain(cell: str) -> str:
    return cell if cell.isascii() else cell.translate(_PLAIN_CHARACTERS)


def _evident_mark(text: str) -> str | None:
    """The decimal mark that this number alone proves to be in use."""
    if len(text) > MAX_DIGITS or _EITHER_WAY.fullmatch(text):
        return None
    if (grouped := _GROUPED.fullmatch(text)) and grouped["gap"] in _OTHER:
        return _OTHER[grouped["gap"]]
    single = re.fullmatch(r"[+-]?[\d ']*([.,])\d+(?:[eE][+-]?\d+)?\s*%?", text)
    return single[1] if single else None
