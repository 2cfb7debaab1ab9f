"""A union whose probabilities come apart from it: a matrix of vectors, sets, or a DNF file."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import Any

from exactrel.errors import InputError, at, note, quoted
from exactrel.formats.source import IN_ROWS, Format, Source
from exactrel.model import Network, Union
from exactrel.model.distribution import with_chance
from exactrel.spelling import option
from exactrel.tables.components import Chances, read_chances
from exactrel.tables.delimited import COMMENT, pair_grid, without_top
from exactrel.tables.finder import find_table
from exactrel.tables.frames import frame_sets
from exactrel.tables.grid import Grid
from exactrel.tables.headings import looks_numeric
from exactrel.tables.sets import NamedSets, read_sets, set_grid
from exactrel.tables.table import Table
from exactrel.tables.vectors import if_sets

Reader = Callable[[Source], Network | Union]
_NO_PLAIN_SHARE = re.compile(r"(?i)\b(rates?|lambda|percent(?:ages?)?|ppm)\b|(?:\bin |[(\[])(%)")
_TRUTHS = {"True": "1", "TRUE": "1", "true": "1", "False": "0", "FALSE": "0", "false": "0"}


def read_union(source: Source, read_problem: Reader) -> Union:
    """`read_problem` reads a whole network or union, whose components may be the probabilities."""
    options: Any = source.options
    failure = options.get("failure")
    with at(source.label):
        source.refuse("risks", "nodes")
        kind = source.format
        if kind not in (*IN_ROWS, Format.DNF):
            raise InputError(f"it is {kind}, not a matrix; leave out {option('probabilities')}")
        table = _vector_table(source) if kind in IN_ROWS and not options.get("sets") else None
    given = source.companion("probabilities")
    chances: Any = None
    if isinstance(given, Source):
        given.options["cumulative"] = options.get("cumulative")
        with at(given.label):
            chances = _chances(given, table, read_problem)
    elif given is not None:
        with at(option("probabilities")):
            chances = with_chance(given).at_least(1)
    with at(source.label):
        vectors: Any = table
        if kind is Format.DNF:
            from exactrel.formats.dnf import FAILURE, read_dnf

            chances, vectors = read_dnf(source.text, chances)
            failure = True if failure is None and f"{FAILURE}\n" in source.text else failure
        elif chances is None:
            raise InputError(
                f"sets need {option('probabilities')}: one number for all, "
                "or a table of names and probabilities"
            )
        elif table is None:
            vectors = _sets(source, chances)
        try:
            return Union(chances, vectors, options.get("sense"), failure=failure)
        except InputError as error:
            # A matrix of vectors nearly always holds a 0, and sets of names hardly ever do.
            may_be_sets = table is not None and "0" not in table.body.cells
            is_advised = may_be_sets and if_sets() not in str(error)
            raise InputError(f"{error}; {if_sets()}" if is_advised else str(error)) from None


def chance_table(source: Source) -> Table:
    """The table of a file that holds probabilities."""
    pairs = None if source.format in (Format.WORKBOOK, Format.FRAME) else pair_grid(source.text)
    grid = pairs or source.grid(_has_shares, of_shares=True)
    table = find_table(grid, source.options, of_shares=True)
    if source.format is Format.TEXT and (pairs or not table.header):
        _check_comments(source.text, table)
    return table


def _check_comments(text: str, table: Table) -> None:
    """Without headings, a comment may be all that says what the numbers are."""
    said = _NO_PLAIN_SHARE.search("\n".join(COMMENT.findall(text[:4000])))
    is_marked = any("%" in cell for cell in table.body.cells)
    if said and table.width <= 2 and not (is_marked or table.is_chosen("probability")):
        raise InputError(
            f"a comment says {quoted(said[1] or said[2])}; give probabilities and remove it, or "
            f"take the numbers as they stand with {table.choice('probability', table.width - 1)}"
        )


def _has_shares(grid: Grid) -> bool:
    return not all(map(str.isdigit, filter(looks_numeric, grid.cells)))


def _lacks_shares(grid: Grid) -> bool:
    return bool(len(grid)) and not _has_shares(grid)


def _vector_table(source: Source) -> Table:
    def has_levels(grid: Grid) -> bool:
        return _lacks_shares(grid) and any(map(looks_numeric, grid.cells))

    grid = source.grid(has_levels)
    grid = replace(grid, cells=[_TRUTHS.get(cell, cell) for cell in grid.cells])
    return find_table(grid, source.options | {"columns": None})


def _chances(source: Source, vectors: Table | None, read_problem: Reader) -> Chances:
    table = chance_table(source) if source.format in IN_ROWS else None
    if table is not None and not table.ends:
        return read_chances(table, is_for_one=None if vectors is None else vectors.width == 1)
    problem = read_problem(source)
    event: Any = "working" if isinstance(problem, Network) else None
    return Chances([part.id for part in problem.components], list(problem.components), None, event)


def _sets(source: Source, chances: Chances | Fraction) -> NamedSets:
    known = None
    if isinstance(chances, Chances):
        known = dict.fromkeys(chances.names or chances.labels or ())
        if not chances.names:
            note(f"the probabilities have no names, so they go by number from {next(iter(known))}")
    if source.format is Format.FRAME:
        grid = frame_sets(source.content)
    elif source.format is Format.WORKBOOK:
        # A cell may hold a whole set, so the rows become lines with the same numbers.
        sheet = source.grid(_lacks_shares)
        lines = {row.number: ",".join(row.filled).replace("\n", " ") for row in sheet.rows()}
        text = "\n".join(lines.get(number, "") for number in range(1, max(lines, default=0) + 1))
        grid = set_grid(text, known, has_cells=sheet.width > 1)
    else:
        source.refuse("sheet")
        grid = set_grid(without_top(source.text, source.options.get("skip_rows")), known)
    return read_sets(grid, known, source.options)
