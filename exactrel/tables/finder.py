"""Finds the table in a grid: its headings, and the rows around and among it that are no data."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from itertools import takewhile

import numpy as np

from exactrel.errors import InputError, note, quoted
from exactrel.spelling import option
from exactrel.tables.delimited import COMMENT
from exactrel.tables.grid import Grid, Row, Uncalculated
from exactrel.tables.headings import (
    CORNERS,
    KNOWN,
    ROLES,
    folded,
    is_counting,
    is_unit,
    looks_numeric,
    read_heading,
)
from exactrel.tables.options import ReadOptions
from exactrel.tables.table import ENDS, Table
from exactrel.text.words import listed

_ROWS_ABOVE_HEADER = 100
_COLUMNS_TO_SEARCH = 1000
_SUMMARY = re.compile(r"(?:grand |sub)?(?:totals?|sum|summe|gesamt|average|mean):?", re.IGNORECASE)


def find_table(grid: Grid, options: ReadOptions, *, of_shares: bool = False) -> Table:
    """The header is the first row that names both ends of a link, or the last above the numbers.

    In a table `of_shares`, a row of whole numbers above probabilities gives their levels.
    """
    chosen = options.get("columns") or {}
    top = list(grid.rows(_ROWS_ABOVE_HEADER))
    place = next((at for at, row in enumerate(top) if _ends(row, chosen)), None)
    if grid.frame is not None:
        place = 0 if top and top[0].number < 0 else None
    elif place is None:
        top = list((grid := without_comment_rows(grid)).rows(_ROWS_ABOVE_HEADER))
        place = _last_of_words(top, of_shares)
    if place is None:
        return _with_body(grid, None, options, ())
    header = _with_units_joined(top[place], grid.separator)
    ends = _ends(header, chosen)
    first = place + 1
    for below in top[first : first + 2]:
        if not (joined := _with_levels(header, below) or _with_units(header, below, ends)):
            break
        header = joined
        first += 1
    body = grid.below(first)
    header = _with_corner(header, body, ends)
    if not (ends or grid.frame is not None or _can_head(header, body)):
        return _with_body(body, None, options, (), " ".join(header.filled))
    title = "\n".join(" ".join(row.filled) for row in top[:place])
    table = _with_body(body, header, options, _ends(header, chosen), title, top[place])
    # A title goes unmentioned, but not what may be a link that was sorted above the header.
    for row in top[:place] if ends and options.get("skip_rows") is None else ():
        is_link = all(map(row.cell, ends)) and not COMMENT.match(row.filled[0])
        if is_link and any(map(looks_numeric, row.cells)) and len(row.cells) >= len(header.cells):
            table.asides.insert(0, row)
    return table


def without_comment_rows(grid: Grid) -> Grid:
    firsts = grid.codes[grid.starts[:-1]]
    return grid.without(np.flatnonzero(grid.marked(COMMENT.match, firsts)))


def report_asides(table: Table) -> None:
    """Tell what was passed over, once it is sure that this is the table to read."""
    for row in table.asides:
        if table.header and row.number < table.header.number:
            raise InputError(
                f"row {row.number} could be a link, but stands above the headings; move it below "
                f"them, or pass over it with {option('skip_rows', table.header.number - 1)}"
            )
        if not re.match(r"[#%](?:\s|#|%|$)|[^#%]", row.filled[0]) and len(row.filled) > 2:
            raise InputError(
                f"row {row.number}: {quoted(row.filled[0])} could be a name, or start a comment; "
                "put a space after the mark to make it a comment, or take the mark away"
            )
    if places := [f"{row.number} ({quoted(row.filled[0])})" for row in table.asides]:
        note(f"ignored rows that hold no data: {listed(places, 4)}")


def _ends(row: Row, chosen: Mapping[str, str]) -> tuple[int, ...]:
    """The columns of a link's two ends, if this row names both."""
    cells = row.cells[:_COLUMNS_TO_SEARCH]
    words = [read_heading(cell).word for cell in cells]
    found = []
    for end in ENDS:
        named = folded(chosen.get(end, ""))
        own = [at for at, cell in enumerate(cells) if named and named in (folded(cell), words[at])]
        found += (own or [words.index(word) for word in ROLES[end] if word in words])[:1]
    return tuple(found) if len(set(found)) == 2 else ()


def _last_of_words(top: list[Row], of_shares: bool) -> int | None:
    usual = max((sum(map(looks_numeric, row.cells)) for row in top[-2:]), default=0)

    def is_of_words(row: Row) -> bool:
        first, *others = row.cells
        # Under a corner the headings may be numbers, but no probabilities are 0, 1, 2, ...
        is_corner = read_heading(first).word in CORNERS and all(map(str.isdecimal, others))
        is_corner &= of_shares or row is top[0] or len(row.filled) > len(top[0].filled)
        numbers = sum(map(looks_numeric, others))
        return not looks_numeric(first) and (is_corner or not numbers or 2 * numbers < usual)

    above = list(takewhile(is_of_words, top))
    are_whole = [all(map(str.isdecimal, row.cells)) for row in top[len(above) :][:2]]
    if of_shares and are_whole == [True, False] and _could_be_levels(top[len(above)]):
        return len(above) - bool(above and _with_levels(above[-1], top[len(above)]))
    # Below known headings, a row without a number is a slip and not a further heading.
    for place, row in reversed(list(enumerate(above))):
        words = {read_heading(cell).word for cell in row.cells if not is_unit(cell)}
        if len(row.cells) > 1 and any(len(word) > 1 for word in words & KNOWN):
            return place
    while len(above) > 1 and all(map(is_unit, above[-1].cells)):
        above.pop()
    is_all_words = len(above) == len(top) > 1
    return len(above) - 1 if above and not is_all_words else None


def _could_be_levels(row: Row) -> bool:
    """`0 1` alone is a component that never fails, and `10 90` is one in percentages."""
    return row.cells[0] == "0" and bool(set(row.cells) - {"0", "1", "100"})


def _with_units_joined(header: Row, separator: str | None) -> Row:
    """Spaces have cut `delay (ms)` in two."""
    cells: list[str] = []
    for cell in header.cells:
        if separator == " " and cells and cell.startswith(("(", "[", "%")):
            cell = f"{cells.pop()} {cell}"
        cells.append(cell)
    return Row(header.number, cells)


def _own_cells(header: Row, below: Row) -> dict[int, str]:
    """The cells of a second row of headings, but for those that are merged with the first."""
    return {at: cell for at, cell in enumerate(below.cells) if cell and cell != header.cell(at)}


def _with_levels(header: Row, below: Row) -> Row | None:
    """One header from two rows, if a heading spans levels: `Probability` above `0, 1, 2`."""
    own = _own_cells(header, below)
    spanning = [header.cell(index) for index in own if header.cell(index)]
    are_levels = all(read_heading(cell).level is not None for cell in own.values())
    if len(own) < 2 or len(spanning) > 1 or not are_levels or 0 in own:
        return None
    unit = read_heading("".join(spanning)).unit
    return _replaced(header, {at: f"{cell} ({unit})" if unit else cell for at, cell in own.items()})


def _with_units(header: Row, below: Row, ends: tuple[int, ...]) -> Row | None:
    own = _own_cells(header, below)
    names = [own.get(index, "") for index in ends or (0,)]
    if not own or any(map(looks_numeric, below.cells)) or not all(map(is_unit, names)):
        return None
    units = {at: unit for at, cell in own.items() if (unit := cell.strip("()[]-"))}
    return _replaced(header, {at: f"{header.cell(at)} ({units[at]})" for at in units.keys() - ends})


def _replaced(header: Row, cells: Mapping[int, str]) -> Row:
    width = max(len(header.cells), max(cells, default=0) + 1)
    return Row(header.number, [cells.get(index, header.cell(index)) for index in range(width)])


def _with_corner(header: Row, body: Grid, ends: tuple[int, ...]) -> Row:
    """R and pandas print no heading above the labels of the rows."""
    if not len(body) or (body.lengths != len(header.cells) + 1).any() or not header.cells[0]:
        return header
    labels = [row.cells[0] for row in body.rows(_ROWS_ABOVE_HEADER)]
    are_names = not (ends or any(map(looks_numeric, labels)) or len(header.cells) == 1)
    is_cut = are_names or (is_counting(labels) and len(labels) > 1 and body.separator == " ")
    return Row(header.number, ["", *header.cells]) if is_cut else header


def _can_head(header: Row, body: Grid) -> bool:
    """Whether a row is a header, as a title is not: that is one cell, or words between spaces."""
    if not len(body) or len(header.cells) == body.width:
        return True
    are_levels = all(read_heading(cell).level is not None for cell in header.cells[1:])
    return len(header.filled) > 1 and (are_levels or body.separator != " ")


def _with_body(
    body: Grid,
    header: Row | None,
    options: ReadOptions,
    ends: tuple[int, ...],
    title: str = "",
    repeats: Row | None = None,
) -> Table:
    asides = dict(_asides(body, repeats, ends))
    footnotes = [row.filled[0] for row in asides.values() if len(row.filled) == 1]
    table = Table(body.without(list(asides)), header, options, "\n".join([title, *footnotes]))
    table.asides = list(asides.values())
    table.ends = ends
    return table


def _asides(body: Grid, header: Row | None, ends: tuple[int, ...]) -> Iterator[tuple[int, Row]]:
    """A repeated header, a total, a comment or a footnote. Few rows need a close look."""
    if not len(body):
        return
    is_filled = np.array(list(map(bool, body.cells)))
    firsts, counts = body.codes[body.starts[:-1]], body.lengths
    if not is_filled[firsts].all() or is_filled[:-1].sum() < len(is_filled) - 1:
        filled = np.flatnonzero(is_filled[body.codes])
        bounds = filled.searchsorted(body.starts)
        firsts, counts = body.codes[filled[bounds[:-1]]], np.diff(bounds)
    heading = header.filled[0] if header else None
    odd = re.compile(rf"[#%]|(?:{re.escape(heading or '#')}|(?i:{_SUMMARY.pattern}))\Z")
    are_odd = body.marked(odd.match, firsts)
    are_marked = are_odd.copy()
    are_marked[are_odd] = body.marked(COMMENT.match, firsts[are_odd])
    # A mark is a part of a name such as #1, if every row starts with one.
    if are_marked.all() and counts.max() > 1:
        return
    are_lone = (counts == 1) & (body.width > 1)
    are_odd[are_lone] |= ~body.marked(looks_numeric, firsts[are_lone])
    for index in np.flatnonzero(are_odd).tolist():
        row = body.row(index)
        is_apart = index > 0 and row.number > body.numbers[index - 1] + 1
        is_repeat = header is not None and row.cells == header.cells
        if is_repeat or _is_aside(row, ends, is_apart, are_marked[index]):
            yield index, row


def _is_aside(row: Row, ends: tuple[int, ...], is_apart: bool, is_marked: bool) -> bool:
    first, *others = row.filled
    if is_marked:
        return not first[1:].isdecimal() or not others
    if not _SUMMARY.fullmatch(first):
        return not others and (is_apart or ": " in first or first.count(" ") > 1)
    are_figures = all(looks_numeric(cell) or isinstance(cell, Uncalculated) for cell in others)
    # A row of totals adds up numbered nodes too.
    is_link = bool(ends) and all(map(row.cell, ends))
    return not is_link or (are_figures and first.casefold().rstrip("s:") == "total")
