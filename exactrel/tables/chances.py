"""The one reader of probabilities: those of arcs, nodes, risks and a union's components."""

from __future__ import annotations

import re
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, Literal, NamedTuple, TypeAlias

from exactrel.errors import InputError, at, note, quoted
from exactrel.spelling import option
from exactrel.tables.delimited import without_comments
from exactrel.tables.finder import ends_of, report_asides
from exactrel.tables.grid import Grid, Row, Stored
from exactrel.tables.headings import NAMES, ROLES, looks_numeric, unit_ratio
from exactrel.tables.limits import ARCS, LEVELS
from exactrel.tables.shares import Mending, is_fraction, rounding_errors, total_of
from exactrel.tables.table import Table
from exactrel.text.rationals import number_text, probability

Shares: TypeAlias = list[Fraction | None]
# What a lone probability is the chance of, if the table says so.
Event: TypeAlias = Literal["working", "failing"] | None

UP_OR_DOWN = ("availability", "unavailability", "mtbf", "mttr")
LAYOUT = "give a name and a probability in each row"
_ZERO, _ONE = Fraction(0), Fraction(1)
_OF_FAILING = (*ROLES["unavailability"], "q", "pfd")
_RATE = re.compile(r"(?i)rate|freq|lambda|λ|hazard|intensity|\bfits?\b|\bper\b(?! cent)|/")
_FAILING = re.compile(r"(?i)fail|down|outage|unavail|unreliab|ausfall")
_WORKING = re.compile(r"(?i)avail|reliab|uptime|working|success")
_PAIR = (
    r"""["']?([^\s=:,;"'{}][^=:,;"'{}\n]*?)["']? *[=:] *"?([\d.]\S*?)"?(?:[,;]? *\n|[,;] *|\s+)"""
)


class Law(NamedTuple):
    """Rising levels, and their probabilities, which sum to 1."""

    levels: list[Fraction]
    shares: list[Fraction]


class Chances(NamedTuple):
    """A `Law` for each component, or anything else that makes a distribution.

    Without `names`, a component may be asked for by its `label`: its number in a file, or its
    label in a frame. `top` is the highest level, if the levels were only counted from 0.
    """

    names: list[str] | None
    laws: list[Any]
    labels: list[str] | None = None
    event: Event = None
    top: int | None = None


def availabilities(table: Table) -> Shares | None:
    """Each row's chance of being up, from whichever of the roles `UP_OR_DOWN` the table has."""
    sources = dict(_sources(table))
    if not sources:
        return None
    (role, first), *others = sources.items()
    for other_role, other in others:
        for row, pair in enumerate(zip(first, other, strict=True)):
            given = [share for share in pair if share is not None]
            first[row] = given[0] if given else None
            if len(given) > 1 and abs(given[0] - given[1]) > max(
                rounding_errors([share])[0] for share in given
            ):
                raise InputError(
                    f"{table.place(table.roles[role], row)} and "
                    f"{table.place(table.roles[other_role])} disagree; correct one, "
                    f"or ignore the second with {table.choice(other_role, None)}"
                )
    return first


def _sources(table: Table) -> Iterator[tuple[str, Shares]]:
    roles = table.roles
    if "availability" in roles:
        yield "availability", lone_shares(table, "availability")
    if "unavailability" in roles:
        downs = lone_shares(table, "unavailability")
        yield "unavailability", [None if down is None else 1 - down for down in downs]
    if "mtbf" in roles:
        if "mttr" not in roles:
            raise InputError(
                f"{table.place(roles['mtbf'])} gives an availability only with a column MTTR; "
                f"add one, or ignore it with {table.choice('mtbf', None)}"
            )
        pairs = list(zip(hours(table, "mtbf"), hours(table, "mttr"), strict=True))
        if ("mtbf" in table.units) != ("mttr" in table.units):
            raise InputError("only one of MTBF and MTTR has a unit; give both, as in MTTR (h)")
        for row, (up, down) in enumerate(pairs):
            if up == 0 or (up is not None and down is None):
                place = table.place(roles["mttr" if up else "mtbf"], row)
                raise InputError(f"{place}: give a time to repair, and a time up above 0")
        yield "mtbf", [None if up is None else up / (up + (down or 0)) for up, down in pairs]


def hours(table: Table, role: str) -> Shares:
    times = table.amounts(role)
    with at(table.place(table.roles[role])):
        scale = unit_ratio(table.units.get(role, "h"), "h")
    return times if scale == 1 else [time and time * scale for time in times]


def lone_shares(table: Table, role: str) -> Shares:
    """A column in which each cell stands alone, and so must lie from 0 to 1."""
    index = table.roles[role]
    meaning = table.meaning(index)
    shares = table.shares(role, index)
    cells, codes = table.column(index)
    for code, row in dict(zip(codes.tolist()[::-1], range(len(shares))[::-1], strict=True)).items():
        share, is_bare = shares[row], looks_numeric(cells[code]) and "%" not in cells[code]
        try:
            if share and not 0 < share.numerator <= share.denominator:
                probability(share, f"the {role}")
            if share and is_bare and role == "availability" and meaning.unit and share * 100 <= 1:
                raise InputError(
                    f"{quoted(cells[code])} could be a probability or a percentage; "
                    "put the % sign in the cells, or take it out of the heading"
                )
            if share and is_bare and meaning == ("downtime", "", None):
                raise InputError("a downtime needs its unit; head it as in downtime (min/yr)")
        except InputError as error:
            raise InputError(f"{table.place(index, row)}: {error}") from None
    return shares


def wide_rows(table: Table) -> Iterator[tuple[list[Fraction], set[int]] | None]:
    """Each row's share of each of `table.levels`, and the places of those that are fractions."""
    indices = list(table.levels.values())
    columns = [table.shares("probability", index, are_raw=True) for index in indices]
    exact = [fraction_marks(table, index) for index in indices]
    has_fractions = any(map(any, exact))
    for row, shares in enumerate(zip(*columns, strict=True)):
        places = {at for at, marks in enumerate(exact) if marks[row]} if has_fractions else set()
        filled = [_ZERO if share is None else share for share in shares]
        yield None if all(share is None for share in shares) else (filled, places)


def fraction_marks(table: Table, index: int) -> list[bool]:
    return list(map(is_fraction, table.texts(index)))


def pair_grid(text: str) -> Grid | None:
    """Names and probabilities as in `pump=0.9`, or as Python prints a dictionary."""
    inner = without_comments(text).strip().removeprefix("{").removesuffix("}") + "\n"
    if len(inner) > 10**7 or not re.fullmatch(rf"(?>\s*{_PAIR})++\s*", inner):
        return None
    pairs = re.findall(_PAIR, inner)
    return Grid.of_text(enumerate([("name", "probability"), *pairs]), ",")


def read_chances(table: Table, *, is_for_one: bool | None = None) -> Chances:
    """A row for each component: its probability, or that of each level.

    A single row may instead have a probability for each component, unless it `is_for_one`.
    """
    ARCS.check(len(table))
    if ends_of(table):
        raise InputError("it is a table of arcs; give exactrel.load(frame).components")
    if not len(table) or (not any(map(table.has_numbers, range(table.width))) and not _held(table)):
        raise InputError(f"it holds no probabilities; {LAYOUT}")
    report_asides(table)
    table.assign(("id", "probability", *UP_OR_DOWN), id=NAMES, unavailability=_OF_FAILING)
    named_roles = table.roles.keys() - {"id"}
    if chosen := named_roles & table.choices.found:
        table.roles = {role: at for role, at in table.roles.items() if role in {"id", *chosen}}
    if "id" not in table.roles and "id" not in table.choices and _starts_with_names(table):
        table.roles["id"] = 0
    elif table.width > 1 and table.header and not table.heading(0) and table.counts_rows(0):
        table.taken.add(0)
    is_counted = _is_counted(table)
    table.assign_levels(are_bare=not (named_roles or is_counted))
    figures = [*table.levels.values(), *table.unused_figures()]
    if not table.header or is_counted:
        figures = [index for index in range(table.width) if index not in table.used]
    if len(table) == 1 and not named_roles and _runs_along(table, figures, is_for_one):
        return read_chances(_turned(table, figures, is_counted))
    names = _names(table)
    labels = _labels(table)
    if held := _held(table):
        return Chances(names, held, labels)
    if len(table.levels) > 1 or (len(figures) > 1 and (not table.header or is_counted)):
        if named_roles:
            raise InputError(f"{table.place(figures[0])} is one of several kinds of probability")
        top = None if table.levels else len(figures) - 1
        table.levels = table.levels or {Fraction(n): index for n, index in enumerate(figures)}
        return Chances(names, _laws(table, names), labels, None, top)
    return _up_or_down(table, figures)._replace(names=names, labels=labels)


def _held(table: Table) -> list[Any]:
    """A Series may hold whatever a list of components does."""
    cells = table.texts(table.width - 1)
    if not any(isinstance(cell, Stored) and cell.value is not None for cell in cells):
        return []
    return [
        getattr(cell, "value", None) if not looks_numeric(cell) else str(cell) for cell in cells
    ]


def _is_counted(table: Table) -> bool:
    """Whether the headings are only the 0, 1, 2, ... that pandas gives."""
    headings = table.headings[table.heading(0) in ("id", "") :]
    return bool(headings) and headings == [str(number) for number in range(len(headings))]


def _starts_with_names(table: Table) -> bool:
    cells = table.column(0).cells
    if table.width == 1 or 0 in table.used or not all(cells):
        return False
    numbers = list(filter(looks_numeric, cells))
    if table.header and not table.heading(0):
        return not all(map(str.isdecimal, cells))
    if len(numbers) < len(cells):
        return all(map(str.isdecimal, numbers))
    # Numbered components: no probability of level 0 is 2, or 1 beside another above 0.
    is_numbering = all(map(str.isdecimal, cells)) and table.meaning(0).level is None
    is_beside_shares = not set(table.column(1).cells) <= {"0", "1", ""}
    return is_numbering and table.width == 2 and (is_beside_shares or not set(cells) <= {"0", "1"})


def _names(table: Table) -> list[str] | None:
    if (index := table.roles.get("id")) is None:
        return None
    names = table.filled(index, table.names(index), "give a name")
    rows: dict[str, int] = {}
    for row, name in enumerate(names):
        if rows.setdefault(name, row) != row:
            place = table.row_place(row)
            raise InputError(f"{place}: {quoted(name)} has a probability already; keep one")
    return names


def _labels(table: Table) -> list[str]:
    if 0 in table.taken:
        return table.texts(0)
    frame = table.body.frame
    if frame is None or not frame.index.is_unique or frame.index.inferred_type != "integer":
        return [str(number) for number in range(1, len(table) + 1)]
    return list(map(str, frame.index[table.body.numbers]))


def _runs_along(table: Table, figures: list[int], is_for_one: bool | None) -> bool:
    if len(figures) < 2 or "id" in table.roles or _ZERO in table.levels or is_for_one:
        return False
    if table.header and not table.levels and not _is_counted(table):
        return True
    shares = [table.shares("probability", index)[0] or _ZERO for index in figures]
    return total_of(shares) != 1 or (is_for_one is False and not table.levels)


def _turned(table: Table, figures: list[int], is_counted: bool) -> Table:
    """One row, as a column."""
    row = table.body.row(0)
    is_named = table.header is not None and not is_counted
    rows = [Row(row.number, [table.heading(i)] * is_named + [row.cell(i)]) for i in figures]
    header = Row(0, ["name"] * is_named + ["probability"])
    turned = Table(Grid.of_cells(rows, separator=table.body.separator), header, table.options)
    turned.row_place = lambda at: table.place(figures[at], 0)
    return turned


def _laws(table: Table, names: list[str] | None) -> list[Law]:
    LEVELS.check(len(table.levels))
    for index in table.unused_figures():
        if not table.heading(index):
            raise InputError(f"{table.place(index)} has numbers and no heading; give it one")
    mending = Mending(table.options.get("normalize"))
    levels = list(table.levels)
    laws = []
    for row, found in enumerate(wide_rows(table)):
        owner = names[row] if names else table.row_place(row)
        with at(table.row_place(row)):
            shares = mending.mended(*(found or ([], set())), owner)
        laws.append(Law(levels, shares))
    mending.report()
    return laws


def _up_or_down(table: Table, figures: list[int]) -> Chances:
    """A single column gives the chance of level 1, or of the level in its heading."""
    level = next(iter(table.levels), _ONE)
    roles = [role for role in ("probability", *UP_OR_DOWN) if role in table.roles]
    if not roles or table.levels:
        roles = [_lone_role(table, figures)]
    for index in table.unused_figures():
        if not table.heading(index):
            row = list(map(looks_numeric, table.texts(index))).index(True)
            raise InputError(f"{table.row_place(row)}: it has more numbers than expected; {LAYOUT}")
    event: Event = {"probability": None, "unavailability": "failing"}.get(roles[0], "working")
    if event is None and len(roles) > 1:
        raise _which_column(table, [table.roles[role] for role in roles])
    shares = availabilities(table) if event else lone_shares(table, "probability")
    if shares is None:
        raise InputError(f"{table.place(table.roles['mttr'])} needs a column MTBF; add one")
    ups = table.filled(table.roles[roles[0]], shares, "give a number")
    if level != 1:
        note(f"read each probability as a component's chance of level {number_text(level)}")
    laws = [Law([_ZERO, level or _ONE], [1 - up, up] if level else [up, 1 - up]) for up in ups]
    return Chances(None, laws, None, event, None if table.levels else 1)


def _lone_role(table: Table, figures: list[int]) -> str:
    """The only column of numbers. Its heading, or the title, may say what they are."""
    if len(figures) != 1 or table.roles.keys() - {"id"}:
        raise _which_column(table, figures)
    (index,) = figures
    said = "" if table.levels else table.heading(index) or table.title
    if _RATE.search(said):
        raise InputError(
            f"{quoted(said)} is a rate, and no probability; convert it, or take its numbers "
            f"as they stand with {table.choice('probability', index)}"
        )
    if not table.header and re.search(r"(?:^|[^\d ]) *%|percent", said):
        table.headings = [""] * index + ["%"]
    role = "availability" if _WORKING.search(said) else "probability"
    role = "unavailability" if _FAILING.search(said) else role
    table.roles[role] = index
    return role


def _which_column(table: Table, indices: list[int]) -> InputError:
    choice = table.choice("probability", indices[-1] if indices else 1)
    return InputError(
        f"{table.row_place(0)}: it is not clear which column holds the probability; "
        f"{LAYOUT}, or choose one, as with {choice}"
    )


def oriented(
    chances: Chances, sense: str | None, failure: bool | None, *, are_sets: bool
) -> tuple[Chances, str]:
    """The chances and the sense with which each vector asks for what the user means.

    A table that says what its probabilities are the chance of has them with level 1 as working.
    """
    if chances.event == "failing" and sense != "at-most" and failure is None:
        raise InputError(
            "its probabilities are those of failing; say whether these are cut sets, with "
            f"{option('failure', True)}, or path sets, with {option('failure', False)}"
        )
    if not (failure and chances.event) or sense == "at-most":
        return chances, sense or "at-least"
    if chances.event == "failing":
        laws = [Law(levels, shares[::-1]) for levels, shares in chances.laws]
        return chances._replace(laws=laws), "at-least"
    if not (are_sets or sense):
        raise InputError(
            "its probabilities are those of working, so more of a component cannot bring a "
            f"failure; if these are the greatest states that fail, add {option('sense', 'at-most')}"
        )
    return chances, sense or "at-most"
