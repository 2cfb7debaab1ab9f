"""What is laid over a network: further arcs or changes to them, its nodes and its shared risks."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable
from fractions import Fraction
from functools import partial
from itertools import count

from exactrel.errors import InputError, at, note, quoted, unknown
from exactrel.formats.json_reader import read_overlay_document
from exactrel.formats.networks import (
    ARC_ROLES,
    arc_drafts,
    drafts_of,
    has_ends,
    link_grid,
    note_unused,
    prepare,
    respell,
    unclaimed_figures,
    without_opposites,
)
from exactrel.formats.source import IN_ROWS, Format, Source
from exactrel.formats.unions import chance_table
from exactrel.model import Network
from exactrel.model.drafts import Draft, Overlay, draft_of, laid_over
from exactrel.spelling import option
from exactrel.tables.components import LAYOUT, read_chances
from exactrel.tables.finder import find_table, report_asides
from exactrel.tables.grid import Grid
from exactrel.tables.headings import FIGURES, NAMES, ROLES, looks_numeric
from exactrel.tables.layouts import CHANCE_ROLES, assign_roles
from exactrel.tables.options import Readable, ReadOptions
from exactrel.tables.shares import Law
from exactrel.tables.table import ENDS, Table, is_missing
from exactrel.text.names import as_name, check_unique, note_similar, settled_spellings
from exactrel.text.rationals import probability
from exactrel.text.words import counted, listed

_MEMBERS = ("arcs", "nodes")
_NODE_HEADINGS = ("node", "nodeid", "nodename", "bus", "id", *NAMES, "label")


def with_overlay(network: Network, layer: Readable | Network, options: ReadOptions) -> Network:
    if isinstance(layer, Network):
        parts = (list(map(draft_of, own)) for own in (layer.arcs, layer.nodes, layer.risks))
        arcs, nodes, risks = parts
        with at(layer.name or "the overlay"):
            return laid_over(network, Overlay(arcs, nodes, risks, layer.paths or (), layer.units))
    source = Source(layer, options)
    with at(source.label):
        overlay = _read_overlay(source, network)
        known = {arc.id for arc in network.arcs}
        ids = [*known, *(draft["id"] for draft in overlay.arcs)]
        better = settled_spellings(ids, options.get("merge_names"), declared=known)
        for draft in overlay.arcs:
            draft["id"] = better.get(draft["id"], draft["id"])
            if options.get("directed") and draft["id"] not in known:
                draft.setdefault("directed", True)
        changed = laid_over(network, overlay)
        old_nodes = set(network.node_ids)
        if new_nodes := [quoted(node) for node in changed.node_ids if node not in old_nodes]:
            note(f"{source.label} has nodes that are new to the network: {listed(new_nodes)}")
            note_similar(changed.node_ids, "nodes")
        return with_companions(changed, source, overlay.arcs)


def _read_overlay(source: Source, network: Network) -> Overlay:
    ids = [arc.id for arc in network.arcs] + [risk.id for risk in network.risks]
    prefixes = ("new" if number == 1 else f"new{number}-" for number in count(1))
    prefix = next(p for p in prefixes if not any(re.fullmatch(rf"{p}\d+", name) for name in ids))
    if source.format is Format.JSON:
        normalize = source.options.get("normalize")
        return read_overlay_document(source.document, prefix, normalize=normalize)
    if source.format not in IN_ROWS:
        raise InputError(f"it is {source.format}; import it, and give the network file")
    table = find_table(link_grid(source), source.options)
    if not table.header:
        raise InputError("it has no headings; head its columns as in id, from, to, availability")
    prepare(table, ARC_ROLES)
    drafts = arc_drafts(table, {}, source.label, prefix)
    respell(drafts, ENDS, network.node_ids, source.options.get("merge_names"))
    note_unused(table)
    if not any(draft.keys() - {"row", "id", "unknown"} for draft in drafts):
        raise InputError("it changes nothing; head its columns as in id, availability, cost")
    known = set(ids)
    # A blank cell leaves a known arc's figure as it is, but an unused column may hold a new one.
    unused = unclaimed_figures(table)
    for draft in (own for own in drafts if own["id"] in known and "unknown" in own):
        draft["unknown"] = {
            figure: f"{source.label}: {table.place(unused[0])} was not used; if that is it, add "
            f"{table.choice(figure, unused[0])}, or else remove the column"
            for figure in draft["unknown"]
            if figure not in table.roles
        }
    new = [own for own in drafts if own["id"] not in known and {"from", "to"} <= own.keys()]
    is_marked = (
        network.directed or bool(source.options.get("directed")) or "directed" in table.roles
    )
    kept = without_opposites(new, source.options.get("merge_opposite"), is_marked)
    dropped = {draft["id"] for draft in new} - {draft["id"] for draft in kept}
    units = {role: unit for role, unit in table.units.items() if role in FIGURES}
    return Overlay([draft for draft in drafts if draft["id"] not in dropped], units=units)


def with_companions(network: Network, source: Source, arcs: Iterable[Draft]) -> Network:
    """The network with the nodes and the risks that come beside its file."""
    nodes: list[Draft] = []
    if (other := source.companion("nodes", "nodes", "node")) is not None:
        if not isinstance(other, Source) or other.format not in IN_ROWS:
            raise InputError(f"{option('nodes')} takes a table, with a row for each node")
        with at(other.label):
            overlay = _read_nodes(other, network)
            nodes = list(overlay.nodes)
            network = laid_over(network, overlay)
    cells = [(kind, own) for kind, drafts in (("arcs", arcs), ("nodes", nodes)) for own in drafts]
    risks = _risks(source, network, [pair for pair in cells if pair[1].get("risks")])
    return laid_over(network, Overlay(risks=risks)) if risks else network


def _read_nodes(source: Source, network: Network) -> Overlay:
    def is_of_nodes(grid: Grid) -> bool:
        return any(map(looks_numeric, grid.cells)) and not has_ends(grid, source)

    table = find_table(source.grid(is_of_nodes), source.options)
    roles = ("id", *CHANCE_ROLES, *FIGURES, "risks", "x", "y", "count", "in_service")
    assign_roles(table, roles, id=_NODE_HEADINGS)
    if not (table.header and len(table)) or ("id" not in table.roles and 0 in table.used):
        raise InputError("list the nodes under headings, as in node, availability; or MTBF, MTTR")
    table.roles.setdefault("id", 0)
    report_asides(table)
    drafts = drafts_of(table, {}, ["id"])
    for figure in FIGURES[1:]:
        if any(draft.pop(figure, 0) for draft in drafts):
            raise InputError(
                f"{table.place(table.roles[figure])}: only an arc has this figure; share it among "
                "the node's arcs, and rename or remove the column"
            )
    if {"x", "y"} <= table.roles.keys():
        x, y = (table.read(table.roles[axis], table.numbers.read) for axis in "xy")
        for draft in drafts:
            position = x[draft["row"]], y[draft["row"]]
            draft |= {} if None in position else {"position": position}
    respell(drafts, ["id"], network.node_ids, source.options.get("merge_names"))
    check_unique((draft["id"] for draft in drafts), "node")
    failing = sum(bool(draft.keys() & {"availability", "distribution"}) for draft in drafts)
    if not failing and (unused := table.unused_figures()):
        raise InputError(
            f"{table.place(unused[0])} has numbers, and no column gives an availability; name it "
            f"with {table.choice('availability', unused[0])} or "
            f"{table.choice('unavailability', unused[0])}, or give {option('nodes', '')}"
        )
    note_unused(table)
    if failing < len(drafts):
        note(f"the table gives no availability for {counted(len(drafts) - failing, 'node')}")
    return Overlay(nodes=drafts, units={k: u for k, u in table.units.items() if k == "capacity"})


def _risks(source: Source, network: Network, cells: list[tuple[str, Draft]]) -> list[Draft]:
    """`cells` are the drafts of arcs and nodes that name risks, which may be the network's own."""
    is_declined = (source.options.get("columns") or {}).get("risks") == ""
    given = source.companion("risks", *() if is_declined else ROLES["risks"])
    risks = {risk.id: draft_of(risk) for risk in network.risks}
    common = None
    if isinstance(given, Source):
        with at(given.label):
            for draft in _listed_risks(chance_table(given), network):
                old = risks.get(draft["id"], {})
                risks[draft["id"]] = draft | {k: (*old.get(k, ()), *draft[k]) for k in _MEMBERS}
    elif given is not None:
        common = probability(given, option("risks"))
    elif not cells:
        return []
    elif not risks and any(not is_missing(draft["risks"]) for _, draft in cells):
        raise InputError(
            f"shared risks such as {quoted(cells[0][1]['risks'])} need their probabilities; give "
            f"them with {option('risks', ...)}, or ignore them with "
            + option("columns", {"risks": ""})
        )
    members = {name: {kind: list(own[kind]) for kind in _MEMBERS} for name, own in risks.items()}
    for kind, draft in cells:
        with at(f"the risks of {kind[:-1]} {draft['id']}"):
            for name in _names(draft["risks"], "risk", None if common is not None else risks):
                risks.setdefault(name, {"id": name, "probability": common})
                members.setdefault(name, {"arcs": [], "nodes": []})[kind].append(draft["id"])
    idle = [name for name, own in members.items() if not any(own.values())]
    if given is not None and len(idle) == len(risks):
        raise InputError(
            "no column names the arcs' risks; add one headed 'risks', name yours with "
            f"{option('columns', {'risks': 'HEADING'})}, or use none with {option('risks', '')}"
        )
    if idle:
        note(f"no arc is under these risks: {listed(idle)}")
    return [risks[name] | own for name, own in members.items() if any(own.values())]


def _listed_risks(table: Table, network: Network) -> Iterable[Draft]:
    """The table may itself list the arcs and the nodes that each risk takes down."""
    table.assign(_MEMBERS)
    known = {"arcs": {arc.id for arc in network.arcs}, "nodes": set(network.node_ids)}
    columns = {
        kind: table.read(table.roles[kind], partial(_names, kind=kind[:-1], known=known[kind]))
        for kind in table.roles
    }
    table.taken |= {table.roles.pop(kind) for kind in columns}
    chances = read_chances(table)
    names = chances.names or (chances.labels if table.body.frame is not None else None)
    if not names or not all(isinstance(law, Law) and len(law.levels) == 2 for law in chances.laws):
        raise InputError(LAYOUT)
    for row, (name, law) in enumerate(zip(names, chances.laws, strict=True)):
        # A risk that "works" does not strike.
        strikes: Fraction = law.shares[chances.event is None]
        own = {kind: (kind in columns and columns[kind][row]) or () for kind in _MEMBERS}
        yield {"id": name, "probability": strikes, **own}


def _names(cell: str, kind: str, known: Collection[str] | None) -> list[str]:
    """A name may hold spaces and commas, so those separate names only if that gives known ones."""
    if known is not None and cell in known:
        return [cell]
    parts = (part.strip() for part in re.split(r"[;,|\n]", cell))
    names = []
    for name in (as_name(part, f"a {kind}") for part in parts if part):
        if known is not None and name in known:
            names.append(name)
        elif known is None or is_missing(name):
            names += [] if is_missing(name) else [name]
        elif all(word in known for word in name.split()):
            names += name.split()
        else:
            raise unknown(kind, name, known)
    return names
