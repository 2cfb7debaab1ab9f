"""Node-link JSON, as networkx, TopoHub and d3 write it."""

from __future__ import annotations

from typing import Any

from exactrel.errors import InputError, quoted
from exactrel.formats.topologies.topology import (
    Site,
    Topology,
    flattened,
    optional_name,
    read_link,
    read_site,
)


def read_node_link(document: dict[str, Any]) -> Topology:
    if document.get("links") and document.get("edges"):
        raise InputError('it has both "links" and "edges"; keep one')
    nodes = _objects(document, "nodes")
    edges = _objects(document, "links" if document.get("links") else "edges")
    ids = [_id(node.get("id", node.get("name", index))) for index, node in enumerate(nodes)]
    sites = [read_site(n, ids[n - 1], flattened(node)) for n, node in enumerate(nodes, 1)]
    ends = [_pop_ends(edge) for edge in edges]
    if _are_positions([end for pair in ends for end in pair], sites):
        ends = [[ids[start], ids[end]] for start, end in ends]
    links = []
    for number, (edge, pair) in enumerate(zip(edges, ends, strict=True), 1):
        id = edge.pop("id", None)
        directed = edge.pop("directed", document.get("directed", False))
        if directed not in (True, False):
            raise InputError(f"directed is {quoted(directed)}; write true or false, without quotes")
        links.append(read_link(number, pair, flattened(edge), bool(directed), id))
    if not sites:
        named = dict.fromkeys(end for link in links for end in (link.start, link.end))
        sites = [Site(id) for id in named]
    about = document.get("graph")
    name = optional_name(about.get("name")) if isinstance(about, dict) else None
    return Topology(sites, links, name, marks_direction="directed" in document)


def _objects(document: dict[str, Any], key: str) -> list[dict[str, Any]]:
    items = document.get(key, [])
    if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
        raise InputError(f"{key} must be a list of objects, as in [{{...}}, {{...}}]")
    return items


def _pop_ends(edge: dict[str, Any]) -> list[Any]:
    keys = ("source", "target") if "source" in edge else ("from", "to")
    return [_id(edge.pop(key, None)) for key in keys]


def _id(value: Any) -> Any:
    """networkx writes a node that is a tuple as a list."""
    return str(tuple(value)) if isinstance(value, list) else value


def _are_positions(ends: list[Any], sites: list[Site]) -> bool:
    """d3 and early networkx refer to a node by its place in the list."""
    ids = {site.id for site in sites}
    in_range = all(type(end) is int and 0 <= end < len(sites) for end in ends)
    return in_range and not any(str(end) in ids for end in ends)
