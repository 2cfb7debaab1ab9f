"""A grid's body under its headings, read a column at a time. Errors name the row and column."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from functools import partial

from exactrel.errors import InputError, at, note, quoted
from exactrel.spelling import option
from exactrel.tables.grid import Column, Grid, Row, Value, parsed
from exactrel.tables.headings import (
    CORNERS,
    ROLES,
    Heading,
    check_unit,
    folded,
    looks_numeric,
    read_heading,
    share_scale,
)
from exactrel.tables.limits import LEVELS
from exactrel.tables.numbers import NumberReader, without_unit
from exactrel.tables.options import Choices, ReadOptions
from exactrel.tables.shares import denoised_short_of_one, is_fraction
from exactrel.text.csv_cells import unguarded
from exactrel.text.names import as_name
from exactrel.text.rationals import non_negative, number_text, probability

ENDS = ("from", "to")
NAME_ROLES = ("id", *ENDS)
_SHEET_ERROR = re.compile(r"#(?:N/A|(?:REF|VALUE|DIV/0|NUM|NULL|SPILL|CALC)!|NAME\?)")
_PLACEHOLDERS = {"n/a", "-", "\N{EN DASH}", "\N{EM DASH}", "?"}
_MISSING = {"", "nan", "none", "null", "na", *_PLACEHOLDERS} - {"?"}
SCALE_IN_TITLE = re.compile(r"(?i)[^\d\s] *(%)|\b(percent|ppm|(?:min|h)/y(?:ea)?r)\b")
_BY_NUMBER = re.compile(r"(?:column ?)?([1-9]\d{0,5})", re.ASCII | re.IGNORECASE)


def is_missing(cell: str) -> bool:
    return cell.casefold() in _MISSING


def cell_name(cell: str) -> str:
    if _SHEET_ERROR.fullmatch(cell):
        raise InputError(f"{cell} is a spreadsheet's error, and no name; mend its formula")
    if cell.casefold() in _PLACEHOLDERS:
        raise InputError(f"{quoted(cell)} stands for a name that is missing; give the name")
    return as_name(unguarded(cell), "the cell")


class Table:
    """`roles` and `levels` give the column of each role, and of each level of a wide table.

    A table without a `header` has no headings. The `title` is the text above it and below it.
    """

    def __init__(
        self, body: Grid, header: Row | None, options: ReadOptions, title: str = ""
    ) -> None:
        self.body = body
        self.header = header
        self.headings = list(header.cells) if header else []
        self.title = title
        self.options = options
        self.asides: list[Row] = []
        self.ends: tuple[int, ...] = ()  # The columns of a link's two ends, if both are headed.
        self.roles: dict[str, int] = {}
        self.levels: dict[Fraction, int] = {}
        self.units: dict[str, str] = {}
        self.taken: set[int] = set()  # Columns that are used without a role.
        self.row_place: Callable[[int], str] = lambda row: body.place(int(body.numbers[row]))
        columns = options.get("columns")
        self.choices = columns if isinstance(columns, Choices) else Choices(columns)
        self.numbers = NumberReader(self._figures, options.get("decimal"), body.separator)
        self._columns: dict[int, Column] = {}
        self._has_told_of_noise = False

    def __len__(self) -> int:
        return len(self.body)

    @property
    def width(self) -> int:
        return max(len(self.headings), self.body.width)

    @property
    def used(self) -> set[int]:
        return {*self.roles.values(), *self.levels.values(), *self.taken}

    def heading(self, index: int) -> str:
        return self.headings[index] if index < len(self.headings) else ""

    def meaning(self, index: int) -> Heading:
        return read_heading(self.heading(index))

    def column(self, index: int) -> Column:
        if index not in self._columns:
            self._columns[index] = self.body.column(index)
        return self._columns[index]

    def add(self, heading: str, column: Column) -> None:
        """A further column, after all the others."""
        self._columns[self.width] = column
        self.headings += [""] * (self.width - len(self.headings)) + [heading]

    def place(self, index: int, row: int | None = None) -> str:
        column = f"column {quoted(self.heading(index)) if self.heading(index) else index + 1}"
        return column if row is None else f"{self.row_place(row)}, {column}"

    def choice(self, role: str, index: int | None) -> str:
        """The option that gives this column the role, or with None no column."""
        heading = "" if index is None else self.heading(index) or f"column{index + 1}"
        return option("columns", {role: heading})

    # Which column holds what

    def assign(self, roles: Iterable[str], **others: Iterable[str]) -> None:
        """Give each role the column that the user named, or else one with a usual heading.

        `others` are a role's headings, where they are not the usual ones.
        """
        self.choices.headings |= dict.fromkeys(filter(None, self.headings))
        wanted = [role for role in roles if role not in self.roles]
        for role in wanted:
            index = self._chosen(role)
            if index is not None and index not in self.roles.values():
                self.roles[role] = index
                self.choices.found.add(role)
        by_word: dict[str, list[int]] = {}
        for index, meaning in enumerate(self.meanings):
            by_word.setdefault(meaning.word, []).append(index)
        for role in wanted:
            if role not in self.roles and self.choices.get(role) != "":
                words = dict.fromkeys(others.get(role, ROLES[role]))
                ranked = enumerate(by_word.get(word, ()) for word in words)
                free = [(rank, i) for rank, own in ranked for i in own if i not in self.used]
                if free:
                    self.roles[role] = self._best(role, free)

    def assign_levels(self, *, are_bare: bool) -> None:
        """Columns headed p0, P(1), ...; or else `state 0` or 0, 1, ... if they may be bare."""
        used = self.used
        found = {i: own.level for i, own in enumerate(self.meanings) if i not in used}
        levels = {index: level for index, level in found.items() if level is not None}
        named = [index for index in levels if self.headings[index][0].isalpha()]
        named *= are_bare or any(self.headings[index][0] in "pP" for index in named)
        LEVELS.check(len(levels))
        for index in sorted(named or (levels if are_bare else ()), key=levels.__getitem__):
            if self.levels.setdefault(levels[index], index) != index:
                raise InputError(f"{self.place(index)} repeats a capacity level; keep one column")

    @property
    def meanings(self) -> list[Heading]:
        return list(map(read_heading, self.headings))

    def is_chosen(self, role: str) -> bool:
        return self._chosen(role) is not None

    def _chosen(self, role: str) -> int | None:
        """An end holds no figure, so a column of that number is meant in another table."""
        index = self.named(self.choices[role]) if self.choices.get(role) else None
        return None if index in self.ends and role not in NAME_ROLES else index

    def named(self, wanted: str) -> int | None:
        """The column with this heading, or else with this number, as in `column3`."""
        if wanted in self.headings:
            return self.headings.index(wanted)
        for index, heading in enumerate(self.headings):
            if folded(wanted) and folded(wanted) in (folded(heading), self.meaning(index).word):
                return index
        number = _BY_NUMBER.fullmatch(wanted)
        return int(number[1]) - 1 if number and int(number[1]) <= self.width else None

    def _best(self, role: str, ranked: list[tuple[int, int]]) -> int:
        (rank, best), *others = ranked
        # Guessing between two columns of numbers could change the answer; between names it shows.
        if others and (rank == others[0][0] or (rank and role not in NAME_ROLES)):
            first, second = (f"{i + 1} ({quoted(self.heading(i))})" for _, i in ranked[:2])
            raise InputError(
                f"columns {first} and {second} could both be {role!r}; "
                f"rename one, or choose with {option('columns', {role: 'HEADING'})}"
            )
        return best

    def has_numbers(self, index: int) -> bool:
        return any(map(looks_numeric, self.column(index).cells))

    def counts_rows(self, index: int) -> bool:
        """Whether a column only numbers the rows, as an index or a column `No.` does."""
        cells = self.column(index).cells
        is_distinct = len(cells) == len(self) and all(map(str.isdecimal, cells))
        return is_distinct and self.meaning(index).word in CORNERS

    def unused_figures(self) -> list[int]:
        """The columns of numbers that have no role."""
        unused = sorted(set(range(self.width)) - self.used)
        return [
            index
            for index in unused
            if any(map(looks_numeric, without_unit(self.column(index).cells)[0]))
            and not (index == 0 and self.counts_rows(index))
        ]

    # What the cells hold

    def read(
        self, index: int, parse: Callable[[str], Value], cells: list[str] | None = None
    ) -> list[Value | None]:
        """The value in each row, or None where that is empty. Each distinct cell is parsed once."""
        own, codes = self.column(index)
        place = partial(self.place, index)
        values = parsed(cells or own, codes, lambda cell: parse(cell) if cell else None, place)
        return list(map(values.__getitem__, codes.tolist()))

    def texts(self, index: int) -> list[str]:
        cells, codes = self.column(index)
        return list(map(cells.__getitem__, codes.tolist()))

    def amounts(self, role: str) -> list[Fraction | None]:
        """A column of capacities, times or costs, whose unit then stands in `units`."""
        index = self.roles[role]
        cells, unit = self._bare_cells(index)
        with self._taking(role, index):
            check_unit(role, unit)
            self.units |= {role: unit} if unit else {}

        def amount(cell: str) -> Fraction | None:
            return None if is_missing(cell) else non_negative(self.number(cell), role)

        try:
            return self.read(index, amount, cells)
        except InputError as error:
            if any(map(looks_numeric, cells)):
                raise
            raise InputError(
                f"{error}, or ignore the column with {self.choice(role, None)}"
            ) from None

    def shares(self, role: str, index: int, *, are_raw: bool = False) -> list[Fraction | None]:
        """A column of probabilities. Raw ones are checked and mended later, with their row."""
        cells, unit = self._bare_cells(index)
        scale = Fraction(1)
        if unit in (">=", "cumulative"):
            if not self.options.get("cumulative"):
                raise InputError(f"{self.place(index)} needs {option('cumulative', True)}; add it")
            unit = ""
        with self._taking(role, index):
            scale = share_scale(unit)
            if not (unit or "%" in "".join(cells)) and (said := SCALE_IN_TITLE.search(self.title)):
                raise InputError(f"the title says {quoted(said[1] or said[2])}, and it does not")
        read = self.numbers.read if are_raw else self.number
        word = self.meaning(index).word
        is_scaled, is_rare = scale != 1, scale * 1000 <= 1

        def share(cell: str) -> Fraction | None:
            if is_missing(cell):
                return None
            is_bare = "%" not in cell
            value = scale * read(cell, is_rare) if is_scaled and is_bare else read(cell, False)
            if is_bare and role == "availability" and is_scaled and 0 < value * 100 <= 1:
                raise InputError(
                    f"{quoted(cell)} could be a probability or a percentage; "
                    "put the % sign in the cells, or take it out of the heading"
                )
            if is_bare and word in ("downtime", "outage") and not unit:
                raise InputError(f"it needs its unit; head it as in {word} (min/yr)")
            return value if are_raw else probability(value, f"the {role}")

        return self.read(index, share, cells)

    def number(self, cell: str, can_group: bool = True) -> Fraction:
        """A cell's number, without binary noise."""
        written = self.numbers.read(cell, can_group)
        clean = written if is_fraction(cell) else denoised_short_of_one(written)
        if clean is not written and clean != written and not self._has_told_of_noise:
            self._has_told_of_noise = True
            note(f"removed binary noise: {number_text(written)} was read as {number_text(clean)}")
        return clean

    def _bare_cells(self, index: int) -> tuple[list[str], str]:
        """The distinct cells without a unit that all have, and the column's unit."""
        cells, own = without_unit(self.column(index).cells)
        headed = self.meaning(index).unit
        if own and headed and folded(own) != folded(headed):
            raise InputError(f"{self.place(index)}: its cells are in {quoted(own)}; keep one unit")
        return cells, headed or own

    @contextmanager
    def _taking(self, role: str, index: int) -> Iterator[None]:
        """A unit that is not understood is refused, unless the user has named the column."""
        try:
            with at(self.place(index)):
                yield
        except InputError as error:
            if not self.is_chosen(role):
                raise InputError(
                    f"{error}; put a known unit in the heading, or take the numbers as they stand "
                    f"with {self.choice(role, index)}"
                ) from None

    def _figures(self) -> Iterator[str]:
        """The cells that may show which decimal mark is in use."""
        names = {self.roles.get(role) for role in NAME_ROLES}
        for index in set(range(self.width)) - names:
            yield from without_unit(self.column(index).cells)[0]
