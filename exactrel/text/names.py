"""The names of nodes, arcs and components, and two spellings of one name."""

from __future__ import annotations

import numbers
import re
import unicodedata
from collections.abc import Callable, Container, Iterable, Iterator
from decimal import Decimal
from typing import TypeAlias

from exactrel.errors import InputError, note, quoted
from exactrel.spelling import option
from exactrel.text.words import listed

Name: TypeAlias = str | int

# Spaces and punctuation, but not between digits or as a sign: 1-12 is not 11-2, and -1 is not 1.
_MARKS = re.compile(r"(?P<gap>(?<=\d)[\W_]++(?=\d)|^-(?=\d))|[\W_]+")
_SPACES = re.compile(r"(?<!\d)\s+|\s+(?!\d)|[\u00ad\u200b-\u200f\u2060\ufeff]")


def as_name(value: object, what: str) -> str:
    """Names are text, so node 1 and node "1" are the same node."""
    if type(value) is str and value.isascii() and value.strip():
        return value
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


def settled_spellings(
    names: Iterable[str], merge: bool | None, declared: Container[str] = ()
) -> dict[str, str]:
    """The names to replace by an earlier one, from which they differ only by case or spaces.

    This is for names that no file has `declared`, where a slip would make a new one.
    """
    alike = () if merge is False else _alike(names, _unspaced)
    found = {name: first for first, name in alike if name not in declared}
    for name, first in found.items() if merge is None else ():
        raise InputError(
            f"{quoted(first)} and {quoted(name)} differ only by case or spaces; spell them alike, "
            f"or settle it with {option('merge_names', True)} or {option('merge_names', False)}"
        )
    return found


def note_similar(names: Iterable[str], what: str) -> None:
    if pairs := [f"{quoted(first)} and {quoted(name)}" for first, name in _alike(names, _bare)]:
        note(f"{listed(pairs, 3)} are different {what}; check the spelling")


def _alike(names: Iterable[str], plain: Callable[[str], str]) -> Iterator[tuple[str, str]]:
    first_spellings: dict[str, str] = {}
    for name in names:
        text = name.casefold()
        key = text if text.isalnum() and text.isascii() else plain(text) or name
        if (first := first_spellings.setdefault(key, name)) != name:
            yield first, name


def _unspaced(name: str) -> str:
    return " ".join(_SPACES.sub("", name).split())


def _bare(name: str) -> str:
    """The name without accents, spaces or punctuation."""
    text = name.strip().removesuffix(".0")
    if not text.isascii():
        text = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text))
        # Vowel signs and the like are no punctuation, though they are no letters either.
        text = "".join(f"m{ord(c)}m" if unicodedata.category(c)[0] == "M" else c for c in text)
    return _MARKS.sub(lambda marks: "-" if marks["gap"] else "", text)
