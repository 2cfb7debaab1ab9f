"""A network from a table of arcs."""

from __future__ import annotations

import re
from collections import defaultdict, deque
from collections.abc import Collection, Iterable, Mapping
from typing import Any

from exactrel.errors import InputError, at, note, quoted
from exactrel.formats.source import Format, Source
from exactrel.model import Arc, Network
from exactrel.model.distribution import read_distribution
from exactrel.model.drafts import Draft, is_given, new_arc
from exactrel.spelling import call, option
from exactrel.tables.finder import find_table, report_asides
from exactrel.tables.grid import Grid, held_by
from exactrel.tables.headings import FIGURES, KNOWN, ROLES, folded, looks_numeric
from exactrel.tables.layouts import (
    CHANCE_ROLES,
    UNREAD,
    assign_roles,
    chance_column,
    read_drafts,
)
from exactrel.tables.limits import ARCS
from exactrel.tables.table import ENDS, NAME_ROLES, Table
from exactrel.text.names import note_similar, settled_spellings
from exactrel.text.words import counted, listed

ARC_ROLES = (*NAME_ROLES, *CHANCE_ROLES, *FIGURES, "directed", "risks", *UNREAD)

_RECORD = re.compile(r'(?m)^(?=[^\w\n#%]*\w)(?:"[^"]*"|[^"\n]++)++')
_WHOLE = re.compile(r"(?:0|[1-9]\d*)(?:\.0)?")
_SAYS_DIRECTED = re.compile(
    r"(?im)(?<![\w-])(?<!not )(?<!non )directed,? (?:\w+ )?(?:graph|network|links|edges|arcs)"
    r"|^[#%](?:.*:|.* is)? *directed\W*$|(?<!some )\b(?:links|edges|arcs) are (?:directed|one.way)"
    r"|^% *asym\b|coordinate \w+ general"
)


class _NoPath(str):
    """Stands in a call for an open file or a DataFrame."""

    def __repr__(self) -> str:
        return "..."


def import_command(source: Source) -> str:
    return call("import_topology", source.file or _NoPath(), availability=0.99, capacity=1)


def has_ends(grid: Grid, source: Source) -> bool:
    return bool(find_table(grid, source.options).ends)


def link_grid(source: Source) -> Grid:
    """Only a table of levels has more rows than arcs, so any other can be refused uncut."""
    options = source.options
    if source.format is Format.TEXT and source.text.count("\n") > ARCS.most:
        words = set(map(folded, re.split(r"\W", source.text[:20_000])))
        is_asked = options.get("cumulative") or "probability" in (options.get("columns") or ())
        if not is_asked and words.isdisjoint(ROLES["probability"]):
            ARCS.check_items(_RECORD.finditer(source.text), 1000 + (options.get("skip_rows") or 0))
    return source.grid(lambda grid: has_ends(grid, source), lambda grid: grid.width > 1)


def read_table(source: Source) -> tuple[Network, list[Draft]]:
    """The network of a table with headings and probabilities, and its arcs' drafts."""
    table = find_table(link_grid(source), source.options)
    if not table.ends:
        raise _no_header(source, table)
    prepare(table, ARC_ROLES)
    if chance_column(table) is None:
        headings = listed([quoted(heading) for heading in table.headings if heading])
        raise InputError(
            f"{_header_place(table)}: none of the columns {headings} gives probabilities; "
            "add 'availability', or 'capacity' and 'probability', or 'p0', 'p1', ...; "
            f"or name yours with {option('columns', {'availability': 'HEADING'})} or "
            f"{option('columns', {'unavailability': 'HEADING'})}; "
            f"or run with your own figures:\n  {import_command(source)}"
        )
    drafts = arc_drafts(table, {}, source.label)
    respell(drafts, ENDS, (), source.options.get("merge_names"))
    note_unused(table)
    is_marked = "directed" in table.roles
    directed = bool(source.options.get("directed"))
    directed = directed or (
        not is_marked and says_directed(source, int(table.body.numbers[0]), table.title)
    )
    drafts = without_opposites(drafts, source.options.get("merge_opposite"), is_marked or directed)
    return network_of(table, drafts, directed), drafts


def prepare(table: Table, roles: Collection[str]) -> None:
    """Give the columns their roles, and refuse rows that do not fit them."""
    _check_one_block(table)
    assign_roles(table, roles)
    if not len(table):
        raise InputError(f"{_header_place(table)}: no arcs follow the header; add some")
    report_asides(table)
    # Cells past the header are a remark, or a sign that a stray separator has shifted the row.
    width, last = len(table.headings), max(table.used, default=0)
    ends_in_name = last in map(table.roles.get, NAME_ROLES)
    too_long = (table.body.lengths > width).nonzero()[0].tolist() if table.body.separator else ()
    for row in map(table.body.row, too_long):
        if ends_in_name or any(map(looks_numeric, row.cells[last + 1 :])):
            raise InputError(
                f"row {row.number} has {len(row.cells)} cells, but the header has {width}; "
                f"put quotes around a name or number that holds {table.body.separator!r}, "
                "or give the last column a heading"
            )


def drafts_of(
    table: Table, given: Mapping[str, list[Any]], required: Collection[str]
) -> list[Draft]:
    """The drafts of arcs or nodes, with their distributions made."""
    drafts = read_drafts(table, given, required)
    for draft in drafts:
        if "distribution" in draft:
            with at(table.row_place(draft["row"])):
                draft["distribution"] = read_distribution(held_by(draft["distribution"]))
    return drafts


def arc_drafts(
    table: Table, given: Mapping[str, list[Any]], label: str, prefix: str | None = None
) -> list[Draft]:
    """One without an id is numbered. Those for an overlay have a `prefix`, and may be partial."""
    drafts = drafts_of(table, given, () if prefix else ("from", "to", "distribution"))
    for number, draft in enumerate(drafts, 1):
        draft.setdefault("id", f"{prefix or 'a'}{number}")
    _mark_unknown(label, table, drafts, given.keys())
    return drafts


def respell(drafts: list[Draft], keys: Collection[str], known: Collection[str], merge: Any) -> None:
    """One name for each node: 1.0 has gone through a float, and `bern` may be `Bern`."""
    names = dict.fromkeys([*known, *(own[key] for own in drafts for key in keys if key in own)])
    new = [name for name in names if name.endswith(".0") and name not in known]
    better = {n: n[:-2] for n in new} if new and all(map(_WHOLE.fullmatch, names)) else {}
    if better:
        note(f"read the nodes as whole numbers: {new[0]} is node {new[0][:-2]}")
    better |= settled_spellings(names, merge, declared=frozenset(known))
    for draft in drafts if better else ():
        draft |= {key: better[draft[key]] for key in keys if draft.get(key) in better}


def says_directed(source: Source, first_row: int, title: str = "") -> bool:
    """Whether a title, or a comment above the first link, says that the links are one-way."""
    top = source.text[:4000] if source.format is Format.TEXT else ""
    said = "\n".join([*top.split("\n")[: max(first_row - 1, 0)], title])
    if found := _SAYS_DIRECTED.search(said):
        note(f"the links are one-way, as the file says {quoted(found[0].strip())}")
    return bool(found)


def without_opposites(
    drafts: list[Draft], merge: bool | None, is_marked: bool, others: list[list[str]] | None = None
) -> list[Draft]:
    """Each link that is listed in both directions as one two-way arc, where that is meant.

    Unless directions are marked, it is in doubt if most links are so. In a topology, whose unused
    columns are the `others`, it is meant if all are, and alike even in those.
    """
    if merge is False or (is_marked and not merge):
        return drafts
    unpaired: defaultdict[tuple[str, str], deque[Draft]] = defaultdict(deque)
    pairs = []
    listings = {(draft["from"], draft["to"]) for draft in drafts}
    for draft in drafts:
        start, end = draft["from"], draft["to"]
        if start != end and (end, start) in listings:
            if opposites := unpaired[end, start]:
                pairs.append((opposites.popleft(), draft))
            else:
                unpaired[start, end].append(draft)
    if not pairs:
        return drafts
    is_all = 2 * len(pairs) == sum(draft["from"] != draft["to"] for draft in drafts)
    unlike = [pair for pair in pairs if _figures(pair[0]) != _figures(pair[1])]
    first, second = (draft["id"] for draft in (unlike or pairs)[0])
    choices = (
        f"add {option('directed', True)} if each is one direction, "
        f"or {option('merge_opposite', False)} if they are parallel links"
    )
    if not merge and not is_all and (len(pairs) < 2 or 8 * len(pairs) < 3 * len(drafts)):
        joins = option("merge_opposite", True)
        note(f"the opposite links {first} and {second} are parallel arcs; {joins} makes them one")
        return drafts
    if unlike:
        raise InputError(
            f"the opposite links {first} and {second} differ in their figures; {choices}"
        )
    are_alike = all(own[a["row"]] == own[b["row"]] for own in others or () for a, b in pairs)
    if not (merge or (is_all and are_alike and others is not None)):
        raise InputError(
            f"links are listed both ways, as {first} and {second} are; {choices}, "
            f"or {option('merge_opposite', True)} if each pair is one link"
        )
    note(f"merged {counted(len(pairs), 'pair')} of opposite links, each into one two-way arc")
    for kept, _ in pairs:
        kept["directed"] = False
    dropped = {draft["id"] for _, draft in pairs}
    return [draft for draft in drafts if draft["id"] not in dropped]


def network_of(table: Table, drafts: list[Draft], directed: bool) -> Network:
    arcs: list[Arc] = []
    with at(lambda: table.row_place(drafts[len(arcs)]["row"])):
        arcs.extend(new_arc(draft, directed) for draft in drafts)
    if dead := [arc.id for arc in arcs if not arc.capacity.levels[-1]]:
        note(f"these arcs can carry nothing: {listed(dead)}")
    units = {role: unit for role, unit in table.units.items() if role in FIGURES}
    network = Network(arcs, units=units, directed=directed)
    note_similar(network.node_ids, "nodes")
    return network


def note_unused(table: Table) -> None:
    """A column named `Time` or `Price` changes the answer, and may have meant something else."""
    if synonyms := [
        f"{table.place(index)} as {role.replace('_', ' ')}"
        for role, index in table.roles.items()
        if role in FIGURES and role.replace("_", "") not in table.meaning(index).word
    ]:
        note(f"read {', '.join(synonyms)}")
    unused = [i for i in sorted(set(range(table.width)) - table.used) if any(table.column(i).cells)]
    if names := [table.place(index).removeprefix("column ") for index in unused]:
        note(f"ignored {'column' if len(names) == 1 else 'columns'} {listed(names, 30)}")


def _figures(draft: Draft) -> Draft:
    return {k: own for k, own in draft.items() if k not in ("row", "unknown", *NAME_ROLES)}


def unclaimed_figures(table: Table) -> list[int]:
    """The unused columns of numbers whose headings do not tell what they hold."""
    return [index for index in table.unused_figures() if table.meaning(index).word not in KNOWN]


def _mark_unknown(label: str, table: Table, drafts: list[Draft], given: Iterable[str]) -> None:
    """A default stands in safely only if the table has nothing that could have been the figure."""
    unused = unclaimed_figures(table)
    for figure in FIGURES:
        index = table.roles.get(figure)
        is_settled = figure in given or table.choices.get(figure) == ""
        if is_settled or (index is None and not unused):
            continue
        reason = None
        for draft in drafts:
            if not is_given(draft, figure):
                reason = reason or (
                    f"{label}: {table.place(index, draft['row'])} is empty; fill it in"
                    if index is not None
                    else f"{label}: {table.place(unused[0])} was not used; if that is it, add "
                    f"{table.choice(figure, unused[0])}, or else {table.choice(figure, None)}"
                )
                draft.setdefault("unknown", {})[figure] = reason


def _header_place(table: Table) -> str:
    return table.body.place(table.header.number if table.header else 1)


def _check_one_block(table: Table) -> None:
    half = [heading for heading in table.headings if heading]
    if len(half) > 3 and half[: len(half) // 2] == half[len(half) // 2 :]:
        raise InputError(
            f"{_header_place(table)}: its headings come twice, as two blocks stand side by side; "
            "put the second below the first, with each label in the first of its rows"
        )


def _no_header(source: Source, table: Table) -> InputError:
    _check_one_block(table)
    ends = option("columns", {"from": "HEADING", "to": "HEADING"})
    chances = option("probabilities", ...)
    return InputError(
        "no row has the headings 'from' and 'to'.\n"
        f"For a table of arcs, add those columns, or name yours with {ends}.\n"
        f"For a matrix of vectors, give the state probabilities with {chances}.\n"
        f"For sets of names, add {option('sets', True)} and {chances}.\n"
        f"For an edge list, run with your own figures:\n  {import_command(source)}"
    )
