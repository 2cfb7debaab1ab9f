"""The options that settle what a file leaves open."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, Protocol, TypeAlias, TypedDict

from exactrel.errors import InputError, quoted, unknown
from exactrel.spelling import option
from exactrel.tables.headings import ROLES
from exactrel.text.rationals import Number


class OpenFile(Protocol):
    """Anything with `read`, in text or binary mode."""

    def read(self, size: int, /) -> str | bytes: ...


class Frame(Protocol):
    """A DataFrame or a Series, for type checkers that may not know pandas."""

    @property
    def iloc(self) -> Any: ...


Readable: TypeAlias = str | os.PathLike[str] | OpenFile | Frame


class ReadOptions(TypedDict, total=False):
    """Keyword arguments that say how to read a file; `load` describes each."""

    normalize: bool
    directed: bool
    sheet: str | int | None
    skip_rows: int | None
    columns: Mapping[str, str] | None
    encoding: str | None
    decimal: str | None
    cumulative: bool | None
    merge_opposite: bool | None
    merge_names: bool | None
    nodes: Readable | None
    risks: Readable | Number | None
    sets: bool
    probabilities: Readable | Number | None
    sense: str | None
    failure: bool | None


class Choices(dict[str, str]):
    """The heading that the user named for each role. It holds for every table that has it."""

    def __init__(self, columns: Mapping[str, str] | None) -> None:
        super().__init__({role: str(heading).strip() for role, heading in (columns or {}).items()})
        self.found: set[str] = set()
        self.headings: dict[str, None] = {}
        for role in self.keys() - ROLES.keys():
            raise unknown(f"role in {option('columns')}", role, ROLES)


@contextmanager
def choosing(columns: Mapping[str, str] | None) -> Iterator[Choices]:
    """Refuse a choice that none of the tables inside has taken. The outermost use decides."""
    choices = columns if isinstance(columns, Choices) else Choices(columns)
    yield choices
    for role, heading in choices.items() if choices is not columns else ():
        if heading and role not in choices.found:
            place = option("columns", {role: heading})
            if heading in choices.headings or not choices.headings:
                raise InputError(f"{place}: {quoted(role)} has no use here; leave it out")
            raise InputError(f"{place}: {unknown('column', heading, choices.headings)}")
