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
    without_repeats,
)


def read_node_link(document: dict[str, Any]) -> Topology:
    if document.get("links") and document.get("edges"):
        raise InputError('it has both "links" and "edges"; keep one')
    nodes = _objects(document, "nodes")
    edges = _objects(document, "links" if document.get("links") else "edges")
    ids = [_id(node.get("id", node.get("name", index))) for index, node in enumerate(nodes)]
    sites = [read_site(n, ids[n - 1], flattened(node)) for n, node in enumerate(nodes, 1)]
    ends = [_pop_ends(edge) for edge in edges]
    if _are_positions(ends, sites, document):
        ends = [[ids[start], ids[end]] for start, end in ends]
    links = []
    for number, (edge, pair) in enumerate(zip(edges, ends, strict=True), 1):
        id = edge.pop("id", None)
        directed = edge.pop("directed", document.get("directed", False))
        if directed not in (True, False):
            raise InputError(f"directed is {quoted(directed)}; write true or false, without quotes")
        links.append(read_link(number, pair, flattened(edge), bool(directed), id))
    links = without_repeats(links) if document.get("multigraph") is False else links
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


def _are_positions(pairs: list[list[Any]], sites: list[Site], document: dict[str, Any]) -> bool:
    """d3 and networkx 1 refer to a node by its place in the list, though its id may be a number."""
    ends = [end for pair in pairs for end in pair]
    if not all(type(end) is int and 0 <= end < len(sites) for end in ends):
        return False
    places = {site.id: place for place, site in enumerate(sites)}
    if not all(str(end) in places for end in ends) or isinstance(document.get("graph"), list):
        return True

    def is_in_order(pairs: list[list[int]]) -> bool:
        """networkx writes the links of each node in turn, and a two-way link from its first end."""
        starts = [start for start, _ in pairs]
        rise = document.get("directed") or all(start <= end for start, end in pairs)
        return bool(rise) and starts == sorted(starts)

    by_id = [[places[str(end)] for end in pair] for pair in pairs]
    is_networkx = {"multigraph", "links"} <= document.keys()
    return is_networkx and is_in_order(pairs) and not is_in_order(by_id)
