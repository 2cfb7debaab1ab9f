"""The rows of a table as drafts of arcs or nodes, in the up-or-down, wide or long layout."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from fractions import Fraction
from itertools import pairwise
from typing import Any

from exactrel.errors import InputError, at, note, quoted
from exactrel.model.distribution import Distribution, of_shares, read_distribution
from exactrel.model.drafts import Draft
from exactrel.model.network import FIGURES
from exactrel.spelling import option
from exactrel.tables.chances import (
    UP_OR_DOWN,
    availabilities,
    fraction_marks,
    hours,
    lone_shares,
    wide_rows,
)
from exactrel.tables.headings import ROLES, TWO_WAY, folded
from exactrel.tables.limits import ARCS, LEVELS
from exactrel.tables.shares import Mending
from exactrel.tables.table import ENDS, NAME_ROLES, Table, is_missing
from exactrel.text.rationals import number_text

CHANCE_ROLES = ("probability", "distribution", *UP_OR_DOWN)

_DIRECTIONS = dict.fromkeys(("directed", "oneway", "unidirectional", "simplex", "forward"), True)
_DIRECTIONS |= dict.fromkeys((*TWO_WAY.split(), "bidirected", "mutual", "both", "bothways"), False)
_ARROWS = dict.fromkeys(("->", "-->", "→", ">"), True) | dict.fromkeys(("<->", "↔", "--"), False)
_ANSWERS = dict.fromkeys(("1", "true", "yes", "y", "x", "wahr", "ja"), True)
_ANSWERS |= dict.fromkeys(("0", "false", "no", "n", "falsch", "nein"), False)
# Columns that exactrel has no place for, and that change nothing only if each cell says 1 or yes.
UNREAD = {
    "count": "give each parallel link a row of its own",
    "in_service": "remove the rows of links that are out of service",
    "node_availability": "give the nodes a table of their own",
    "node_capacity": "give the nodes a table of their own",
}


def assign_roles(table: Table, roles: Collection[str], **others: Iterable[str]) -> None:
    """Find the columns of these roles, and leave only the probabilities of one layout."""
    words = {table.meaning(index).word for index in range(len(table.headings))}
    is_long = table.choices.get("probability") or not words.isdisjoint(ROLES["probability"])
    # Outside a long table, these are a region or a voltage.
    usual = [word for word in ROLES["capacity"] if is_long or word not in ("state", "level")]
    table.assign(roles, **{"capacity": usual} | others)
    found = _chance_roles(table)
    if chosen := found & table.choices.found:
        found = chosen
        for role in set(CHANCE_ROLES) - {"mttr", *chosen}:
            table.roles.pop(role, None)
    elif "probability" in roles:
        table.assign_levels(are_bare=not found)
    rivals: list[str] = [role for role in ("probability", "distribution") if role in found]
    rivals += [role for role in UP_OR_DOWN if role in found][:1]
    columns = [table.roles[role] for role in rivals] + list(table.levels.values())[:1]
    if len(columns) > 1:
        raise InputError(
            f"{table.place(columns[0])} and {table.place(columns[1])} both give probabilities; "
            f"remove one, or ignore the first with {table.choice(rivals[0], None)}"
        )
    if "directed" in roles and "directed" not in {*table.roles, *table.choices}:
        _find_directions(table)


def _chance_roles(table: Table) -> set[str]:
    return (table.roles.keys() & CHANCE_ROLES) - {"mttr"}


def has_chances(table: Table) -> bool:
    return bool(table.levels or _chance_roles(table))


def is_long(table: Table) -> bool:
    return {"capacity", "probability"} <= table.roles.keys()


def read_drafts(table: Table, given: Mapping[str, list[Any]]) -> list[Draft]:
    """Each has the number of its first `row`. `given` are columns that the user supplied."""
    roles = table.roles
    is_cumulative = table.options.get("cumulative")
    if not (is_long(table) or is_cumulative):
        ARCS.check(len(table))
    _check_unread(table)
    columns: dict[str, Any] = {"row": range(len(table))}
    columns |= {role: table.names(roles[role]) for role in (*NAME_ROLES, "risks") if role in roles}
    columns |= {role: table.amounts(role) for role in FIGURES if role in roles}
    if "directed" in roles:
        heading = table.meaning(roles["directed"]).word
        columns["directed"] = table.read(roles["directed"], lambda c: _is_one_way(c, heading))
    if "mttr" in roles:
        columns["repair_time"] = hours(table, "mttr")
    if "distribution" in roles:
        columns["distribution"] = table.read(roles["distribution"], _distribution)
    if is_long(table):
        columns["share"] = table.shares("probability", roles["probability"], are_raw=True)
        columns["is_exact"] = fraction_marks(table, roles["probability"])
    elif "probability" in roles:
        _check_no_levels_unread(table, columns)
        columns["availability"] = lone_shares(table, "probability")
    elif ups := availabilities(table):
        columns["availability"] = ups
    columns |= given
    drafts = [
        {key: value for key, value in zip(columns, row, strict=True) if value is not None}
        for row in zip(*columns.values(), strict=True)
    ]
    mending = Mending(table.options.get("normalize"))
    if table.levels:
        _widen(table, drafts, mending)
    elif is_long(table) or is_cumulative:
        drafts = [_of_levels(table, rows, mending) for rows in _grouped(table, drafts)]
    elif is_cumulative is None and "capacity" in roles and "from" in roles:
        _check_not_cumulative(table, drafts)
    mending.report()
    return drafts


def _distribution(cell: str) -> Distribution | None:
    return None if is_missing(cell) else read_distribution(getattr(cell, "value", None) or cell)


def _is_one_way(cell: str, heading: str) -> bool:
    if (said := _ARROWS.get(cell, _DIRECTIONS.get(folded(cell)))) is not None:
        return said
    if cell.casefold() not in _ANSWERS or heading == "direction":
        raise InputError(
            f"{quoted(cell)} is no direction; write one-way or two-way, "
            f"or ignore the column with {option('columns', {'directed': ''})}"
        )
    return _ANSWERS[cell.casefold()] != (heading in TWO_WAY.split())


def _find_directions(table: Table) -> None:
    """An unused column of words such as Directed and Undirected, like Gephi's `Type`."""
    for index in sorted(set(range(len(table.headings))) - table.used):
        cells = filter(None, table.column(index).cells)
        are_words = (folded(cell) in _DIRECTIONS or cell in ("->", "<->") for cell in cells)
        is_type = table.meaning(index).word in ("type", "edgetype", "linktype")
        if any(are_words) if is_type else next(are_words, False) and all(are_words):
            table.roles["directed"] = index
            return


def _check_unread(table: Table) -> None:
    for role in table.roles.keys() & UNREAD.keys():

        def check(cell: str, role: str = role) -> None:
            if not _ANSWERS.get(cell.casefold().removesuffix(".0")):
                raise InputError(
                    f"exactrel cannot take {quoted(cell)} into account; {UNREAD[role]}, "
                    f"or ignore the column with {table.choice(role, None)}"
                )

        table.read(table.roles[role], check)


def _check_no_levels_unread(table: Table, columns: dict[str, Any]) -> None:
    """Under `probability`, rows with the same ends may be the levels of one arc."""
    keys = list(zip(*(columns[role] for role in NAME_ROLES if role in columns), strict=True))
    if len(set(keys)) < len(keys) and (unused := table.unused_figures()):
        raise InputError(
            f"{table.place(unused[0])} may give the levels of rows that belong together; if so add "
            f"{table.choice('capacity', unused[0])}, and if each row is a link that is up or down, "
            f"add {table.choice('availability', table.roles['probability'])}"
        )


def _widen(table: Table, drafts: list[Draft], mending: Mending) -> None:
    levels = list(table.levels)
    for draft, found in zip(drafts, wide_rows(table), strict=True):
        if found is None:
            continue
        try:
            draft["distribution"] = _law(table, draft, levels, *found, mending)
            if draft.pop("capacity", None) not in (None, draft["distribution"].levels[-1]):
                raise InputError(
                    f"{table.place(table.roles['capacity'])} is not its top level; correct it, "
                    f"or ignore it with {table.choice('capacity', None)}"
                )
        except InputError as error:
            raise InputError(f"{_place(table, draft)}: {error}") from None


def _grouped(table: Table, rows: list[Draft]) -> list[list[Draft]]:
    """A row adds a level to the part with its id, else with its ends, else to the one above."""
    groups: list[list[Draft]] = []
    latest: dict[object, tuple[list[Draft], set[Fraction], list[float]]] = {}
    is_cumulative = table.options.get("cumulative")
    if "capacity" not in table.roles:
        raise InputError(f"{option('cumulative', True)} needs a column 'capacity'; add one")
    if rows and not rows[0].keys() & NAME_ROLES:
        raise InputError(
            f"{table.row_place(0)} names no arc; if a label stands in the middle of its rows, "
            "move it up to the first of them"
        )
    for row in rows:
        if "availability" in row:
            row["share"] = row.pop("availability")
        for key, role in (("capacity", "capacity"), ("share", "probability")):
            if key not in row:
                place = table.place(table.roles.get(role, table.roles["capacity"]), row["row"])
                raise InputError(f"{place}: the row has no {role}; give a number")
        ends = row.get("from"), row.get("to")
        key_of_row = row.get("id") or (ends if any(ends) else None)
        level, share = row["capacity"], float(min(abs(row["share"]), 1))
        found = latest.get(key_of_row)
        # Once its probabilities are complete, a further row with the same ends is a parallel arc.
        if found and key_of_row == ends and not is_cumulative and found[2][0] > 0.99:
            found = None if level in found[1] or share > 1.01 - found[2][0] else found
        if found is None:
            found = [], set(), [0.0]
            groups.append(found[0])
            ARCS.check(len(groups))
        latest[key_of_row] = latest[None] = found
        if all(ends):
            latest[ends] = found
        group, levels, total = found
        if level in levels:
            raise InputError(
                f"{table.row_place(row['row'])}: the arc of {table.row_place(group[0]['row'])} "
                f"already has the capacity {number_text(level)}; keep one, or give each its own id"
            )
        group.append(row)
        levels.add(level)
        LEVELS.check(len(levels))
        total[0] += share
    if len(groups) == len(rows):
        _check_single_rows(table, rows)
    return groups


def _check_single_rows(table: Table, rows: list[Draft]) -> None:
    if table.options.get("cumulative"):
        if "id" in table.roles and len({(r.get("from"), r.get("to")) for r in rows}) < len(rows):
            raise InputError(
                f"{table.place(table.roles['id'])} makes each row a link of its own; give the rows "
                f"of one link one id, or group them by their ends with {table.choice('id', None)}"
            )
    elif any(0 < row["share"] < 1 for row in rows):
        index = table.roles["probability"]
        raise InputError(
            f"{table.place(index)}: each arc has one row, so its probabilities do not sum to 1; "
            "add rows for the other levels, or for up-or-down links add "
            + table.choice("availability", index)
        )


def _of_levels(table: Table, rows: list[Draft], mending: Mending) -> Draft:
    draft = dict(rows[0])
    for row in rows[1:]:
        for key in row.keys() - {"row", "capacity", "share", "is_exact"}:
            if draft.setdefault(key, row[key]) != row[key]:
                raise InputError(
                    f"{table.place(table.roles.get(key, 0), row['row'])}: it differs from the same "
                    f"arc's in {table.row_place(draft['row'])}; make them agree, or give each arc "
                    "its own id"
                )
    rows = sorted(rows, key=lambda row: row["capacity"])
    levels, shares = ([row[key] for row in rows] for key in ("capacity", "share"))
    exact = {place for place, row in enumerate(rows) if row.get("is_exact")}
    with at(_place(table, draft)):
        draft["distribution"] = _law(table, draft, levels, shares, exact, mending)
    return {key: own for key, own in draft.items() if key not in ("capacity", "share", "is_exact")}


def _law(
    table: Table,
    draft: Draft,
    levels: list[Fraction],
    shares: list[Fraction],
    exact: set[int],
    mending: Mending,
) -> Distribution:
    if table.options.get("cumulative"):
        # In a wide table, a blank is a level that the link does not have.
        given = [pair for pair in zip(levels, shares, strict=True) if pair[1]]
        levels, tails = zip(*{Fraction(0): Fraction(1), **dict(given)}.items(), strict=True)  # type: ignore[assignment]
        shares = [tail - higher for tail, higher in pairwise([*tails, Fraction(0)])]
        if min(shares) < 0 or tails[0] != 1:
            raise InputError(
                "the chance of reaching a level must fall from 1 as the level rises; correct it, "
                f"or leave out {option('cumulative', True)}"
            )
        exact = set(range(len(shares)))
    owner = draft.get("id") or table.row_place(draft["row"])
    return of_shares(levels, mending.mended(shares, exact, owner))


def _place(table: Table, draft: Draft) -> str:
    return table.row_place(draft["row"]) + (f", arc {draft['id']}" if "id" in draft else "")


def _check_not_cumulative(table: Table, drafts: list[Draft]) -> None:
    """Parallel links whose availabilities fall as their capacities rise may be one radio link."""
    by_id = "id" in table.roles
    keys = [draft.get("id") if by_id else tuple(map(draft.get, ENDS)) for draft in drafts]
    if len(set(keys)) == len(keys):
        return
    counts = Counter(keys)
    ladders: dict[object, list[Draft]] = {}
    for key, draft in zip(keys, drafts, strict=True):
        if counts[key] > 1 and {"capacity", "availability"} <= draft.keys():
            ladders.setdefault(key, []).append(draft)
    rungs = [
        sorted((own["capacity"], -own["availability"]) for own in row) for row in ladders.values()
    ]
    steps = [(low, high) for own in rungs for low, high in pairwise(own)]
    if steps and all(low[0] < high[0] and low[1] < high[1] for low, high in steps):
        place = table.row_place(next(iter(ladders.values()))[-1]["row"])
        fix = f"if they give the chance of each capacity or more, add {option('cumulative', True)}"
        is_radio = re.search(r"(?i)modulation|\bmcs\b|\bacm\b", " ".join(table.headings))
        if is_radio or by_id or max(map(len, rungs)) > 2:
            raise InputError(
                f"{place} and the rows like it may be one link; {fix}, "
                f"and if they are parallel links, {option('cumulative', False)}"
            )
        note(f"{place} and the rows like it are parallel links, which fail each on its own; {fix}")
