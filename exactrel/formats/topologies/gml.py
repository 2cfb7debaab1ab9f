"""GML, as the Topology Zoo, yEd, igraph and networkx write it.

networkx's own reader would not do: it refuses undeclared parallel links, forgets the order of
the links, and takes `1e-05` for 1.
"""

from __future__ import annotations

import html
import re
from typing import Any

from exactrel.errors import InputError, quoted
from exactrel.formats.topologies.topology import (
    Link,
    Topology,
    as_drawn,
    flattened,
    label_attributes,
    optional_name,
    read_link,
    read_site,
    without_boxes,
    without_repeats,
)
from exactrel.tables.limits import ARCS, NESTING
from exactrel.text.words import line_of

_TOKEN = re.compile(r'"[^"]*"?|[\[\]]|#.*|[^\s\[\]"]+')
_KEY = re.compile(r"[^\W\d][\w.-]*")
_ENTITY = re.compile(r"&#?\w{1,10};")
_ARROWS = ("graphics.arrow", "graphics.sourceArrow", "graphics.targetArrow")
_REPEATED = ("graph", "node", "edge")


def read_gml(text: str) -> Topology:
    ARCS.check_marks(text, r"edge\s*\[")
    document = _parse(text)
    graphs = document.get("graph", [])
    if len(graphs) != 1:
        raise InputError(f"it holds {len(graphs)} GML graphs; keep exactly one, in graph [ ]")
    graph = graphs[0]
    sites = [
        read_site(number, node.get("id", node.get("label")), flattened(node))
        for number, node in enumerate(graph.get("node", []), 1)
    ]
    links = []
    for number, edge in enumerate(graph.get("edge", []), 1):
        ends = (edge.pop("source", None), edge.pop("target", None))
        id = edge.pop("id", None)
        directed = edge.pop("directed", graph.get("directed")) in ("1", "true")
        attributes = _with_labels(edge)
        link = read_link(number, ends, attributes, directed, id)
        is_drawn = document.get("Creator") == "yFiles" or not attributes.keys().isdisjoint(_ARROWS)
        links.append(_by_arrows(link, attributes) if is_drawn else link)
    links = without_repeats(links) if graph.get("multigraph") == "0" else links
    sites = without_boxes(sites, [own.id for own in sites if own.attributes.get("isGroup")], links)
    return Topology(sites, links, optional_name(graph.get("label", graph.get("name"))))


def _with_labels(edge: dict[str, Any]) -> dict[str, Any]:
    drawn = edge.get("LabelGraphics", [])
    blocks = drawn if isinstance(drawn, list) else [drawn]
    texts = [block.get("text") for block in blocks if isinstance(block, dict)]
    return label_attributes([text for text in texts if isinstance(text, str)]) | flattened(edge)


def _by_arrows(link: Link, attributes: dict[str, Any]) -> Link:
    """yEd leaves out the arrowheads that a line does not have."""
    both, tail, head = (attributes.get(key, "none") for key in _ARROWS)
    at_tail = both in ("first", "both") or tail != "none"
    at_head = both in ("last", "both") or head != "none"
    return as_drawn(link, has_tail_arrow=at_tail, has_head_arrow=at_head)


def _parse(text: str) -> dict[str, Any]:
    """Nested keys and values. Numbers stay text, so that they are read exactly."""
    open_blocks: list[dict[str, Any]] = [{}]
    key = None
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token.startswith("#"):
            continue
        if key is None and token == "]" and len(open_blocks) > 1:
            open_blocks.pop()
        elif key is None and _KEY.fullmatch(token):
            key = token
        elif key is None or token == "]" or token.count('"') == 1:
            raise InputError(
                f"line {line_of(text, match.start())}: broken GML, with {quoted(token)} "
                f"where a {'key' if key is None else 'value'} belongs; correct it there"
            )
        elif token == "[":
            NESTING.check(len(open_blocks))
            open_blocks.append({})
            _store(open_blocks[-2], key, open_blocks[-1])
            key = None
        else:
            value = _ENTITY.sub(lambda entity: html.unescape(entity[0]), token.strip('"'))
            _store(open_blocks[-1], key, value)
            key = None
    if key is not None or len(open_blocks) > 1:
        raise InputError("the GML ends before its last ]; get the whole file")
    return open_blocks[0]


def _store(block: dict[str, Any], key: str, value: object) -> None:
    """Graphs, nodes and edges are always lists; any other key becomes one when it repeats."""
    if key in _REPEATED:
        if isinstance(value, dict):
            block.setdefault(key, []).append(value)
    elif key not in block:
        block[key] = value
    elif isinstance(block[key], list):
        block[key].append(value)
    else:
        block[key] = [block[key], value]
