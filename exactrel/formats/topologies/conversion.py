"""A topology's attributes and the user's figures make a network."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from operator import attrgetter
from typing import Any, TypedDict

import numpy as np

from exactrel.errors import InputError, at, note
from exactrel.formats.networks import (
    ARC_ROLES,
    arc_drafts,
    drafts_of,
    network_of,
    note_unused,
    prepare,
    respell,
    says_directed,
    without_opposites,
)
from exactrel.formats.source import Source
from exactrel.formats.topologies.distances import KILOMETRES, distances
from exactrel.formats.topologies.expressions import attribute_column, figure_values
from exactrel.formats.topologies.topology import Site, Topology, site_names
from exactrel.model import Network
from exactrel.model.distribution import Capacity, read_distribution
from exactrel.model.drafts import Draft, Overlay, is_given, laid_over, scaled
from exactrel.spelling import option
from exactrel.tables.grid import Column, Grid, columns_of
from exactrel.tables.headings import FIGURES
from exactrel.tables.layouts import CHANCE_ROLES, UP_OR_DOWN, assign_roles, chance_column
from exactrel.tables.options import ReadOptions
from exactrel.tables.table import ENDS, Table
from exactrel.text.rationals import Number
from exactrel.text.words import counted, listed


class Figures(TypedDict, total=False):
    """Keyword arguments for what a topology lacks; `import_topology` describes each."""

    availability: Number | None
    distribution: Capacity | str | None
    capacity: Number | None
    lead_time: Number | None
    cost: Number | None
    merge_opposite: bool | None
    node_availability: Number | None
    node_capacity: Number | None
    undirected: bool | None


class NoChances(InputError):
    """Neither the file nor the user says how the links fail."""


def to_network(
    topology: Topology,
    figures: Figures,
    options: ReadOptions,
    source: Source | None = None,
    columns: Sequence[Column] = (),
) -> tuple[Network, list[Draft]]:
    """The network, and its arcs' drafts. `columns` are further attributes of the links."""
    given: dict[str, Any] = {key: own for key, own in figures.items() if own is not None}
    names = site_names(topology.sites)
    table, fields = _link_table(topology, names, given, options)
    _add_columns(table, topology, columns, given)
    fields |= _supplied(table, given)
    drafts = arc_drafts(table, fields, source.label if source else "the graph")
    if "distribution" in given and "capacity" in given:
        note(f"the distribution's levels were multiplied by the capacity, {given['capacity']}")
        scale = cache(scaled)
        for draft in drafts:
            draft["distribution"] = scale(draft["distribution"], draft.pop("capacity"))
    if not topology.declares_nodes:
        respell(drafts, ENDS, (), options.get("merge_names"))
    drafts = _with_directions(topology, table, drafts, given, source)
    network = network_of(table, drafts, False)
    network = laid_over(network, Overlay(nodes=_nodes(topology, names, network, given)))
    network = replace(network, question=topology.question, name=topology.name)
    _note_import(network, topology, table, drafts)
    return network, drafts


def _attribute_table(
    records: Sequence[Mapping[str, Any]], places: Sequence[object], kind: str, options: ReadOptions
) -> Table:
    rows = np.arange(len(records) + 1)
    table = Table(Grid([kind, ""], 0 * rows[1:], rows, rows[1:]), None, options)
    table.taken.add(0)
    table.row_place = lambda row: f"{kind} {places[row]}"
    for heading, column in columns_of(records).items():
        table.add(heading, column)
    return table


def _link_table(
    topology: Topology, names: Mapping[str, str], given: Mapping[str, Any], options: ReadOptions
) -> tuple[Table, dict[str, list[Any]]]:
    """The links' attributes, and the fields that stand in no column."""
    overridden = given.keys() & FIGURES
    if given.keys() & {"availability", "distribution"}:
        overridden |= {*CHANCE_ROLES, *["capacity"] * ("distribution" in given)}
    if (table := topology.table) is not None:
        prepare(table, [role for role in ARC_ROLES if role not in overridden])
        words = {meaning.word for meaning in table.meanings}
        ends = list(zip(*(table.texts(table.roles[end]) for end in ENDS), strict=True))
        has_levels = len(set(ends)) < len(ends) or ("", "") in ends
        if "probability" in overridden and {"capacity", "probability"} <= words and has_levels:
            raise InputError("it has its own figures, in a row for each level; leave yours out")
        return table, {}
    links = topology.links
    starts, finishes = (
        [names.get(name, name) for name in map(attrgetter(end), links)] for end in ("start", "end")
    )
    places = [f"{start} to {end}" for start, end in zip(starts, finishes, strict=True)]
    table = _attribute_table([link.attributes for link in links], places, "link", options)
    for role, heading in topology.own_figures.items():
        if role not in overridden and heading in table.headings:
            table.roles[role] = table.headings.index(heading)
    assign_roles(table, [r for r in (*CHANCE_ROLES, *FIGURES, "risks") if r not in overridden])
    ids = [link.id for link in links]
    fields: dict[str, list[Any]] = {"from": starts, "to": finishes}
    fields |= {"id": ids} if len(set(ids) - {None}) == len(ids) else {}
    return table, fields | {"directed": [link.directed for link in links]}


def _add_columns(
    table: Table, topology: Topology, columns: Sequence[Column], given: Mapping[str, Any]
) -> None:
    for column in columns:
        if len(column.codes) != len(table):
            raise InputError(
                f"{option('columns_from')} gives {counted(len(column.codes), 'value')}, "
                f"for {counted(len(table), 'link')}; give one for each"
            )
        numbered = sum(bool(re.fullmatch(r"column\d+", heading)) for heading in table.headings)
        table.add(
            f"column{table.width + 1 if topology.table is not None else numbered + 3}", column
        )
    texts = [text for text in given.values() if isinstance(text, str)]
    users = [text for text in texts if re.search(rf"\b{KILOMETRES}\b", text)]
    is_needed = any(site.position for site in topology.sites) or any(" or " not in t for t in users)
    if users and is_needed and topology.table is None and table.named(KILOMETRES) is None:
        table.add(KILOMETRES, Column.of(distances(topology)))


def _supplied(table: Table, given: Mapping[str, Any]) -> dict[str, list[Any]]:
    ways = given.keys() & {"availability", "distribution"}
    if len(ways) > 1 or (not ways and chance_column(table) is None):
        raise NoChances(
            f"say how the links fail, with either {option('availability')} (such as 0.99) "
            f"or {option('distribution')} (such as 0:0.01,5:0.09,10:0.9)"
        )
    if "capacity" in given and not ways and (table.levels or "distribution" in table.roles):
        raise InputError(f"it has its own levels; leave out {option('capacity')}")
    keys = given.keys() & {"availability", *FIGURES}
    fields: dict[str, list[Any]] = {
        k: figure_values(table, k, given[k], "link") for k in sorted(keys)
    }
    if (shape := given.get("distribution")) is not None:
        with at(option("distribution")):
            if isinstance(shape, str) and shape[:1].isalpha():
                table.roles["distribution"] = attribute_column(table, shape)
            else:
                fields["distribution"] = [read_distribution(shape)] * len(table)
    return fields


def _with_directions(
    topology: Topology,
    table: Table,
    drafts: list[Draft],
    given: Mapping[str, Any],
    source: Source | None,
) -> list[Draft]:
    merge = given.get("merge_opposite")
    is_marked = (
        "directed" in table.roles if topology.table is not None else topology.marks_direction
    )
    is_asked = bool(table.options.get("directed"))
    if given.get("undirected"):
        # A file that marks no link as one-way has already said that opposite links are parallel.
        is_marked = is_marked and not any(draft.get("directed") for draft in drafts)
        for draft in drafts:
            draft["directed"] = False
    elif is_asked or (
        source and not is_marked and says_directed(source, topology.first_row, table.title)
    ):
        is_marked = True
        for draft in drafts:
            draft["directed"] = draft.get("directed", True) if topology.table is not None else True
    if merge is None and topology.merges and not is_marked:
        merge = True
    is_bare = bool(given.keys() & {"availability", "distribution"}) or topology.table is None
    others = list(map(table.texts, table.unused_figures())) if is_bare else None
    return without_opposites(drafts, merge, is_marked, others)


def _nodes(
    topology: Topology, names: Mapping[str, str], network: Network, given: Mapping[str, Any]
) -> list[Draft]:
    """A draft for each site that has something to say. One without links cannot fail."""
    linked = dict.fromkeys(network.node_ids)
    sites = {name: Site(name) for name in linked if not topology.declares_nodes}
    sites |= {names[site.id]: site for site in topology.sites}
    in_use = [name for name in sites if name in linked]
    table = _attribute_table([sites[name].attributes for name in in_use], in_use, "node", {})
    own = {k: given[f"node_{k}"] for k in ("availability", "capacity") if f"node_{k}" in given}
    roles = [] if "availability" in own else [*UP_OR_DOWN, "distribution"]
    assign_roles(table, roles + ["capacity"] * ("capacity" not in own), capacity=["capacity"])
    fields = {key: figure_values(table, f"node_{key}", text, "node") for key, text in own.items()}
    if "availability" in fields:  # Nodes that are always up need not become variables.
        fields["availability"] = [None if up == 1 else up for up in fields["availability"]]
    drafts = dict(zip(in_use, drafts_of(table, fields, ()), strict=True))
    if unused := _unused_attributes(table):
        options = f"{option('node_availability')} and {option('node_capacity')}"
        note(f"node attributes not used: {listed(unused, 12)}; {options} can take them")
    _note_own(table, "node_")
    for name, site in sites.items():
        draft = drafts.setdefault(name, {})
        draft |= {"position": site.position} if site.position else {}
    return [
        drafts[name] | {"id": name}
        for name in sites
        if drafts[name].keys() - {"row"} or name not in linked
    ]


def _unused_attributes(table: Table) -> list[str]:
    return [table.heading(index) for index in table.unused_figures()]


def _note_own(table: Table, prefix: str) -> None:
    roles = [role for role in table.roles if role in (*CHANCE_ROLES, *FIGURES)]
    roles = [role for role in roles if any(table.column(table.roles[role]).cells)]
    if uses := [f"{prefix}{role} from {table.heading(table.roles[role])}" for role in roles]:
        note(f"used the file's own figures: {', '.join(uses).replace('_', ' ')}")


def _note_import(network: Network, topology: Topology, table: Table, drafts: list[Draft]) -> None:
    arcs = network.arcs
    one_way = sum(arc.directed for arc in arcs)
    kind = {0: "all two-way", len(arcs): "all one-way"}.get(one_way, f"{one_way:,} one-way")
    nodes = counted(len(network.node_ids), "node")
    note(f"imported {nodes} and {counted(len(arcs), 'link')}, {kind}")
    pairs = Counter((a.start, a.end) if a.directed else frozenset((a.start, a.end)) for a in arcs)
    if parallel := len(arcs) - len(pairs):
        note(f"kept {counted(parallel, 'parallel link')}, each failing on its own")
    linked = {end for arc in arcs for end in (arc.start, arc.end)}
    oddities: dict[str, Iterable[str]] = {
        "self loops, which no path uses": [arc.id for arc in arcs if arc.start == arc.end],
        "nodes without links": [name for name in network.node_ids if name not in linked],
    }
    for what, names in oddities.items():
        if names:
            note(f"kept {what}: {listed(list(names))}")
    defaults = zip(FIGURES, ("capacity 1", "lead time 0", "cost 0"), strict=True)
    if assumed := [text for key, text in defaults if not any(is_given(d, key) for d in drafts)]:
        note(f"assumed for every link: {', '.join(assumed)}")
    if topology.table is not None:
        note_unused(table)
    else:
        _note_own(table, "")
        if unused := _unused_attributes(table):
            note(f"link attributes not used: {listed(unused, 12)}")
    if topology.dropped:
        note(f"dropped the file's {' and '.join(topology.dropped)}")
