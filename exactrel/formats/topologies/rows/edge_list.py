"""Edge lists: a link to a row, with or without a header."""

from __future__ import annotations

import re
from collections.abc import Mapping
from fractions import Fraction

from exactrel.errors import InputError, note, quoted, unknown
from exactrel.formats.source import Source
from exactrel.formats.tables.cells import Cells
from exactrel.formats.tables.direction import direction_column
from exactrel.formats.tables.header import Header
from exactrel.formats.tables.remarks import note_ignored_rows
from exactrel.formats.tables.rows import Row, Uncalculated
from exactrel.formats.tables.table import Table
from exactrel.formats.topologies.rows.grid import Grid
from exactrel.formats.topologies.topology import Link, Site, Topology
from exactrel.model.headings import looks_numeric
from exactrel.spelling import option

_BY_NUMBER = re.compile(r"(?:column ?)?([1-9]\d{0,3})", re.ASCII | re.IGNORECASE)


def edge_topology(
    table: Table, decimal: str | None, extras: Mapping[int, dict[str, str]] | None = None
) -> Topology:
    """`extras` are attributes that stand in no column, by row number."""
    note_ignored_rows(table)
    roles = table.header.roles
    headings = table.header.row.cells
    own = [roles.get(role) for role in ("id", "from", "to", "directed")]
    columns = {name: index for index, name in enumerate(headings) if name and index not in own}
    cells = Cells(table, columns.values(), (), decimal)
    links = []
    for row in table.rows:
        link = Link(cells.name(row, roles["from"]), cells.name(row, roles["to"]), {})
        values = {name: _value(cells, row, index) for name, index in columns.items()}
        link.attributes = values | (extras or {}).get(row.number, {})
        if "id" in roles and row.cell(roles["id"]):
            link.id = cells.name(row, roles["id"])
        if "directed" in roles and row.cell(roles["directed"]):
            link.directed = cells.is_one_way(row, roles["directed"])
        links.append(link)
    cells.numbers.report()
    ids = dict.fromkeys(end for link in links for end in (link.start, link.end))
    return Topology([Site(id) for id in ids], links, marks_direction="directed" in roles)


def _value(cells: Cells, row: Row, index: int) -> Fraction | str | InputError:
    """A number's fault is kept for later: it matters only if the column is used."""
    cell = row.cell(index)
    if not (looks_numeric(cell) or isinstance(cell, Uncalculated)):
        return cell
    try:
        if cells.is_bare_percentage(row, index):
            return cells.share(row, index)
        return cells.amount(row, index)
    except InputError as error:
        return error


def is_headed_by_link(table: Table) -> bool:
    """Nodes may be named `u` and `v`, or `source` and `sink`; then those names come again."""
    header = table.header
    top = table.header.row
    others = (row for row in table.asides + table.rows if row.cells != top.cells)
    shared = {*header.ends(top)} & {end for row in others for end in header.ends(row)}
    if not shared or (len(top.cells) > 2 and not any(map(looks_numeric, top.cells))):
        return False
    is_first = all(row.number > top.number for row in table.asides)
    if is_first and len(top.cells) == 2 and len(min(shared)) > 1:
        note(f"took row {top.number} as a header, though {quoted(min(shared))} is also a node")
        return False
    return True


def chosen_columns(source: Source) -> tuple[int, int] | None:
    """The columns of the two ends, if the user gave them by number: `column2`, or `2`."""
    chosen = source.options.get("columns") or {}
    start, end = (_BY_NUMBER.fullmatch(chosen.get(role, "").strip()) for role in ("from", "to"))
    if not (start and end):
        return None
    if start[1] == end[1]:
        raise InputError(f"{option('columns')} gives both ends the same column; choose two")
    return int(start[1]) - 1, int(end[1]) - 1


def edge_table(grid: Grid, ends: tuple[int, int], chosen: Mapping[str, str]) -> Table:
    """Rows whose ends no heading names, as a table."""
    rows = grid.body
    for row in rows:
        is_uneven = grid.separator == " " and len(row.cells) != len(rows[0].cells)
        if len(row.cells) <= max(ends) or is_uneven:
            raise InputError(
                f"row {row.number} is not a link like those of an edge list; give each row two "
                "nodes and the same further columns, and put quotes around names with spaces"
            )
    where = f"the ends in columns {ends[0] + 1} and {ends[1] + 1}"
    if heading := grid.heading:
        note(f"took row {heading.number} as a header, with {where}")
    else:
        first = " and ".join(quoted(rows[0].cells[end]) for end in ends)
        note(f"no header; with {where}, the first link joins {first}")
    width = max(len(row.cells) for row in rows)
    given = heading or Row(0, [])
    names = [given.cell(index) or f"column{index + 1}" for index in range(width)]
    header = Header(Row(given.number, names), {"from": ends[0], "to": ends[1]})
    header.roles |= _other_roles(header, rows, chosen)
    return Table(header, grid.separator, rows)


def _other_roles(header: Header, rows: list[Row], chosen: Mapping[str, str]) -> dict[str, int]:
    """The columns of ids and of directions, by the user's choice or by their content."""
    found = {"directed": direction_column(header, rows), "id": None if 0 in header.used else 0}
    for role in found.keys() & chosen.keys():
        name = chosen[role].strip()
        if name and name not in header.row.cells:
            raise unknown("column", name, header.row.cells)
        found[role] = header.row.cells.index(name) if name else None
    return {role: index for role, index in found.items() if index is not None}
