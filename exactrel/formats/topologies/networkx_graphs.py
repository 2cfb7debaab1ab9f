"""Networks from and to networkx graphs."""

from __future__ import annotations

from collections.abc import Container, Iterable, Mapping
from dataclasses import replace
from typing import Any, Unpack

import networkx

from exactrel.errors import check_keywords
from exactrel.formats.json_writer import present
from exactrel.formats.topologies.conversion import Figures, to_network
from exactrel.formats.topologies.topology import (
    Link,
    Topology,
    optional_name,
    read_link,
    read_site,
)
from exactrel.model import Arc, Distribution, Network, Question
from exactrel.model.question import QuestionKeywords, as_flag, is_settled, parts_of
from exactrel.tables.options import choosing


def to_networkx(network: Network) -> networkx.MultiGraph[str]:
    """Return the network as a networkx multigraph, which `from_networkx()` can turn back.

    Edges are keyed by arc id, and have the attributes `id`, `capacity` (a `Distribution`),
    `lead_time`, `cost` and `directed`. If any arc is one-way the graph is directed, and a two-way
    arc is then two edges with the same id. The `meta` of arcs and nodes is left out.
    """
    is_directed = any(arc.directed for arc in network.arcs)
    graph: networkx.MultiGraph[str] = (
        networkx.MultiDiGraph() if is_directed else networkx.MultiGraph()
    )
    about = {"name": network.name, "paths": network.paths, "meta": network.meta}
    about |= {"risks": network.risks or None, "units": network.units or None}
    about["unknown"] = {arc.id: tuple(arc.unknown) for arc in network.arcs if arc.unknown} or None
    about["split"] = network.question.split if is_settled(network.question) else None
    graph.graph.update(present({**about, **parts_of(network.question)}))
    graph.add_nodes_from(network.node_ids)
    for node in network.nodes:
        own = {key: getattr(node, key) for key in ("availability", "capacity", "repair_time")}
        graph.add_node(node.id, **present(own | {"pos": node.position}))
    for arc in network.arcs:
        keys = ("id", "capacity", "lead_time", "cost", "directed", "repair_time")
        data = present({key: getattr(arc, key) for key in keys})
        graph.add_edge(arc.start, arc.end, arc.id, **data)
        if is_directed and not arc.directed:
            graph.add_edge(arc.end, arc.start, arc.id, **data)
    return graph


def from_networkx(
    graph: networkx.Graph[Any],
    *,
    columns: Mapping[str, str] | None = None,
    **figures: Unpack[Figures],
) -> Network:
    """Make a network from any kind of networkx graph. Each node is named by its `str`.

    It takes the keywords of `import_topology()` from `availability` to `undirected`, and `columns`.
    A figure that is not given comes from the edge attribute of that name, and a `capacity` may hold
    a whole distribution. Nodes may have the attributes `availability`, `capacity` and `pos`.
    """
    check_keywords(figures, Figures)
    sites = [
        replace(read_site(number, str(node), _attributes(data)), label=None)
        for number, (node, data) in enumerate(graph.nodes(data=True), 1)
    ]
    about = graph.graph
    with choosing(columns) as choices:
        topology = Topology(sites, _links(graph))
        network, _ = to_network(topology, figures, {"decimal": "point", "columns": choices})
    asked = {key: about.get(key) for key in QuestionKeywords.__annotations__}
    unknown = about.get("unknown") or {}
    settled = {*present(dict(figures)), *choices}
    return replace(
        network,
        arcs=tuple(_with_unknown(arc, unknown.get(arc.id, ()), settled) for arc in network.arcs),
        paths=about.get("paths"),
        question=Question().changed(**asked),
        name=optional_name(about.get("name")),
        meta=about.get("meta"),
        risks=about.get("risks") or (),
        units=about.get("units") or {},
    )


def _with_unknown(arc: Arc, figures: Iterable[str], settled: Container[str]) -> Arc:
    """A default that stood in for a figure is still only that, until it is changed or chosen."""
    is_default = {
        "capacity": arc.capacity.levels[-1] == 1,
        "lead_time": not arc.lead_time,
        "cost": not arc.cost,
    }
    still = {figure: "" for figure in figures if is_default.get(figure) and figure not in settled}
    return replace(arc, unknown={**still, **arc.unknown}) if still else arc


def _attributes(data: dict[Any, Any]) -> dict[str, Any]:
    """A capacity may be a whole distribution."""
    attributes = {str(key): value for key, value in data.items() if key != "id"}
    capacity = attributes.get("capacity")
    if isinstance(capacity, Distribution | Iterable) and not isinstance(capacity, str):
        attributes["distribution"] = attributes.pop("capacity")
    return attributes


def _links(graph: networkx.Graph[Any]) -> list[Link]:
    links = []
    two_way = set()
    for number, (start, end, data) in enumerate(graph.edges(data=True), 1):
        attributes = _attributes(data)
        said = as_flag(attributes.pop("directed", True), f"link {number}: directed")
        directed = graph.is_directed() and bool(said)
        link = read_link(number, (str(start), str(end)), attributes, directed, data.get("id"))
        if graph.is_directed() and not directed:
            if (link.id, end, start) in two_way:
                continue
            two_way.add((link.id, start, end))
        links.append(link)
    return links
