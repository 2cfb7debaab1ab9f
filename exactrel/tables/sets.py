"""A grid with a set of names in each row."""

from __future__ import annotations

import re
from collections.abc import Collection
from functools import partial
from typing import NamedTuple

import numpy as np

from exactrel.errors import InputError, note, quoted, unknown
from exactrel.runs import Codes
from exactrel.spelling import option
from exactrel.tables.delimited import without_comments
from exactrel.tables.grid import Column, Grid, Stored, parsed
from exactrel.tables.headings import is_counting
from exactrel.tables.limits import ARCS
from exactrel.tables.literals import literal_grid
from exactrel.tables.options import ReadOptions
from exactrel.tables.table import cell_name, is_missing
from exactrel.text.names import note_similar, settled_spellings

_NEGATED = re.compile(r"(?:[-!~/\N{NOT SIGN}\N{MINUS SIGN}].*|[^']+'|(?i:not))")
# Operators, labels, comments, stray quotes and a column of probabilities.
_NO_NAME = re.compile(r"(?i:and|or)|\W+|[#%'\"].*|.*[=\">→].*|.*[:.]|0\.\d+|[\d.]+[eE]-\d+")
_JOINED = re.compile(r".*\w[-./:^\N{EN DASH}]\w.*|(?:[^\W\d]+\d+){2,}")
_TITLE_WORD = re.compile(r"(?i:minimal|min|cuts?|paths?|(?:cut|path|tie)?-?sets?|m[cp]s|events?):?")


class NamedSets(NamedTuple):
    """Set s holds `names[m]` for each m in `members[starts[s]:starts[s + 1]]`."""

    names: list[str]
    starts: Codes
    members: Codes


def set_grid(text: str, known: Collection[str] | None, *, has_cells: bool = False) -> Grid:
    """Spaces are part of the names in a sheet's cells, or if that gives only known names."""
    text = without_comments(text)
    if "\t" in text and " " in text:  # Then a tab sets apart what a space may not.
        text = re.sub(r"(?<=[^\d\s,;:)])\t+(?=\S)", ",", text)
    if has_cells or any(" " in name for name in known or ()):
        grid = literal_grid(text, spaces_separate=False)
        spaced = (cell_name(cell) for cell in grid.cells if " " in cell)
        if known is None or all(name in known for name in spaced):
            return grid
    return literal_grid(text)


def read_sets(grid: Grid, known: Collection[str] | None, options: ReadOptions) -> NamedSets:
    """Without `known` names to check them against, what may be no name is refused."""
    if grid.frame is None and len(grid) > 1:
        if options.get("skip_rows") is None:
            grid = _without_title(grid, known)
        grid = _without_ranks(grid, known)
    grid = _without_padding(grid, known)
    if not len(grid):
        raise InputError("it holds no sets; put the names of each on a line")
    cells, members = grid.distinct(grid.codes)
    names = parsed(cells, members, partial(_name, grid, known), partial(_place, grid))
    if known is None:
        ARCS.check(len(names))
        merged = settled_spellings(names, options.get("merge_names"))
        names = [merged.get(name, name) for name in names]
        note_similar(dict.fromkeys(names), "components")
    return NamedSets(names, grid.starts, members)


def _place(grid: Grid, entry: int) -> str:
    number = grid.number_at(entry)
    return f"line {number}" if grid.frame is None else grid.place(number)


def _name(grid: Grid, known: Collection[str] | None, cell: str) -> str:
    name = cell_name(cell)
    is_text = grid.frame is None
    if known is not None and name in known:
        return name
    fix = "if it is a name, put it in quotes, or list it in a table of probabilities"
    is_quoted = isinstance(cell, Stored) and is_text
    if _NEGATED.fullmatch(name) and (known is not None or not is_quoted):
        raise InputError(f"{quoted(name)} is a negation, and only sets without one can be read")
    if known is not None:
        raise unknown("component", name, known)
    if not is_quoted and (_NO_NAME.fullmatch(name) or (is_text and _TITLE_WORD.fullmatch(name))):
        raise InputError(f"{quoted(name)} does not look like a name; leave only the names; {fix}")
    if not is_quoted and is_text and grid.width == 1 and _JOINED.fullmatch(name):
        raise InputError(f"{quoted(name)} could be several names; put spaces between them; {fix}")
    return name


def _without_title(grid: Grid, known: Collection[str] | None) -> Grid:
    """A first line that shares no name with the others may be a title, or a set of its own."""
    first, rest = grid.row(0), grid.below(1)
    others = rest.distinct(rest.codes).cells
    folded = set(map(str.casefold, others))
    # pandas heads nameless columns 0, 1, 2, ...
    is_numbering = len(first.cells) > 1 and is_counting(first.cells, starts=[0])
    if is_numbering and not any(map(str.isdecimal, rest.row(0).cells[1:] or ["0"])):
        note(f"took line {first.number} for the numbers of the columns")
        return rest
    if any(word.casefold() in folded or word in (known or ()) for word in first.cells):
        return grid
    if any(map(_TITLE_WORD.fullmatch, first.cells)):
        note(f"took line {first.number}, {quoted(' '.join(first.cells))}, for a title")
        return rest
    shapes = set(map(_shape, others))
    is_unlike = _shape(first.cells[0]) not in shapes and (len(first.cells) > 1 or shapes == {"0"})
    if known is None and is_unlike:
        raise InputError(
            f"line {first.number}, {quoted(' '.join(first.cells))}, could be a title or a set; add "
            f"{option('skip_rows', first.number)} for a title, or else {option('skip_rows', 0)}"
        )
    return grid


def _shape(word: str) -> str:
    """`Pump12` has the shape `Aa0`."""
    kinds = ("0" if c.isdigit() else "A" if c.isupper() else "a" for c in word[:50])
    return re.sub(r"(.)\1+", r"\1", "".join(kinds))


def _without_ranks(grid: Grid, known: Collection[str] | None) -> Grid:
    """Each line may start with its number or its size, where that cannot be a name."""
    firsts = grid.starts[:-1]
    if grid.lengths.min() < 2 or not grid.marked(str.isdecimal, grid.codes[firsts]).all():
        return grid
    ranks = [grid.cells[code] for code in grid.codes[firsts].tolist()]
    if not is_counting(ranks) and ranks != list(map(str, grid.lengths - 1)):
        return grid
    rest = np.delete(grid.codes, firsts)
    if is_counting(ranks) and (grid.codes[firsts] == grid.codes[firsts + 1]).any():
        raise InputError("its lines may be numbered; write each number as in 1), or omit it")
    if grid.marked(str.isdecimal, rest).any() if known is None else ranks[0] in known:
        return grid
    note("took the first number on each line for the number or the size of its set")
    return Grid.tidied(Column(grid.cells, rest), grid.lengths - 1, grid.numbers)


def _without_padding(grid: Grid, known: Collection[str] | None) -> Grid:
    """R fills short rows with NA, and MATLAB with 0."""
    pads = [cell for cell in grid.cells if cell and (is_missing(cell) or cell == "0")]
    for pad in (pad for pad in dict.fromkeys(pads) if pad not in (known or ())):
        is_pad = grid.marked(pad.__eq__, grid.codes)
        is_last = np.zeros(len(is_pad), bool)
        is_last[grid.starts[1:] - 1] = True
        is_doubled = is_pad[:-1] & is_pad[1:] & ~is_last[:-1]
        is_inside = is_pad[:-1] & ~is_pad[1:] & ~is_last[:-1]
        place = _place(grid, int(is_pad.argmax())) if len(grid) else ""
        if pad == "0" and known is None and set(grid.cells) - set("[](){},;\0") <= {"", "0", "1"}:
            raise InputError(f"it is a matrix of 0s and 1s; leave out {option('sets', True)}")
        if not is_pad.any() or is_inside.any() or is_pad[grid.starts[:-1]].any():
            continue
        if pad == "0" and known is None and not is_doubled.any():
            raise InputError(
                f"{place}: 0 could be a name, or padding; remove it, or give a table of "
                "probabilities, which lists the names"
            )
        note(f"took {quoted(pad)} at the end of a row for padding")
        cells = ["" if cell == pad else cell for cell in grid.cells]
        grid = Grid.tidied(Column(cells, grid.codes), grid.lengths, grid.numbers, frame=grid.frame)
    return grid
