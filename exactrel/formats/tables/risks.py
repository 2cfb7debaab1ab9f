"""Shared risks from a table's column, which names those of each arc."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from fractions import Fraction

from exactrel.errors import at, unknown
from exactrel.formats.tables.header import Header
from exactrel.formats.tables.rows import Row
from exactrel.model import Risk
from exactrel.model.names import as_name
from exactrel.spelling import option

# One probability for all, or each risk's own.
Strikes = Fraction | dict[str, Fraction]

_BETWEEN_NAMES = re.compile(r"[;,|\n]")
_NO_RISK = ("", "-", "\N{EN DASH}", "\N{EM DASH}")


def how_to_use_risks() -> str:
    return (
        f"shared risks need their probabilities; give a table of them with {option('risks', ...)}"
    )


def risks_of(cells: Mapping[str, tuple[Row, str]], header: Header, strikes: Strikes) -> list[Risk]:
    """`cells` has the row and the text in the column of risks, for each arc that has any."""
    known = strikes if isinstance(strikes, dict) else None
    arcs: dict[str, list[str]] = {name: [] for name in known or ()}
    for arc, (row, cell) in cells.items():
        with at(f"row {row.number}, {header.place(header.roles['risks'])}"):
            for name in _names(cell, known):
                arcs.setdefault(name, []).append(arc)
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
