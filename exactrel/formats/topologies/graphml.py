"""GraphML, with yEd's labels, arrowheads and positions.

networkx's own reader would not do: it leaves defaults unapplied, merges parallel links that share
an id, and refuses a mix of one-way and two-way links.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from xml.etree.ElementTree import Element

from exactrel.errors import InputError, quoted
from exactrel.formats.topologies.topology import (
    Link,
    Topology,
    as_drawn,
    label_attributes,
    optional_name,
    read_link,
    read_site,
    without_boxes,
)
from exactrel.formats.topologies.xml_tree import parse_xml


def read_graphml(text: bytes | str) -> Topology:
    root = parse_xml(text)
    if root.tag != "graphml":
        raise InputError(f"it is XML of the kind {quoted(root.tag)}; save it as GraphML")
    graphs = root.findall("graph")
    if len(graphs) != 1:
        raise InputError(f"it holds {len(graphs)} GraphML graphs; keep exactly one")
    graph = graphs[0]
    keys = _Keys(root)
    if graph.find(".//hyperedge") is not None:
        raise InputError("it has a hyperedge; replace that by a node with a link to each end")
    sites = [
        read_site(number, node.get("id"), keys.attributes(node))
        for number, node in enumerate(graph.iter("node"), 1)
    ]
    links = [
        _link(number, edge, by_default, keys)
        for number, (edge, by_default) in enumerate(_edges(graph, "false"), 1)
    ]
    about = keys.attributes(graph)
    boxes = [
        node.get("id", "")
        for node in graph.iter("node")
        if node.get("yfiles.foldertype") or node.find("graph/node") is not None
    ]
    sites = without_boxes(sites, boxes, links)
    if re.search(r"(?i)4326|longlat|crs84", about.get("crs", "")):
        sites = [replace(site, in_degrees=True) for site in sites]
    return Topology(sites, links, optional_name(about.get("label", about.get("name"))))


def _edges(element: Element, by_default: str) -> Iterator[tuple[Element, str]]:
    """Each edge, with the direction that the nearest graph around it declares."""
    if declared := element.get("edgedefault"):
        by_default = "true" if declared == "directed" else "false"
    for child in element:
        if child.tag == "edge":
            yield child, by_default
        yield from _edges(child, by_default)


def _link(number: int, edge: Element, by_default: str, keys: _Keys) -> Link:
    ends = edge.get("source"), edge.get("target")
    labels = [label.text or "" for label in edge.iterfind("data/*/EdgeLabel")]
    attributes = label_attributes(labels) | keys.attributes(edge)
    said = attributes.pop("directed", "").casefold() or edge.get("directed", by_default)
    link = read_link(number, ends, attributes, said in ("true", "1"), edge.get("id"))
    if (arrows := edge.find("data/*/Arrows")) is None:
        return link
    at_tail, at_head = (arrows.get(end, "none") != "none" for end in ("source", "target"))
    return as_drawn(link, has_tail_arrow=at_tail, has_head_arrow=at_head)


class _Keys:
    """The file's declarations of attribute names and defaults."""

    def __init__(self, root: Element) -> None:
        self._names: dict[str, str] = {}
        self._defaults: dict[str, dict[str, str]] = {"graph": {}, "node": {}, "edge": {}}
        for key in root.findall("key"):
            id = key.get("id", "")
            self._names[id] = key.get("attr.name", id)
            for tag, defaults in self._defaults.items():
                if key.get("for", "all") in (tag, "all") and (default := key.findtext("default")):
                    defaults[self._names[id]] = default.strip()
        if any(len(defaults) > 100 for defaults in self._defaults.values()):
            raise InputError("it declares more than 100 defaults; remove those not needed")

    def attributes(self, element: Element) -> dict[str, str]:
        found = dict(self._defaults[element.tag])
        for data in element.findall("data"):
            if len(data) == 0:
                key = data.get("key", "")
                found[self._names.get(key, key)] = (data.text or "").strip()
            if label := data.findtext("*/NodeLabel"):
                found.setdefault("label", label)
            if (geometry := data.find("*/Geometry")) is not None:
                found |= {f"graphics.{axis}": geometry.get(axis, "") for axis in "xy"}
        return found
