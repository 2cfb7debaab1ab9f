"""Topologies in rows of text, a sheet or a frame: edge lists, adjacency matrices and lists."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import dropwhile

from exactrel.errors import InputError, note, quoted, unknown
from exactrel.formats.networks import link_grid
from exactrel.formats.source import Format, Source
from exactrel.formats.topologies.adjacency import list_topology, matrix_topology
from exactrel.formats.topologies.arrows import arrow_topology
from exactrel.formats.topologies.evidence import Layout, Rows, tell_layout
from exactrel.formats.topologies.topology import Site, Topology, numbered_nodes
from exactrel.spelling import call, option
from exactrel.tables.delimited import split_lines, text_grid, without_comments, without_top
from exactrel.tables.finder import find_table, without_comment_rows
from exactrel.tables.grid import Grid, Row, Uncalculated, columns_of
from exactrel.tables.headings import looks_numeric
from exactrel.tables.limits import ARCS
from exactrel.tables.table import ENDS, Table

# networkx ends each line with the link's attributes: {'weight': 3, 'colour': 'red'}.
_DICTIONARY = re.compile(r"(?<=\S)[ \t]+\{(?:['\"].*)?\}[ \t]*$", re.MULTILINE)
_ATTRIBUTE = re.compile(r"""['"](\w{1,200})['"]: (?:np\.\w+\()?['"]?([^,'")}]*)""")
_BY_NUMBER = re.compile(r"(?:column ?)?([1-9]\d{0,3})", re.ASCII | re.IGNORECASE)


def read_rows(source: Source, layout: str | None) -> Topology:
    if layout is not None and layout not in list(Layout):
        raise unknown("layout", str(layout), Layout)
    grid, attributes = _grid(source)
    columns = _chosen_columns(source.options.get("columns") or {})
    if layout in (None, Layout.EDGE_LIST):
        table = find_table(grid, source.options)
        is_by_heading = not columns or (grid.frame is not None and bool(table.ends))
        if is_by_heading and _is_headed(table, grid):
            first_row = int(table.body.numbers[0]) if len(table) else 0
            return Topology([], [], table=table, declares_nodes=False, first_row=first_row)
    if grid.frame is not None:
        ends = option("columns", {"from": "HEADING", "to": "HEADING"})
        raise InputError(
            f"give a row for each link, with the columns 'from' and 'to', or name yours with "
            f"{ends}; for a matrix, make a graph of it and give that to {call('from_networkx')}"
        )
    skip = source.options.get("skip_rows")
    ARCS.check(len(grid := without_comment_rows(grid)))
    if source.format is Format.TEXT and layout in (None, Layout.EDGE_LIST):
        lines = split_lines(without_comments(without_top(source.text, skip)))
        if topology := arrow_topology(lines):
            return topology
    if not len(grid):
        raise InputError("it has no links; check that it is the right file")
    rows = _without_title(list(grid.rows()))
    for number, cells in rows:
        for cell in (cell for cell in cells if isinstance(cell, Uncalculated)):
            raise InputError(f"row {number}: {cell.error()}")
    rows, declared = (rows, 0) if skip is not None or attributes else _without_counts(rows)
    declared = declared or _counted_in_comment(source, len(rows))
    found = Rows(rows, grid.separator, bool(attributes))
    told, first = (Layout.EDGE_LIST, 0) if columns else tell_layout(found, layout)
    if told is Layout.MATRIX:
        topology = matrix_topology(found.rows, source.options.get("decimal"), grid.separator)
    elif told is Layout.ADJACENCY_LIST:
        topology = list_topology(rows)
    else:
        table = _edge_table(found, columns or (first, first + 1), source)
        for name, column in columns_of([attributes.get(n, {}) for n, _ in found.body]).items():
            table.add(name, column)
        nodes = {node for end in ENDS for node in table.column(table.roles[end]).cells}
        alone = [name for name in numbered_nodes(nodes, declared) if name not in nodes]
        topology = Topology(list(map(Site, alone)), [], table=table, declares_nodes=False)
    return replace(topology, first_row=rows[0].number)


def _grid(source: Source) -> tuple[Grid, dict[int, dict[str, str]]]:
    """The cells, and the attributes that networkx wrote after them, by row number."""
    if source.format is not Format.TEXT or not _DICTIONARY.search(source.text):
        return link_grid(source), {}
    text = without_top(source.text, source.options.get("skip_rows"))
    found = enumerate(map(_DICTIONARY.search, split_lines(text)), 1)
    attributes = {number: dict(_ATTRIBUTE.findall(own[0])) for number, own in found if own}
    return text_grid(_DICTIONARY.sub("", text)), attributes


def _chosen_columns(chosen: Mapping[str, str]) -> tuple[int, int] | None:
    """The columns of the two ends, if the user gave them by number: `column2`, or `2`."""
    start, end = (_BY_NUMBER.fullmatch(chosen.get(role, "")) for role in ENDS)
    if not (start and end):
        return None
    if start[1] == end[1]:
        raise InputError(f"{option('columns')} gives both ends the same column; choose two")
    return int(start[1]) - 1, int(end[1]) - 1


def _is_headed(table: Table, grid: Grid) -> bool:
    """Nodes may be named `u` and `v`, or `source` and `sink`; then those names come again."""
    if not table.header or not (ends := table.ends):
        return False
    top = table.header
    if len(table) == table.width - 1 > 1 and sorted(table.texts(0)) == sorted(top.cells[1:]):
        return False  # A matrix has the same names along its top and its side.
    others = [row for row in grid.rows(1000) if row.cells != top.cells and row.number != top.number]
    shared = {*map(top.cell, ends)} & {row.cell(end) for row in others for end in ends}
    if not shared or (len(top.cells) > 2 and not any(map(looks_numeric, top.cells))):
        return True
    if len(top.cells) == 2 and len(min(shared)) > 1 and others[0].number > top.number:
        note(f"took row {top.number} as a header, though {quoted(min(shared))} is also a node")
        return True
    return False


def _without_title(rows: list[Row]) -> list[Row]:
    """Leave out the lone phrases above rows of several cells."""

    def is_phrase(row: Row) -> bool:
        return len(row.filled) == 1 and " " in row.filled[0] and not looks_numeric(row.filled[0])

    body = list(dropwhile(is_phrase, rows))
    is_table = body and all(len(row.filled) > 1 and ": " not in row.cells[0] for row in body)
    if not is_table or len(body) == len(rows):
        return rows
    note(f"took what stands above row {body[0].number} for a title")
    return list(Grid.of_cells(body).rows())


def _without_counts(rows: list[Row]) -> tuple[list[Row], int]:
    """A first row may count the nodes and links, as in `4 3`. Gives the number of nodes too."""
    first, *others = rows
    words = " ".join(first.cells).split()
    are_whole = all(word.isdecimal() and len(word) < 10 for word in words)
    if len(others) < 2 or not are_whole or not all(first.cells):
        return rows, 0
    nodes = {end for row in others for end in row.cells[:2]}
    is_like_others = len(first.cells) == len(others[0].cells)
    numbers = list(map(int, words))
    # Nodes without links count too, but that is believed only of a row that is no likely link.
    spare = len(nodes) if nodes.isdisjoint(first.cells[:2]) or not is_like_others else 0
    declared = _counted_nodes(numbers, range(len(nodes), len(nodes) + spare + 1), len(others))
    if declared is None:
        return rows, 0
    shown = f"row {first.number}, {quoted(' '.join(first.cells))},"
    is_square = len(numbers) == 3 and numbers[0] == numbers[1]
    if is_like_others and not is_square and (declared > len(nodes) or nodes >= {*first.cells[:2]}):
        raise InputError(
            f"{shown} could be the first link, or the counts of nodes and links; add "
            f"{option('skip_rows', first.number)} if it is counts, or else {option('skip_rows', 0)}"
        )
    note(f"took {shown} for counts; {option('skip_rows', 0)} reads it as a link")
    return others, declared


def _counted_in_comment(source: Source, links: int) -> int:
    """SNAP's files open with `# Nodes: 5 Edges: 7`, and some list each edge from both ends."""
    top = source.text[:2000] if source.format is Format.TEXT else ""
    said = re.search(r"(?im)^[#%] *nodes: *(\d{1,9})\W+edges: *(\d{1,9})", top)
    if said and links not in (int(said[2]), 2 * int(said[2])):
        raise InputError(f"it declares {said[2]} links, but has {links:,}; get the whole file")
    return int(said[1]) if said else 0


def _counted_nodes(numbers: list[int], nodes: range, rows: int) -> int | None:
    """A matrix's size; nodes or links alone; both in either order; or Matrix Market's n n m."""
    match numbers:
        case [only] if only == rows or only in nodes:
            return 0 if only == rows else only
        case [height, width] if height == width == rows and len(nodes) > 1:
            return height
        case [height, width, links] if height == width >= nodes.start and links == rows:
            return height
        case [one, other, *_] if one in nodes and other == rows:
            return one
        case [one, other, *_] if other in nodes and one == rows:
            return other
    return None


def _edge_table(found: Rows, ends: tuple[int, int], source: Source) -> Table:
    """Rows whose ends no heading names, as a table."""
    rows = found.body
    for row in rows:
        is_uneven = found.separator == " " and len(row.cells) != len(rows[0].cells)
        if len(row.cells) <= max(ends) or is_uneven:
            raise InputError(
                f"row {row.number} is not a link like those of an edge list; give each row two "
                "nodes and the same further columns, put quotes around names with spaces, or pass "
                f"over rows at the top with {option('skip_rows', ...)}"
            )
    where = f"the ends in columns {ends[0] + 1} and {ends[1] + 1}"
    given = found.heading or Row(0, [])
    if found.heading:
        note(f"took row {given.number} as a header, with {where}")
    else:
        first = " and ".join(quoted(rows[0].cells[end]) for end in ends)
        note(f"no header; with {where}, the first link joins {first}")
    body = Grid.of_cells(rows, separator=found.separator)
    headings = [given.cell(index) or f"column{index + 1}" for index in range(body.width)]
    table = Table(body, Row(given.number, headings), source.options)
    table.roles = dict(zip(ENDS, ends, strict=True))
    table.choices.found |= set(ENDS)
    if 0 not in ends and "id" not in table.choices and len(table.column(0).cells) == len(rows):
        table.roles["id"] = 0
    return table
