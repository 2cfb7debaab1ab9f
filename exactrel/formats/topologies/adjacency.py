"""Adjacency matrices, and adjacency lists: a row for each node."""

from __future__ import annotations

import re
from dataclasses import dataclass
from fractions import Fraction
from itertools import filterfalse

from exactrel.errors import InputError, at, note, quoted
from exactrel.formats.topologies.topology import Link, Site, Topology
from exactrel.spelling import option
from exactrel.tables.grid import Row
from exactrel.tables.headings import looks_numeric
from exactrel.tables.limits import ARCS
from exactrel.tables.numbers import NumberReader
from exactrel.tables.table import cell_name
from exactrel.text.rationals import non_negative

_NO_LINK = re.compile(r"[-.\N{EN DASH}\N{EM DASH}∞]?|inf|nan?|false|0*[.,]?0*(?:e[+-]?\d+)?", re.I)
_LINK_MARKS = ("x", "true")


@dataclass
class Matrix:
    """Square `rows`, in the order of `names`. `is_labelled` if the names stand on both sides."""

    names: list[str]
    rows: list[Row]
    is_labelled: bool = False

    @property
    def diagonal(self) -> list[str]:
        return [row.cells[index] for index, row in enumerate(self.rows)]

    @property
    def is_symmetric(self) -> bool:
        cells = [tuple(row.cells) for row in self.rows]
        return cells == list(zip(*cells, strict=True))


def is_link(cell: str) -> bool:
    return not _NO_LINK.fullmatch(cell[:100])


def _is_entry(cell: str) -> bool:
    return looks_numeric(cell) or cell.casefold() in _LINK_MARKS or not is_link(cell)


def as_matrix(rows: list[Row]) -> Matrix | None:
    """The square of numbers in these rows, with names above it, beside it, both or neither."""
    top, *below = rows
    beside = [row.cells[0] for row in below]
    above = top.cells[-len(below) :]
    has_corner = len(top.cells) == len(below) + 1
    is_named = len(top.cells) == len(below) or (has_corner and not looks_numeric(top.cells[0]))
    width = max(len(row.cells) for row in rows)
    if is_named and width == len(rows) and sorted(set(above)) == sorted(beside):
        by_name = {row.cells[0]: Row(row.number, row.cells[1:]) for row in below}
        return _checked(Matrix(above, [by_name[name] for name in above], is_labelled=True))
    if width == len(rows):
        return _checked(Matrix([str(number) for number in range(1, width + 1)], rows))
    if width == len(below) == len(top.cells):
        return _checked(Matrix(top.cells, below))
    if width == len(rows) + 1:
        return _checked(Matrix([top.cells[0], *beside], [Row(n, row[1:]) for n, row in rows]))
    return None


def _checked(matrix: Matrix) -> Matrix | None:
    size = len(matrix.names)
    cells = {cell for row in matrix.rows for cell in row.cells}
    if not all(map(_is_entry, cells)) or size < 2 or len(set(matrix.names) - {""}) < size:
        return None
    # Rows lose their empty last cells, but a few long rows must not make a huge square.
    if sum(len(row.cells) for row in matrix.rows) * 1000 < size * size:
        return None
    matrix.rows = [Row(n, row + [""] * (size - len(row))) for n, row in matrix.rows]
    return matrix


def matrix_topology(rows: list[Row], decimal: str | None, separator: str | None) -> Topology:
    matrix = as_matrix(rows)
    if matrix is None:
        raise InputError(
            f"{_why_no_matrix(rows)}; in an adjacency matrix each node has a row and a column "
            f"of numbers, under one name or none ({option('skip_rows', ...)} passes over a title)"
        )
    numbers = NumberReader(lambda: (c for row in rows for c in row.cells), decimal, separator)
    names = list(map(cell_name, matrix.names))
    weights: dict[tuple[str, str], Fraction] = {}
    for start, row in zip(names, matrix.rows, strict=True):
        for end, cell in zip(names, row.cells, strict=True):
            if start != end and is_link(cell):
                with at(f"row {row.number}, column of node {end}"):
                    weight = 1 if cell.casefold() in _LINK_MARKS else numbers.read(cell)
                    weights[start, end] = non_negative(weight, "the entry")
        ARCS.check(len(weights))
    is_one_way = any(weights.get((end, start)) != w for (start, end), w in weights.items())
    kind = "not symmetric, so its links lead from row to column" if is_one_way else "symmetric"
    note(f"read an adjacency matrix of the nodes {names[0]} to {names[-1]}; it is {kind}")
    for row, cell in zip(matrix.rows, matrix.diagonal, strict=True):
        if re.fullmatch(r"0?[.,]\d+", cell) and is_link(cell):
            raise InputError(
                f"row {row.number}: {cell} on the diagonal could be a node's availability; "
                f"make the diagonal 0, and give the nodes a table with {option('nodes', ...)}"
            )
    if any(map(is_link, matrix.diagonal)):
        note("ignored the matrix's diagonal")
    links = [Link(*ends, {"weight": weight}, is_one_way) for ends, weight in weights.items()]
    if not is_one_way:
        # The upper half goes first, so that the arcs' ids have no gaps once opposites are merged.
        places = {name: place for place, name in enumerate(names)}
        links.sort(key=lambda link: places[link.start] > places[link.end])
    sites = [Site(name) for name in names]
    return Topology(sites, links, marks_direction=is_one_way, merges=not is_one_way)


def _why_no_matrix(rows: list[Row]) -> str:
    top, *below = rows
    for row in below:
        label, *entries = row.cells
        if not looks_numeric(label) and is_link(label) and label not in top.cells:
            return f"row {row.number}: no column is headed {quoted(label)}"
        for cell in filterfalse(_is_entry, entries):
            return f"row {row.number}: {quoted(cell)} is not a number"
    return f"it has {len(rows):,} rows and {max(len(row.cells) for row in rows):,} columns"


def neighbours(rows: list[Row]) -> list[tuple[str, list[str]]]:
    """Each row's node and the nodes after it, from `1 2 3` or `1: 2, 3`."""
    found = []
    for row in rows:
        first, *others = row.filled
        node, _, glued = first.partition(":") if has_colon(row) else (first, "", "")
        cells = (cell.strip(" :,") for cell in (glued, *others))
        found.append((node.strip(), [cell for cell in cells if cell]))
    return found


def has_colon(row: Row) -> bool:
    """Whether the row starts like `1:`, `1 :` or `1: 2`. A name such as `bus:1` does not."""
    return row.cells[0].endswith(":") or ": " in row.cells[0] or row.cell(1) == ":"


def list_topology(rows: list[Row]) -> Topology:
    links = []
    names: dict[str, None] = {}
    for row, (node, others) in zip(rows, neighbours(rows), strict=True):
        with at(f"row {row.number}"):
            start, *ends = map(cell_name, (node, *others))
        names |= dict.fromkeys((start, *ends))
        links += [Link(start, end, {}) for end in ends]
        ARCS.check(len(links))
    note("read an adjacency list: each row's first node has a link to each of the others")
    linked = {end for link in links for end in (link.start, link.end)}
    alone = [Site(name) for name in names if name not in linked]
    return Topology(alone, links, marks_direction=False, merges=True, declares_nodes=False)
