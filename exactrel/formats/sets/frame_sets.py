"""A DataFrame or a Series with a set of names in each row."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

from exactrel.model.frames import data_columns, is_collection, members_of, row_name, text_of
from exactrel.model.ranks import Sets


class FrameSets(NamedTuple):
    """`sets` index the keys of `first_rows`, which has the position where each name first is."""

    frame: Any
    first_rows: dict[str, int]
    sets: Sets

    def place_of(self, name: str) -> str:
        return f"row {row_name(self.frame, self.first_rows[name])}"


def read_frame_sets(frame: Any) -> FrameSets:
    """A cell is one name, or a collection of them. The headings and the index are neither."""
    first_rows: dict[str, int] = {}
    rows = []
    records = zip(*(column.cells() for column in data_columns(frame)), strict=True)
    for position, record in enumerate(records):
        if names := list(filter(None, _names(record))):
            rows.append(names)
        for name in names:
            first_rows.setdefault(name, position)
    indices = {name: index for index, name in enumerate(first_rows)}
    members = (indices[name] for names in rows for name in names)
    return FrameSets(frame, first_rows, Sets.of(rows, members))


def _names(record: tuple[Any, ...]) -> Iterator[str]:
    for cell in record:
        yield from members_of(cell) if is_collection(cell) else [text_of(cell)]
