"""The probabilities that go with sets: one number for all, or a table of names."""

from __future__ import annotations

from typing import TypeAlias

from exactrel.errors import InputError, note
from exactrel.formats.chance_tables import (
    LAYOUT,
    ChanceTable,
    frame_header_and_body,
    header_and_body,
    named_rows,
)
from exactrel.formats.matrix_components import holds_problem, read_components
from exactrel.formats.source import Source
from exactrel.formats.tables.header import heading_level
from exactrel.formats.tables.rows import (
    Row,
)
from exactrel.model import Distribution
from exactrel.model.frames import data_columns, index_columns
from exactrel.model.headings import looks_numeric
from exactrel.model.names import check_unique

Chances: TypeAlias = Distribution | dict[str, Distribution]


def read_chances(source: Source) -> dict[str, Distribution]:
    """Each component's distribution, in the file's order."""
    if holds_problem(source):
        return _as_for_a_matrix(source)
    if source.frame is not None:
        return _of_frame(source)
    rows, separator = named_rows(source)
    header, body = header_and_body(rows)
    if not body:
        return _by_place(source, rows)
    if any(cell[:1] in "pP" and heading_level(cell) is not None for cell in header.cells[1:]):
        return _as_for_a_matrix(source)
    return ChanceTable(header, body, source.options.get("decimal"), separator).read()


def _of_frame(source: Source) -> dict[str, Distribution]:
    columns = index_columns(source.frame) + data_columns(source.frame)
    if len(columns) < 2 or any(heading_level(column.heading) is not None for column in columns):
        return _as_for_a_matrix(source)
    header, body = frame_header_and_body(source.frame)
    if not body:
        raise InputError(f"it holds no probabilities; {LAYOUT}")
    return ChanceTable(header, body, source.options.get("decimal"), None).read()


def _as_for_a_matrix(source: Source) -> dict[str, Distribution]:
    components, are_named = read_components(source, expected=0)
    if are_named:
        check_unique((component.id for component in components), "component")
        return {component.id: component.capacity for component in components}
    note("the probabilities have no names, so their rows were named 1, 2, ...")
    return {str(number): each.capacity for number, each in enumerate(components, 1)}


def _by_place(source: Source, rows: list[Row]) -> dict[str, Distribution]:
    if not any(looks_numeric(row.cells[0]) for row in rows):
        raise InputError(f"it holds no probabilities; {LAYOUT}")
    return _as_for_a_matrix(source)
