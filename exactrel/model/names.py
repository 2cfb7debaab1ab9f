"""The names of nodes, arcs and components."""

from __future__ import annotations

import numbers
import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from typing import TypeAlias

from exactrel.errors import InputError, quoted

Name: TypeAlias = str | int


def as_name(value: object, what: str) -> str:
    """Names are text, so node 1 and node "1" are the same node."""
    if isinstance(value, Decimal) and value.is_finite():
        return re.sub(r"\.0+$", "", str(value))
    if isinstance(value, bool) or not isinstance(value, str | numbers.Integral):
        raise InputError(f"{what} is {quoted(value)}; give a name or a whole number")
    name = str(value)
    if not name.strip():
        raise InputError(f"{what} is empty; give a name")
    return name if name.isascii() else _composed(name, what)


def _composed(name: str, what: str) -> str:
    """One spelling for accented letters, whichever system or locale they came through."""
    try:
        return unicodedata.normalize("NFC", name.encode(errors="surrogateescape").decode())
    except UnicodeError:
        raise InputError(f"{what} {quoted(name)} is not valid Unicode; type it again") from None


def check_unique(names: Iterable[str], kind: str) -> None:
    seen: set[str] = set()
    for name in names:
        if name in seen:
            raise InputError(f"duplicate {kind} id {quoted(name)}; give each {kind} its own id")
        seen.add(name)
