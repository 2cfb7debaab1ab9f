"""The one reader of parts: arcs, nodes, risks and components, up or down, wide or long."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from fractions import Fraction
from functools import partial
from itertools import compress, pairwise
from typing import Any, TypeAlias

from exactrel.errors import InputError, at, note, quoted
from exactrel.spelling import option
from exactrel.tables.headings import FIGURES, ROLES, TWO_WAY, folded, unit_ratio
from exactrel.tables.limits import ARCS, LEVELS
from exactrel.tables.shares import Law, Mending, is_fraction, rounding_errors
from exactrel.tables.table import ENDS, NAME_ROLES, Table, cell_name, is_missing
from exactrel.text.rationals import number_text

# Only what was given of a part, under a network file's keys. The `capacity` is the one level of a
# part that is up or down, and any other has a `distribution`.
Draft: TypeAlias = dict[str, Any]

UP_OR_DOWN = ("availability", "unavailability", "mtbf")
CHANCE_ROLES = ("probability", "distribution", *UP_OR_DOWN)
# Columns that exactrel has no place for, and that change nothing only if each cell says 1 or yes.
UNREAD = {
    "count": "give each parallel link a row of its own",
    "in_service": "remove the links that are out of service",
    "node_availability": "give the nodes a table of their own",
    "node_capacity": "give the nodes a table of their own",
}

_ZERO = Fraction(0)
_DIRECTIONS = dict.fromkeys(("directed", "oneway", "unidirectional", "simplex", "forward"), True)
_DIRECTIONS |= dict.fromkeys((*TWO_WAY, "bidirected", "mutual", "both", "bothways"), False)
_DIRECTIONS |= {"->": True, "→": True, "<->": False, "↔": False}
_ANSWERS = dict.fromkeys(("1", "true", "yes", "y", "x", "wahr", "ja"), True)
_ANSWERS |= dict.fromkeys(("0", "false", "no", "n", "falsch", "nein"), False)


def assign_roles(table: Table, roles: Collection[str], **others: Iterable[str]) -> None:
    """Find the columns of these roles, and leave only the probabilities of one layout."""
    words = {meaning.word for meaning in table.meanings}
    is_long = table.choices.get("probability") or not words.isdisjoint(ROLES["probability"])
    # Outside a long table, these are a region or a voltage.
    usual = [word for word in ROLES["capacity"] if is_long or word not in ("state", "level")]
    table.assign([*roles, "mttr"], **{"capacity": usual} | others)
    found = [role for role in CHANCE_ROLES if role in table.roles]
    if any(map(table.is_chosen, found)):
        for role in found:
            if not table.is_chosen(role):
                del table.roles[role]
    elif "probability" in roles:
        table.assign_levels(are_bare=not found)
    rivals = [role for role in found if role in table.roles and role not in UP_OR_DOWN]
    rivals += [role for role in UP_OR_DOWN if role in table.roles][:1]
    columns = [table.roles[role] for role in rivals] + list(table.levels.values())[:1]
    if len(columns) > 1:
        raise InputError(
            f"{table.place(columns[0])} and {table.place(columns[1])} both give probabilities; "
            f"remove one, or ignore the first with {table.choice(rivals[0], None)}"
        )
    if "directed" in roles and "directed" not in {*table.roles, *table.choices}:
        _find_directions(table)


def chance_column(table: Table) -> int | None:
    """The first column that gives probabilities."""
    columns = (table.roles[role] for role in CHANCE_ROLES if role in table.roles)
    return next(iter([*table.levels.values(), *columns]), None)


def read_drafts(
    table: Table, given: Mapping[str, list[Any]], required: Collection[str] = ()
) -> list[Draft]:
    """Each has the index of its first `row`. `given` are columns that the caller supplies.

    Each must have the `required` keys, of which `distribution` is met by any probability.
    """
    roles = table.roles
    is_long = {"capacity", "probability"} <= roles.keys()
    has_levels = is_long or (table.options.get("cumulative") and "capacity" in roles)
    ARCS.check(_fewest_parts(table) if has_levels else len(table))
    columns: dict[str, Any] = {"row": range(len(table)), **dict(_columns(table, is_long)), **given}
    drafts = [
        {key: value for key, value in zip(columns, row, strict=True) if value is not None}
        for row in zip(*columns.values(), strict=True)
    ]
    mending = Mending(table.options.get("normalize"))
    if table.levels:
        _widen(table, drafts, mending)
    elif has_levels:
        drafts = [_of_levels(table, rows, mending) for rows in _grouped(table, drafts)]
    else:
        _check_apart(table, drafts)
    mending.report()
    rows: dict[str, int] = {}
    for draft in drafts:
        row = draft["row"]
        for key in required:
            if key not in draft and (key != "distribution" or "availability" not in draft):
                place = table.place(roles.get(key, chance_column(table) or 0), row)
                raise InputError(f"{place}: the cell is empty; fill it in")
        if "id" in draft and rows.setdefault(draft["id"], row) != row:
            raise InputError(
                f"{table.row_place(row)}: duplicate id {quoted(draft['id'])}, also in "
                f"{table.row_place(rows[draft['id']])}; give each its own"
                + f", or number them afresh with {table.choice('id', None)}"
                * ("from" in draft)
            )
    return drafts


def _fewest_parts(table: Table) -> int:
    """In a table of levels, as its cells show before any is read."""
    names = {r: set(table.column(table.roles[r]).cells) for r in NAME_ROLES if r in table.roles}
    if "" not in names.get("id", {""}):
        LEVELS.check(len(table) // len(names["id"]))
    return max((len(own - {""}) for own in names.values()), default=0)


def _columns(table: Table, is_long: bool) -> Iterator[tuple[str, list[Any]]]:
    for role, index in table.roles.items():
        if role in NAME_ROLES:
            yield role, table.read(index, cell_name)
        elif role in FIGURES:
            yield role, table.amounts(role)
        elif role in ("risks", "distribution"):
            yield role, table.read(index, lambda cell: None if is_missing(cell) else cell)
        elif role == "directed":
            yield role, table.read(index, partial(_is_one_way, table.meaning(index).word))
        elif role == "mttr":
            yield "repair_time", _hours(table, role)
        elif role in UNREAD:
            table.read(index, partial(_check_unread, table, role))
        elif role == "probability":
            yield "availability", table.shares(role, index, are_raw=is_long)
            if is_long:
                yield "is_exact", list(map(is_fraction, table.texts(index)))
    if sources := dict(_chances_of_being_up(table)):
        yield "availability", _agreed(table, sources)


def _chances_of_being_up(table: Table) -> Iterator[tuple[str, list[Fraction | None]]]:
    roles = table.roles
    if "availability" in roles:
        yield "availability", table.shares("availability", roles["availability"])
    if "unavailability" in roles:
        downs = table.shares("unavailability", roles["unavailability"])
        yield "unavailability", [None if down is None else 1 - down for down in downs]
    if "mtbf" not in roles:
        return
    if "mttr" not in roles:
        raise InputError(
            f"{table.place(roles['mtbf'])} gives an availability only with a column MTTR; "
            f"add one, or ignore it with {table.choice('mtbf', None)}"
        )
    pairs = list(zip(_hours(table, "mtbf"), _hours(table, "mttr"), strict=True))
    if ("mtbf" in table.units) != ("mttr" in table.units):
        raise InputError("only one of MTBF and MTTR has a unit; give both, as in MTTR (h)")
    for row, (up, down) in enumerate(pairs):
        if up == 0 or (up and down is None):
            raise InputError(f"{table.row_place(row)}: give an MTTR, and an MTBF above 0")
    yield "mtbf", [up and up / (up + (down or 0)) for up, down in pairs]


def _agreed(table: Table, sources: dict[str, list[Fraction | None]]) -> list[Fraction | None]:
    """The first availability in each row, if any others are the same but for rounding."""
    (role, first), *others = sources.items()
    for other_role, other in others:
        for row, (one, two) in enumerate(zip(first, other, strict=True)):
            if one is None or two is None:
                first[row] = two if one is None else one
            elif abs(one - two) > max(rounding_errors([one]) + rounding_errors([two])):
                raise InputError(
                    f"{table.place(table.roles[role], row)} disagrees with "
                    f"{table.place(table.roles[other_role])}; correct one, or ignore the second "
                    f"with {table.choice(other_role, None)}"
                )
    return first


def _hours(table: Table, role: str) -> list[Fraction | None]:
    times = table.amounts(role)
    with at(table.place(table.roles[role])):
        scale = unit_ratio(table.units.get(role, "h"), "h")
    return times if scale == 1 else [time and time * scale for time in times]


def _is_one_way(heading: str, cell: str) -> bool:
    if (said := _DIRECTIONS.get(folded(cell) or cell)) is not None:
        return said
    if cell.casefold() not in _ANSWERS or heading == "direction":
        raise InputError(
            f"{quoted(cell)} is no direction; write one-way or two-way, "
            f"or ignore the column with {option('columns', {'directed': ''})}"
        )
    return _ANSWERS[cell.casefold()] != (heading in TWO_WAY)


def _find_directions(table: Table) -> None:
    """An unused column of words such as Directed and Undirected, like Gephi's `Type`."""
    for index in sorted(set(range(len(table.headings))) - table.used):
        are_words = ((folded(c) or c) in _DIRECTIONS for c in table.column(index).cells if c)
        is_type = table.meaning(index).word in ("type", "edgetype", "linktype")
        if any(are_words) if is_type else next(are_words, False) and all(are_words):
            table.roles["directed"] = index
            return


def _check_unread(table: Table, role: str, cell: str) -> None:
    if not _ANSWERS.get(cell.casefold().removesuffix(".0")):
        raise InputError(
            f"exactrel cannot take {quoted(cell)} into account; {UNREAD[role]}, "
            f"or ignore the column with {table.choice(role, None)}"
        )


def _widen(table: Table, drafts: list[Draft], mending: Mending) -> None:
    levels, indices = list(table.levels), table.levels.values()
    columns = [table.shares("probability", index, are_raw=True) for index in indices]
    has_fractions = any("/" in "".join(table.column(index).cells) for index in indices)
    texts = [table.texts(index) for index in indices] if has_fractions else []
    for row, (draft, given) in enumerate(zip(drafts, zip(*columns, strict=True), strict=True)):
        if any(share is not None for share in given):
            shares = [_ZERO if share is None else share for share in given]
            exact = {place for place, cells in enumerate(texts) if is_fraction(cells[row])}
            draft["distribution"] = law = _law(table, draft, Law(levels, shares), exact, mending)
            if (top := draft.pop("capacity", None)) and top != max(compress(*law)):
                raise InputError(
                    f"{table.place(table.roles['capacity'], row)} is not the top level; correct "
                    f"it, or ignore it with {table.choice('capacity', None)}"
                )


def _grouped(table: Table, rows: list[Draft]) -> list[dict[Fraction, Draft]]:
    """A row adds a level to the part with its id, else with its ends, else to the one above."""
    groups: list[dict[Fraction, Draft]] = []
    totals: list[float] = []  # Near enough to tell when a part is complete.
    latest: dict[object, int] = {}
    is_cumulative = table.options.get("cumulative")
    if not rows[0].keys() & NAME_ROLES:
        raise InputError(
            f"{table.row_place(0)} names no arc; if a label stands in the middle of its rows, "
            "move it up to the first of them"
        )
    for row in rows:
        if not {"capacity", "availability"} <= row.keys():
            raise InputError(f"{table.row_place(row['row'])}: give a capacity and a probability")
        ends = row.get("from"), row.get("to")
        key = row.get("id") or (ends if any(ends) else None)
        level, share = row["capacity"], float(min(abs(row["availability"]), 1))
        number = latest.get(key)
        # After the last level of an arc, a further row with the same ends starts a parallel one.
        if number is not None and key == ends and not is_cumulative and totals[number] > 0.99:
            number = None if level in groups[number] or share > 1.01 - totals[number] else number
        if number is None:
            ARCS.check((number := len(groups)) + 1)
            groups.append({})
            totals.append(0)
        latest[key] = latest[None] = latest[ends if all(ends) else None] = number
        if (other := groups[number].setdefault(level, row)) is not row:
            raise InputError(
                f"{table.row_place(row['row'])}: {table.row_place(other['row'])} already has the "
                f"capacity {number_text(level)}; keep one, or give each arc its own id"
            )
        LEVELS.check(len(groups[number]))
        totals[number] += share
    if len(groups) == len(rows) and is_cumulative and _have_same_ends(rows):
        raise InputError(
            "its ids make each row a link of its own; give the rows of one link one id, "
            f"or group them by their ends with {table.choice('id', None)}"
        )
    if len(groups) == len(rows) and not is_cumulative and any(0 < own < 1 for own in totals):
        raise InputError(
            "each part has one row, so its probabilities do not sum to 1; add the other levels, "
            f"or if each is up or down, {table.choice('availability', table.roles['probability'])}"
        )
    return groups


def _have_same_ends(rows: list[Draft]) -> bool:
    ends = [(row["from"], row["to"]) for row in rows if "from" in row and "to" in row]
    return len(set(ends)) < len(ends)


def _of_levels(table: Table, rows: dict[Fraction, Draft], mending: Mending) -> Draft:
    draft: Draft = {}
    for row in rows.values():
        for key in row.keys() - {"capacity", "availability", "is_exact"}:
            if draft.setdefault(key, row[key]) != row[key] and key != "row":
                raise InputError(
                    f"{table.place(table.roles.get(key, 0), row['row'])}: it differs from the same "
                    f"arc's in {table.row_place(draft['row'])}; make them agree, or add ids"
                )
    levels = sorted(rows)
    exact = {place for place, level in enumerate(levels) if rows[level].get("is_exact")}
    law = Law(levels, [rows[level]["availability"] for level in levels])
    return draft | {"distribution": _law(table, draft, law, exact, mending)}


def _law(table: Table, draft: Draft, law: Law, exact: set[int], mending: Mending) -> Law:
    place = table.row_place(draft["row"])
    levels, shares = law
    with at(f"{place} ({draft['id']})" if "id" in draft else place):
        if table.options.get("cumulative"):
            # In a wide table, a blank is a level that the link does not have.
            tails = {_ZERO: Fraction(1)} | {x: p for x, p in zip(*law, strict=True) if p}
            levels, shares = list(tails), [a - b for a, b in pairwise([*tails.values(), _ZERO])]
            if min(shares) < 0:
                raise InputError(
                    "the chance of reaching a level must fall as the level rises; correct it, "
                    f"or leave out {option('cumulative', True)}"
                )
        return Law(levels, mending.mended(shares, exact, draft.get("id", place)))


def _check_apart(table: Table, drafts: list[Draft]) -> None:
    """Rows that are read as parallel links, up or down, may be the levels of one link."""
    by_id = "id" in table.roles
    keys = [draft.get("id") if by_id else tuple(map(draft.get, ENDS)) for draft in drafts]
    if len(set(keys)) == len(keys) or not table.roles.keys() & NAME_ROLES:
        return
    if "probability" in table.roles and (unused := table.unused_figures()):
        raise InputError(
            f"{table.place(unused[0])} may give the levels of rows that belong together; if so add "
            f"{table.choice('capacity', unused[0])}, and if each row is a link that is up or down, "
            f"add {table.choice('availability', table.roles['probability'])}"
        )
    ladders: dict[object, list[tuple[Fraction, Fraction, int]]] = {}
    for key, draft in zip(keys, drafts, strict=True):
        if key and {"capacity", "availability"} <= draft.keys():
            rung = draft["capacity"], draft["availability"], draft["row"]
            ladders.setdefault(key, []).append(rung)
    steps = [step for rungs in ladders.values() for step in pairwise(sorted(rungs))]
    all_fall = all(low[0] < high[0] and low[1] > high[1] for low, high in steps)
    if steps and all_fall and table.options.get("cumulative") is None:
        place = f"{table.row_place(steps[0][1][2])} and the rows like it"
        fix = f"if they give the chance of each capacity or more, add {option('cumulative', True)}"
        is_radio = re.search(r"(?i)modulation|\bmcs\b|\bacm\b", " ".join(table.headings))
        if is_radio or by_id or max(map(len, ladders.values())) > 2:
            parallel = option("cumulative", False)
            raise InputError(
                f"{place} may be one link; {fix}, and if they are parallel, {parallel}"
            )
        note(f"{place} are parallel links, each of which fails on its own; {fix}")
