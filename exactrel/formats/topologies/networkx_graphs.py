"""Networks from and to networkx graphs."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Unpack

import networkx

from exactrel.errors import check_keywords
from exactrel.formats.json_writer import present
from exactrel.formats.topologies.conversion import Figures, to_network
from exactrel.formats.topologies.topology import (
    Link,
    Site,
    Topology,
    optional_name,
    read_link,
    read_site,
)
from exactrel.model import Network, Node, Question
from exactrel.model.question import parts_of

_OF_LINKS = ("availability", "distribution", "capacity", "lead_time", "cost")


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
    about["risks"] = network.risks or None
    graph.graph.update(present({**about, **parts_of(network.question)}))
    graph.add_nodes_from(network.node_ids)
    for node in network.nodes:
        own = {"availability": node.availability, "capacity": node.capacity, "pos": node.position}
        graph.add_node(node.id, **present(own))
    for arc in network.arcs:
        data = {
            key: getattr(arc, key) for key in ("id", "capacity", "lead_time", "cost", "directed")
        }
        graph.add_edge(arc.start, arc.end, arc.id, **data)
        if is_directed and not arc.directed:
            graph.add_edge(arc.end, arc.start, arc.id, **data)
    return graph


def from_networkx(graph: networkx.Graph[Any], **figures: Unpack[Figures]) -> Network:
    """Make a network from any kind of networkx graph. Each node is named by its `str`.

    It takes the keywords of `import_topology()` from `availability` to `undirected`. A figure that
    is not given comes from the edge attribute of that name, and a `capacity` attribute may hold a
    whole distribution. Nodes may have the attributes `availability`, `capacity` and `pos`.
    """
    check_keywords(figures, Figures)
    sites = [
        read_site(number, str(node), {str(key): value for key, value in data.items()})
        for number, (node, data) in enumerate(graph.nodes(data=True), 1)
    ]
    for site in sites:
        site.label = None
    shapes = {site.id: _pop_distribution(site) for site in sites}
    topology = Topology(sites, _links(graph))
    network = to_network(topology, _with_own_attributes(figures, topology))
    nodes = {node.id: node for node in network.nodes}
    for site in sites:
        if shapes[site.id] is not None and figures.get("node_capacity") is None:
            up = nodes[site.id].availability if site.id in nodes else None
            nodes[site.id] = Node(site.id, up, shapes[site.id], site.position)
    about = graph.graph
    return Network(
        network.arcs,
        nodes=nodes.values(),
        paths=about.get("paths"),
        question=Question().changed(**{key: about.get(key) for key in vars(Question())}),
        name=optional_name(about.get("name")),
        meta=about.get("meta"),
        risks=about.get("risks") or (),
    )


def _links(graph: networkx.Graph[Any]) -> list[Link]:
    links = []
    two_way = set()
    for number, (start, end, data) in enumerate(graph.edges(data=True), 1):
        attributes = {str(key): value for key, value in data.items() if key != "id"}
        directed = graph.is_directed() and bool(data.get("directed", True))
        link = read_link(number, (str(start), str(end)), attributes, directed, data.get("id"))
        if graph.is_directed() and not directed:
            if (link.id, end, start) in two_way:
                continue
            two_way.add((link.id, start, end))
        links.append(link)
    return links


def _pop_distribution(site: Site) -> Any:
    """A node's capacity, if it is a whole distribution and so no attribute to scale."""
    attributes = dict(site.attributes)
    site.attributes = attributes
    return attributes.pop("capacity") if _is_distribution(attributes.get("capacity")) else None


def _with_own_attributes(figures: Figures, topology: Topology) -> Figures:
    links = topology.links
    names = {name for link in links for name in link.attributes}
    own: Any = {name: name for name in _OF_LINKS if name in names}
    for name, fallback in (("availability", 1), ("capacity", "inf")):
        if any(site.attributes.get(name) is not None for site in topology.sites):
            own[f"node_{name}"] = f"{name} or {fallback}"
    if any(_is_distribution(link.attributes.get("capacity")) for link in links):
        own["distribution"] = own.pop("capacity")
    given: Any = present(dict(figures))
    if given.keys() & {"availability", "distribution"}:
        own.pop("availability", None)
        own.pop("distribution", None)
    merged: Figures = own | given
    return merged


def _is_distribution(value: object) -> bool:
    return hasattr(value, "items") or (isinstance(value, Iterable) and not isinstance(value, str))
