"""Tells the layouts of bare rows apart, by one rule.

Every way to read the rows is graded by how much the result looks like a network. The best is
taken if it stands alone. Otherwise the rows are refused, with the option that settles each way.
"""

from __future__ import annotations

import re
from dataclasses import dataclass
from enum import IntEnum, StrEnum
from functools import cached_property
from typing import NamedTuple

from exactrel.errors import InputError, quoted
from exactrel.formats.topologies.adjacency import as_matrix, has_colon, is_link, neighbours
from exactrel.spelling import option
from exactrel.tables.grid import Row
from exactrel.tables.headings import CORNERS, ROLES, looks_numeric, read_heading

_Ends = list[tuple[str, str]]
_FRACTION = re.compile(r"-\d.*|\d*[.,]0*[1-9]\d*|.*%")
_FIGURE_HEADINGS = {"weight", "length", "distance", "dist", "km", "value"}.union(
    *(ROLES[role] for role in ("lead_time", "cost", "capacity", "availability", "probability"))
)


class Layout(StrEnum):
    EDGE_LIST = "edge-list"
    MATRIX = "matrix"
    ADJACENCY_LIST = "adjacency-list"


@dataclass
class Rows:
    """`separator` is None in a workbook. networkx ends the lines with attributes."""

    rows: list[Row]
    separator: str | None
    has_attributes: bool

    @cached_property
    def heading(self) -> Row | None:
        """The first row, if it is all words, above numbers or with a heading for link ids."""
        first, *others = self.rows
        if others and first.cells[:3] == ["", "0", "1"]:
            return first  # As pandas heads columns without names.
        if not others or any(map(looks_numeric, first.cells)):
            return None
        is_numbered = len(first.cells) > 2 and read_heading(first.cells[0]).word in CORNERS
        is_above_numbers = any(
            all(looks_numeric(row.cell(index)) for row in others)
            for index in range(len(first.cells))
        )
        return first if is_numbered or is_above_numbers else None

    @property
    def body(self) -> list[Row]:
        return self.rows[1:] if self.heading else self.rows


class Reading(NamedTuple):
    """`first` is the column of an edge list's first end."""

    layout: Layout
    first: int = 0


class _Grade(IntEnum):
    NONE = 0
    UNLIKELY = 1
    POSSIBLE = 2
    FLAWLESS = 3
    PROVEN = 4
    # Only a matrix has the same names along its top and its side.
    LABELLED = 5


def tell_layout(grid: Rows, asked: str | None) -> Reading:
    if asked and asked != Layout.EDGE_LIST:
        return Reading(Layout(asked))
    if asked is None and _is_headed_by_nodes(grid.rows) and as_matrix(grid.rows) is None:
        return Reading(Layout.MATRIX)  # A damaged one, and its reader says so.
    grades = {Reading(Layout.EDGE_LIST, first): _as_edge_list(grid, first) for first in (0, 1)}
    if asked is None:
        grades[Reading(Layout.MATRIX)] = _as_matrix(grid.rows)
        grades[Reading(Layout.ADJACENCY_LIST)] = _as_adjacency_list(grid.rows)
    top = max(grades.values())
    if top == grades[Reading(Layout.EDGE_LIST)] and _may_be_numbered(grid.body):
        grades[Reading(Layout.EDGE_LIST, 1)] = top
    best = [reading for reading, grade in grades.items() if grade == top]
    if asked and not top:
        return best[0]
    # Only an edge list is taken despite flaws: real ones have loops and parallel links.
    if len(best) == 1 and (top >= _Grade.FLAWLESS or best[0].layout is Layout.EDGE_LIST):
        return best[0]
    raise _in_doubt(grid, best if top else [])


def _as_edge_list(grid: Rows, first: int) -> _Grade:
    heading = grid.heading
    rows = grid.body
    ends = [(row.cell(first), row.cell(first + 1)) for row in rows]
    if not all(_is_name(end) for end in {end for pair in ends for end in pair}):
        return _Grade.NONE
    if grid.has_attributes:
        return _Grade.NONE if first else _Grade.PROVEN
    labels = {row.cells[0] for row in rows}
    if first and len(labels) < len(rows):
        # Link numbers do not repeat, but one letter may tag every row, as in `e 1 2`.
        is_tagged = len(labels) == 1 and labels.pop() in ("e", "a", "E", "A", "edge", "arc", "link")
        are_numbered = all(end.isdecimal() for pair in ends for end in pair)
        return _as_links(ends, least_nodes=2) if is_tagged and are_numbered else _Grade.NONE
    if heading and _heads_figures(heading, first):
        return _Grade.NONE
    if first and heading and read_heading(heading.cells[0]).word in CORNERS:
        return _Grade.PROVEN if _as_links(ends, least_nodes=2) else _Grade.NONE
    if not heading and _has_further_nodes(rows, ends, first + 2):
        return _Grade.NONE
    grade = _as_links(ends, least_nodes=3 if first else 2)
    return _as_numbered_links(ends) if first and grade is _Grade.FLAWLESS else grade


def _may_be_numbered(rows: list[Row]) -> bool:
    """Whether the rows are counted, and the next two columns make a whole network too."""
    ends = [(row.cell(1), row.cell(2)) for row in rows]
    is_counted = all(row.cells[0] == str(number) for number, row in enumerate(rows, 1))
    is_varied = len({end for _, end in ends}) > 1
    return is_counted and is_varied and bool(_as_links(ends, 3)) and _is_connected(ends)


def _as_numbered_links(ends: _Ends) -> _Grade:
    """A node and a weight can pass for two ends, but seldom with the usual numbering of nodes."""
    if not all(end.isdecimal() and len(end) < 10 for pair in ends for end in pair):
        return _Grade.FLAWLESS
    links = len(ends)
    nodes = {int(end) for pair in ends for end in pair}
    if min(nodes) > 1 or max(nodes) - min(nodes) >= len(nodes):
        return _Grade.POSSIBLE if links <= min(len(nodes), 5) else _Grade.FLAWLESS
    all_rise = all(int(start) < int(end) for start, end in ends)
    is_beyond_chance = links >= len(nodes) and links >= (5 if all_rise else 12)
    return _Grade.PROVEN if is_beyond_chance else _Grade.FLAWLESS


def _is_name(cell: str) -> bool:
    """Markup, and pieces of a tuple or a tag, are not names."""
    is_balanced = all(cell.count(left) == cell.count(right) for left, right in ("()", "[]", "<>"))
    return is_balanced and any(map(str.isalnum, cell)) and not cell.startswith(("*", "<", "{"))


def _heads_figures(heading: Row, first: int) -> bool:
    words = {read_heading(heading.cell(end)).word for end in (first, first + 1)}
    return not words.isdisjoint(_FIGURE_HEADINGS - {"p"})


def _is_headed_by_nodes(rows: list[Row]) -> bool:
    """Whether words in the first row come again at the start of rows of numbers."""
    top, *below = rows
    words = {cell.casefold() for cell in top.filled if not looks_numeric(cell)}
    if not len(words) == len(top.filled) > 2:
        return False
    repeated = [
        row
        for row in below
        if words & {row.cells[0].casefold(), row.cells[-1].casefold()}
        and 2 * sum(map(looks_numeric, row.cells)) >= len(row.filled)
    ]
    return len(repeated) > 1 and 2 * len(repeated) >= len(words)


def _has_further_nodes(rows: list[Row], ends: _Ends, start: int) -> bool:
    """Whether the cells after the ends look like more nodes, which an edge list would lose."""
    nodes = {end for pair in ends for end in pair}
    further = {cell for row in rows for cell in row.cells[start:] if cell}
    if any(cell in nodes and not looks_numeric(cell) for cell in further):
        return True
    is_ragged = len({len(row.cells) for row in rows}) > 1
    kinds = {looks_numeric(node) for node in nodes}
    are_alike = all(looks_numeric(c) in kinds and not _FRACTION.fullmatch(c) for c in further)
    return is_ragged and are_alike and len({row.cells[0] for row in rows}) == len(rows)


def _as_links(ends: _Ends, least_nodes: int) -> _Grade:
    starts, finishes = ({pair[side] for pair in ends} for side in (0, 1))
    nodes = starts | finishes
    loops = sum(start == end for start, end in ends)
    # The plainest sign of a network: one link leads to where another starts.
    is_chained = bool(starts & finishes)
    has_fractions = any(map(_FRACTION.fullmatch, nodes))
    is_scattered = len(nodes) == 2 * len(ends) > 4
    bits = sum({*pair} <= {"0", "1"} for pair in ends)
    is_bits = bits > 2 and 3 * bits > 2 * len(ends) and loops
    if len(nodes) < least_nodes or is_scattered or is_bits or loops > (len(ends) + 2) // 3:
        return _Grade.NONE
    if has_fractions and not (is_chained and _is_connected(ends)):
        return _Grade.NONE
    kinds = [set(map(looks_numeric, side)) for side in (starts, finishes)]
    if kinds[0].isdisjoint(kinds[1]):
        return _Grade.UNLIKELY
    is_simple = not loops and len(set(ends)) == len(ends) and not has_fractions
    return _Grade.FLAWLESS if is_simple and is_chained and _is_connected(ends) else _Grade.POSSIBLE


def _is_connected(ends: _Ends) -> bool:
    near: dict[str, list[str]] = {}
    for start, end in ends:
        near.setdefault(start, []).append(end)
        near.setdefault(end, []).append(start)
    waiting = [ends[0][0]]
    while waiting:
        waiting += near.pop(waiting.pop(), [])
    return not near


def _as_matrix(rows: list[Row]) -> _Grade:
    matrix = as_matrix(rows)
    if matrix is None:
        # With one slip among its numbers, a square must still not pass for a flawed edge list.
        cells = [cell for row in rows for cell in row.cells]
        is_square = len(rows) > 3 and len(cells) == len(rows) ** 2
        is_numeric = is_square and sum(map(looks_numeric, cells)) > 0.9 * len(cells)
        return _Grade.POSSIBLE if is_numeric else _Grade.NONE
    size = len(matrix.names)
    is_hollow = not any(map(is_link, matrix.diagonal))
    if matrix.is_labelled and (is_hollow or size > 2):
        return _Grade.LABELLED
    if size > 3 and matrix.rows[0].cells[1:] == list(map(str, range(1, size))):
        return _Grade.POSSIBLE  # The first row may be names.
    is_binary = all(c == "1" or not is_link(c) for row in matrix.rows for c in row.cells)
    is_full = all(all(row.cells) for row in matrix.rows)
    signs = is_hollow + (size > 2) * (matrix.is_symmetric + is_binary) + (is_hollow and size > 3)
    if not is_full:
        return _Grade.UNLIKELY if signs else _Grade.NONE
    if signs:
        return _Grade.PROVEN if signs > 1 else _Grade.FLAWLESS
    return _Grade.POSSIBLE if size > 3 else _Grade.NONE


def _as_adjacency_list(rows: list[Row]) -> _Grade:
    listed = dict(neighbours(rows))
    ends = [(node, other) for node, others in listed.items() for other in others]
    if len(listed) < len(rows) or not all(map(_is_name, {*listed, *(end for _, end in ends)})):
        return _Grade.NONE
    if all(map(has_colon, rows)):
        return _Grade.PROVEN
    pairs = set(ends)
    lengths = {len(others) for others in listed.values()}
    if (
        len(pairs) < len(ends)
        or lengths <= {1}
        or not ends
        or any(start == end for start, end in ends)
    ):
        return _Grade.NONE
    if all((end, start) in pairs for start, end in ends):
        return _Grade.PROVEN if len(rows) > 4 or len(lengths) > 1 else _Grade.FLAWLESS
    if len(lengths) == 1:
        return _Grade.NONE
    return _Grade.FLAWLESS if all(end in listed for _, end in ends) else _Grade.POSSIBLE


def _described(reading: Reading) -> str:
    if reading.layout is not Layout.EDGE_LIST:
        kind = "matrix" if reading.layout is Layout.MATRIX else "list"
        return f"an adjacency {kind} ({option('layout', reading.layout.value)})"
    start, end = reading.first + 1, reading.first + 2
    choice = option("columns", {"from": f"column{start}", "to": f"column{end}"})
    return f"an edge list with the ends in columns {start} and {end} ({choice})"


def _in_doubt(grid: Rows, readings: list[Reading]) -> InputError:
    if len(readings) > 1:
        return InputError(f"it could be {' or '.join(map(_described, readings))}; say which")
    rows = grid.body
    odd = next((row for row in rows if len(row.cells) != len(rows[0].cells)), rows[0])
    return InputError(
        f"row {odd.number} is not a link, as far as can be told: {quoted(' '.join(odd.cells))}. "
        "An edge list has two nodes and the same further columns in each row, with quotes around "
        f"names with spaces. Add the headings 'from' and 'to', or say what it is with "
        f"{option('layout')} ({', '.join(Layout)}), or pass over rows at the top with "
        f"{option('skip_rows', ...)}"
    )
