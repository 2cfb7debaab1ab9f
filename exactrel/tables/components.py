"""The table of a union's components or of shared risks, which may lack headings and names."""

from __future__ import annotations

import re
from fractions import Fraction
from typing import Any, Literal, NamedTuple

from exactrel.errors import InputError, note, quoted
from exactrel.spelling import option
from exactrel.tables.finder import report_asides
from exactrel.tables.grid import Grid, Row
from exactrel.tables.headings import KNOWN, NAMES, ROLES, is_counting, looks_numeric
from exactrel.tables.layouts import CHANCE_ROLES, Draft, assign_roles, chance_column, read_drafts
from exactrel.tables.shares import Law, total_of
from exactrel.tables.table import SCALE_IN_TITLE, Table
from exactrel.text.rationals import number_text

LAYOUT = "give a name and a probability in each row"
_OF_FAILING = (*ROLES["unavailability"], "q", "pfd")
_RATE = re.compile(r"(?i)rate|freq|lambda|λ|hazard|intensity|\bfits?\b|\bper\b(?! cent)|/")
_FAILING = re.compile(r"(?i)fail|down|outage|unavail|unreliab|ausfall")
_WORKING = re.compile(r"(?i)avail|reliab|uptime|working|success")


class Chances(NamedTuple):
    """A `Law` for each component, or anything else that makes a distribution.

    Without `names`, a component may be asked for by its `label`: its number in a file, or its
    label in a frame. `top` is the highest level, if the levels were only counted from 0.
    The `event` is what a lone probability is the chance of, if the table says so.
    """

    names: list[str] | None
    laws: list[Any]
    labels: list[str] | None = None
    event: Literal["working", "failing"] | None = None
    top: int | None = None


def read_chances(table: Table, *, is_for_one: bool | None = None) -> Chances:
    """A row for each component: its probability, or that of each level.

    A single row may instead have a probability for each component, unless it `is_for_one`.
    """
    if table.ends:
        raise InputError("it is a table of arcs; give exactrel.load(frame).components")
    # A Series may hold whatever a list of components does.
    last = table.column(table.width - 1).cells if len(table) else []
    if any(getattr(cell, "value", None) is not None for cell in last):
        table.roles["distribution"] = table.width - 1
    elif not any(map(table.has_numbers, range(table.width))):
        raise InputError(f"it holds no probabilities; {LAYOUT}")
    report_asides(table)
    has_labels = bool(table.header) and not table.heading(0) and table.width > 1
    # pandas heads nameless columns 0, 1, 2, ...
    if is_counting(table.headings[table.heading(0) in ("id", "") :], starts=[0]):
        table.headings = table.headings[:1] if table.heading(0) == "id" else []
    is_headed = len(table.headings) >= table.width or bool(table.headings[1:])
    assign_roles(table, ("id", *CHANCE_ROLES, "capacity"), id=NAMES, unavailability=_OF_FAILING)
    labels = _labels(table, has_labels)
    if "id" not in {*table.roles, *table.choices} and _starts_with_names(table, has_labels):
        table.roles["id"] = 0
    others = sorted(set(range(table.width)) - table.used)
    figures = [*table.levels.values(), *(table.unused_figures() if is_headed else others)]
    if len(table) == 1 and _runs_along(table, figures, is_for_one):
        return read_chances(_turned(table, figures))
    given, top = _settle_roles(table, figures, is_headed)
    for index in (index for index in table.unused_figures() if not table.heading(index)):
        row = list(map(bool, table.texts(index))).index(True)
        raise InputError(f"{table.row_place(row)}: it has more numbers than headings; {LAYOUT}")
    drafts = read_drafts(table, given, ["distribution", *table.roles.keys() & {"id"}])
    names = [draft["id"] for draft in drafts] if "id" in table.roles else None
    event: Any = "working" if table.roles.keys() & {"availability", "mtbf"} else None
    event = event or ("failing" if "unavailability" in table.roles and not given else None)
    return Chances(names, list(map(_law, drafts)), labels, event, top)


def _law(draft: Draft) -> Any:
    if "distribution" in draft:
        return draft["distribution"]
    level = draft.get("capacity", 1)
    up = draft["availability"] if level else Fraction(0)
    return Law([Fraction(0), Fraction(level or 1)], [1 - up, up])


def _labels(table: Table, has_labels: bool) -> list[str]:
    if has_labels and table.counts_rows(0):
        table.taken.add(0)
        return table.texts(0)
    frame = table.body.frame
    if frame is None or not frame.index.is_unique or frame.index.inferred_type != "integer":
        return [str(number) for number in range(1, len(table) + 1)]
    return list(map(str, frame.index[table.body.numbers]))


def _starts_with_names(table: Table, has_labels: bool) -> bool:
    cells = table.column(0).cells
    if table.width == 1 or 0 in table.used or not all(cells):
        return False
    numbers = list(filter(looks_numeric, cells))
    if has_labels or not all(map(str.isdecimal, numbers)) or len(numbers) < len(cells):
        return has_labels or all(map(str.isdecimal, numbers))
    # Numbered components: no probability of level 0 is 2, or 1 beside another above 0.
    return table.width == 2 and not {*cells, *table.column(1).cells} <= {"0", "1", ""}


def _runs_along(table: Table, figures: list[int], is_for_one: bool | None) -> bool:
    if len(figures) < 2 or table.roles or 0 in table.levels or is_for_one:
        return False
    if table.headings and not table.levels:
        return True
    shares = [table.shares("probability", index)[0] or Fraction(0) for index in figures]
    return total_of(shares) != 1 or (is_for_one is False and not table.levels)


def _turned(table: Table, figures: list[int]) -> Table:
    """One row, as a column."""
    row, is_named = table.body.row(0), bool(table.headings)
    rows = [Row(row.number, [table.heading(i)] * is_named + [row.cell(i)]) for i in figures]
    header = Row(0, ["name"] * is_named + ["probability"])
    turned = Table(Grid.of_cells(rows, separator=table.body.separator), header, table.options)
    turned.row_place = lambda at: table.place(figures[at], 0)
    return turned


def _settle_roles(
    table: Table, figures: list[int], is_headed: bool
) -> tuple[dict[str, list[Any]], int | None]:
    """Give the numbers roles where their headings gave none. Gives any capacities, and the top."""
    if len(table.levels) == 1:
        level, index = table.levels.popitem()
        note(f"read each probability as a component's chance of level {number_text(level)}")
        table.roles["probability" if level else "unavailability"] = index
        return {"capacity": [level or 1] * len(table)}, None
    if chance_column(table) is not None:
        return {}, None if table.levels or table.roles.keys() & {"capacity", "distribution"} else 1
    if len(figures) > 1 and not is_headed:
        table.levels = {Fraction(level): index for level, index in enumerate(figures)}
        return {}, len(figures) - 1
    index = figures[0] if figures else table.width - 1
    said = table.heading(index) or table.title
    choice = table.choice("probability", index)
    if len(figures) != 1 or table.meaning(index).word in KNOWN:
        raise InputError(f"it is not clear which column holds the probability; name it: {choice}")
    if _RATE.search(said):
        raise InputError(
            f"{quoted(said)} is a rate, and no probability; convert it, or take its numbers "
            f"as they stand with {choice}"
        )
    if not table.header and (unit := SCALE_IN_TITLE.search(said)):
        table.headings = [""] * index + [f"({unit[1] or unit[2]})"]
    role = "availability" if _WORKING.search(said) else "probability"
    table.roles["unavailability" if _FAILING.search(said) else role] = index
    return {}, 1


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
