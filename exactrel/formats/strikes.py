"""The second table, sheet or number that says how likely each risk in a table is to strike."""

from __future__ import annotations

from typing import Any

from exactrel.errors import InputError, at, note, quoted
from exactrel.formats.companions import read_companion
from exactrel.formats.source import Format, ReadOptions, Source
from exactrel.formats.tables.header import ROLES, Header, folded, risks_column
from exactrel.formats.tables.risks import Strikes, how_to_use_risks
from exactrel.model.rationals import probability
from exactrel.spelling import option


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


def _has_heading(header: Header) -> bool:
    return "risks" in header.roles or any(folded(c) in ROLES["risks"] for c in header.row.cells)


def _sheets(source: Source) -> list[str]:
    if source.format is not Format.WORKBOOK or source.frame is not None:
        return []
    from exactrel.formats.tables.workbook import Workbook

    return Workbook(source.data).titles


def _read(given: Any, source: Source, sheets: list[str]) -> Strikes:
    from exactrel.formats.chance_tables import read_strikes

    decimal = source.options.get("decimal")
    if isinstance(given, str) and given.casefold() in map(str.casefold, sheets):
        with at(f"sheet {quoted(given)}"):
            return read_strikes(
                Source(source.label, {"sheet": given, "decimal": decimal}, source.data)
            )
    options: ReadOptions = {"decimal": decimal, "encoding": source.options.get("encoding")}
    other = read_companion(source, "risks", given, options)
    if not isinstance(other, Source):
        return probability(other, option("risks"))
    with at(other.label):
        return read_strikes(other)
