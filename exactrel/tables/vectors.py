"""A table with a vector in each row, and the component that each of its columns stands for."""

from __future__ import annotations

import re
from fractions import Fraction
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from exactrel.errors import InputError, note, quoted, unknown
from exactrel.runs import Codes
from exactrel.spelling import option
from exactrel.tables.components import Chances
from exactrel.tables.finder import report_asides
from exactrel.tables.grid import parsed
from exactrel.tables.headings import CORNERS, is_counting, looks_numeric
from exactrel.tables.limits import ARCS
from exactrel.tables.table import Table, cell_name
from exactrel.text.names import check_unique
from exactrel.text.rationals import non_negative, number_text
from exactrel.text.words import counted, listed


class Vectors(NamedTuple):
    """Vector v asks `entries[codes[v, c]]` of the component that is `places[c]` in the chances."""

    names: list[str]
    places: list[int]
    entries: list[Fraction]
    codes: Codes
    sense: str | None


def read_vectors(table: Table, chances: Chances | None) -> Vectors:
    """None stands for components that are all alike, and up or down."""
    labels = chances.labels if chances and not is_counting(chances.labels or []) else None
    ids = set(chances.names or labels or ()) if chances else set()
    if not table.header and not len(table):
        raise InputError("it has no rows of numbers; check that it is the right file")
    if len(table) and not any(map(looks_numeric, table.body.cells)):
        raise InputError(f"it holds no numbers; {if_sets()}")
    table = _under_numbers(table, chances)
    report_asides(table)
    frame = table.body.frame
    sense = None if frame is None else frame.attrs.get("sense")
    if any(heading.endswith("<=") for heading in table.headings):
        table.headings, sense = [own.removesuffix("<=") for own in table.headings], "at-most"
    columns = _level_columns(table, ids)
    ARCS.check(len(columns))
    if chances and frame is not None and frame.ndim == 2 and list(frame) == chances.names:
        # As `to_pandas` gives it, whatever the names look like.
        header: list[str] | None = list(frame)
        columns = list(range(table.width - len(chances.laws), table.width))
    else:
        header = _header(table, columns, ids)
    if chances is None:
        chances = Chances(None, [None] * len(columns), top=1)
    if header is None:
        _check_widths(table, columns, len(chances.laws))
    names, places = _matched(chances, header, len(columns))
    if not len(table):
        note(f"the vectors have a header and no rows; {if_sets()}")
    return Vectors(names, places, *_entries(table, columns, chances), sense)


def if_sets() -> str:
    return f"if each row is a set of names, add {option('sets', True)}"


def _under_numbers(table: Table, chances: Chances | None) -> Table:
    """A first row 0, 1, 2, ... numbers the columns, as pandas does, unless it can be a vector."""
    first = table.body.row(0) if len(table) > 1 and not table.header else None
    if first is None or table.options.get("skip_rows") is not None:
        return table
    if len(first.cells) < 3 or not is_counting(first.cells):
        return table
    top = chances.top if chances else 1
    if top is not None and int(first.cells[-1]) > top:
        note(f"took row {first.number} for the numbers of the columns")
        return Table(table.body.below(1), None, table.options)
    raise InputError(
        f"row {first.number} could be a vector, or the numbers of the columns; add "
        f"{option('skip_rows', 0)} if it is a vector, or else {option('skip_rows', first.number)}"
    )


def _level_columns(table: Table, ids: set[str]) -> list[int]:
    """All but the rows' labels, and any remarks."""
    frame = table.body.frame
    in_index = set() if frame is None else {*map(str, frame.index.names)}
    first = table.body.row(0).cells if len(table) else []
    columns: list[int] = []
    remarks = []
    for index in range(table.width):
        heading = table.heading(index)
        is_numeric = looks_numeric("".join(first[index : index + 1]))
        if heading and cell_name(heading) in ids:
            columns.append(index)
        elif len(table) and (heading or not index) and not (is_numeric or table.has_numbers(index)):
            remarks += [quoted(heading)] * bool(columns)
        elif columns or not (heading in in_index or _labels_rows(table, index)):
            columns.append(index)
    if remarks:
        note(f"ignored columns without numbers: {listed(remarks)}")
    return columns


def _labels_rows(table: Table, index: int) -> bool:
    """A component may be called `link` or `row`, but its levels soon repeat."""
    is_corner = table.header is not None and table.meaning(index).word in CORNERS
    is_first = index < table.width - 1 and is_corner and table.meaning(index).level is None
    return is_first and len(set(table.column(index).cells)) == len(table)


def _header(table: Table, columns: list[int], ids: set[str]) -> list[str] | None:
    if not table.header:
        return None
    for index in columns:
        if not table.heading(index):
            raise InputError(f"{table.place(index)} has no heading; give it its component's name")
    header = [cell_name(table.heading(index)) for index in columns]
    if table.body.frame is None or set(header) <= ids:
        return header
    if is_counting(header, starts=[0]):
        return None  # pandas heads nameless columns so.
    # `read_csv` takes the first row for headings, and `1, 1` then becomes `1, 1.1`.
    repeats = any(re.fullmatch(r"\d+\.\d+", name) for name in header)
    if all(map(looks_numeric, header)) and (repeats or set(header) == {"0", "1"}):
        raise InputError(
            f"the headings {listed(header, 4)} look like a vector; read its file with "
            "header=None, or give the columns names"
        )
    return header


def _check_widths(table: Table, columns: list[int], components: int) -> None:
    found = table.body.lengths - (table.width - len(columns))
    rows = np.flatnonzero(found > components if table.header else found != components)
    for row in rows[:1].tolist():
        raise _wrong_width(table.row_place(row), int(found[row]), components)


def _matched(chances: Chances, header: list[str] | None, width: int) -> tuple[list[str], list[int]]:
    """Each column's name, and its component's place."""
    count = len(chances.laws)
    usual = [f"a{number}" for number in range(1, count + 1)]
    known = chances.names
    if header and not known:
        labels = chances.labels or []
        is_labelled = not is_counting(labels) and not set(header).isdisjoint(labels)
        known = labels if is_labelled or sorted(header) == sorted(labels) else None
        known = usual if sorted(header) == sorted(usual) else known
    if header and known:
        places = {name: place for place, name in enumerate(known)}
        check_unique(header, "component")
        if set(header) <= places.keys():
            return header, [places[name] for name in header]
        if not _are_numbered_alike(header, known):
            error = unknown("component", next(n for n in header if n not in places), known)
            raise InputError(f"{error} (the vectors' headings must be the components' names)")
        note(f"the columns {listed(header, 3)} were taken to be {listed(known, 3)}, in that order")
    if width != count:
        raise _wrong_width("the header" if header else "it", width, count)
    return known or header or usual, list(range(count))


def _are_numbered_alike(header: list[str], names: list[str]) -> bool:
    """The vector x1, x2, ... of the arcs a1, a2, ..."""
    numbers = [[re.sub(r"^\D+", "", name) for name in own] for own in (header, names)]
    return numbers[0] == numbers[1] and is_counting(numbers[0])


def _wrong_width(place: str, found: int, components: int) -> InputError:
    return InputError(
        f"{place} has {counted(found, 'column')}, but the probabilities have "
        f"{counted(components, 'row')}; each component needs one of each"
    )


def _entries(table: Table, columns: list[int], chances: Chances) -> tuple[list[Fraction], Codes]:
    body = table.body
    for row in np.flatnonzero(body.lengths <= max(columns, default=0))[:1].tolist():
        place = table.place(next((i for i in columns if i >= body.lengths[row]), 0), row)
        raise InputError(f"{place}: the cell is empty; give a number")
    if len(columns) == body.width:
        codes = body.codes.reshape(len(body), body.width)
    else:
        codes = body.codes[body.starts[:-1, None] + np.array(columns, np.int64)]
    cells, codes = body.distinct(codes)
    level = cache(partial(_level, table, chances))
    width = len(columns)
    return parsed(
        cells, codes, level, lambda at: table.place(columns[at % width], at // width)
    ), codes


def _level(table: Table, chances: Chances, cell: str) -> Fraction:
    if not cell:
        raise InputError("the cell is empty; give a number")
    level = non_negative(table.number(cell), "the entry")
    if chances.laws[0] is None and level not in (0, 1):
        raise InputError(
            "one probability for all suits only a matrix of 0s and 1s; "
            f"give {option('probabilities')} a row for each component"
        )
    if chances.top is not None and level > chances.top:
        raise InputError(
            f"it asks for level {number_text(level)}, but the probabilities are those of the "
            f"levels 0 to {chances.top}; head them with their own, as in p0, p{number_text(level)}"
        )
    return level
