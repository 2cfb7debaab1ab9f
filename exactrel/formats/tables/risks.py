"""Shared risks from a table: a column names each arc's, and a second table has their chances."""

from __future__ import annotations

import os
import re
from collections.abc import Collection, Mapping
from fractions import Fraction
from pathlib import Path
from typing import Any

from exactrel.errors import InputError, at, note, quoted, unknown
from exactrel.formats.source import Format, Source
from exactrel.formats.tables.header import ROLES, Header, folded, risks_column
from exactrel.formats.tables.rows import Row
from exactrel.formats.wording import looks_numeric
from exactrel.model import Risk
from exactrel.model.names import as_name
from exactrel.model.rationals import probability
from exactrel.spelling import option
from exactrel.text.words import listed

# One probability for all, or each risk's own.
Strikes = Fraction | dict[str, Fraction]

_BETWEEN_NAMES = re.compile(r"[;,|\n]")
_NO_RISK = ("", "-", "\N{EN DASH}", "\N{EM DASH}")


def find_strikes(source: Source, header: Header) -> Strikes | None:
    """The risks' probabilities, if there are any. Only then does the column get its role."""
    given: Any = source.options.get("risks")
    is_declined = (source.options.get("columns") or {}).get("risks") == ""
    sheets = _sheets(source) if given is not None or _has_heading(header) else []
    if given is None and not is_declined:
        given = next((title for title in sheets if folded(title) in ROLES["risks"]), None)
        if given is not None:
            note(f"read the risks' probabilities from the sheet {quoted(given)}")
    if given is None:
        if "risks" in header.roles:
            raise InputError(f"{header.place(header.roles['risks'])}: {how_to_use_risks()}")
        return None
    if (column := risks_column(header)) is None:
        raise InputError(
            f"row {header.row.number}: no column names the arcs' risks; add one headed 'risks', "
            f"or name yours with {option('columns', {'risks': 'HEADING'})}"
        )
    header.roles["risks"] = column
    return _read(given, source, sheets)


def how_to_use_risks() -> str:
    return (
        f"shared risks need their probabilities; give a table of them with {option('risks', ...)}"
    )


def _has_heading(header: Header) -> bool:
    return "risks" in header.roles or any(folded(c) in ROLES["risks"] for c in header.row.cells)


def _sheets(source: Source) -> list[str]:
    if source.format is not Format.WORKBOOK:
        return []
    from exactrel.formats.tables.workbook import Workbook

    return Workbook(source.data).titles


def _read(given: Any, source: Source, sheets: list[str]) -> Strikes:
    from exactrel.formats.sets.chances import read_strikes

    decimal = source.options.get("decimal")
    if isinstance(given, str) and given.casefold() in map(str.casefold, sheets):
        with at(f"sheet {quoted(given)}"):
            return read_strikes(
                Source(source.file, {"sheet": given, "decimal": decimal}, source.data)
            )
    is_number = isinstance(given, str) and looks_numeric(given) and not Path(given[:200]).exists()
    if is_number or not isinstance(given, str | os.PathLike):
        return probability(given.replace(",", ".") if is_number else given, option("risks"))
    if source.file == "-" == given:
        raise InputError("standard input cannot hold both files; save one of them")
    other = Source(given, {"decimal": decimal, "encoding": source.options.get("encoding")})
    with at(other.label):
        return read_strikes(other)


def risks_of(cells: Mapping[str, tuple[Row, str]], header: Header, strikes: Strikes) -> list[Risk]:
    """`cells` has the row and the text in the column of risks, for each arc that has any."""
    known = strikes if isinstance(strikes, dict) else None
    arcs: dict[str, list[str]] = {name: [] for name in known or ()}
    for arc, (row, cell) in cells.items():
        with at(f"row {row.number}, {header.place(header.roles['risks'])}"):
            for name in _names(cell, known):
                arcs.setdefault(name, []).append(arc)
    if unused := [name for name, own in arcs.items() if not own]:
        note(f"no arc is under these risks: {listed(unused)}")
    return [
        Risk(name, strikes[name] if isinstance(strikes, dict) else strikes, own)
        for name, own in arcs.items()
        if own
    ]


def _names(cell: str, known: Collection[str] | None) -> list[str]:
    """A name may hold spaces and commas, so those separate names only if the table says so."""
    if known is not None and cell in known:
        return [cell]
    parts = (part.strip() for part in _BETWEEN_NAMES.split(cell))
    names = []
    for name in (as_name(part, "a risk") for part in parts if part not in _NO_RISK):
        if known is None or name in known:
            names.append(name)
        elif all(word in known for word in name.split()):
            names += name.split()
        else:
            raise unknown("risk", name, known)
    return names
