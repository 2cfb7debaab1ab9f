"""SNDlib networks, native and XML. Both give their links the same attributes."""

from __future__ import annotations

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from exactrel.errors import InputError, quoted
from exactrel.formats.topologies.topology import Link, Site, Topology, read_link, read_position
from exactrel.formats.topologies.xml_tree import parse_xml
from exactrel.tables.delimited import split_lines
from exactrel.tables.limits import ARCS
from exactrel.text.names import as_name

# The attributes, in the order of a native line, with their paths in XML.
_ATTRIBUTES = {
    "capacity": "preInstalledModule/capacity",
    "capacity_cost": "preInstalledModule/cost",
    "routing_cost": "routingCost",
    "setup_cost": "setupCost",
    "module_capacity": "additionalModules/addModule/capacity",
    "module_cost": "additionalModules/addModule/cost",
}
_DROPPED = {"DEMANDS": "demands", "ADMISSIBLE_PATHS": "admissible paths"}


def read_sndlib(text: str) -> Topology:
    ARCS.check_marks(text.partition("LINKS")[2].partition("DEMANDS")[0], r"\n[^#\n(]*\(")
    sites = []
    links = list[Link]()
    dropped = {}
    for number, section, words in _entries(text):
        match section, words:
            case "NODES", [id] | [id, "(", ")", *_]:
                sites.append(Site(as_name(id, "a node")))
            case "NODES", [id, "(", x, y, ")", *rest] if rest in ([], ["(", ")"]):
                sites.append(
                    Site(as_name(id, "a node"), position=read_position((x.rstrip(","), y)))
                )
            case "LINKS", [id, "(", start, end, ")", *figures]:
                values = (word for word in figures if word not in "()")
                attributes = _installed(dict(zip(_ATTRIBUTES, values, strict=False)))
                links.append(read_link(len(links) + 1, (start, end), attributes, False, id))
            case "NODES" | "LINKS", _:
                form = "A ( 4.9 52.4 )" if section == "NODES" else "L1 ( A B ) 0 0 0 0 ( )"
                line = quoted(" ".join(words))
                raise InputError(f"line {number}: {line} is not SNDlib; write it as {form}")
            case _ if section in _DROPPED:
                dropped[section] = _DROPPED[section]
    name = re.search(r"^# network (\S+)", text, re.MULTILINE)
    return Topology(sites, links, name and name[1], False, list(dropped.values()))


def _entries(text: str) -> Iterator[tuple[int, str, list[str]]]:
    """Each line inside a section: its number, the section's name and its words."""
    section = ""
    depth = 0
    for number, line in enumerate(split_lines(text), 1):
        words = re.findall(r"[()]|[^\s()]+", line.partition("#")[0])
        if depth and words and words != [")"]:
            yield number, section, words
        elif not depth and words:
            section = words[0]
        depth += words.count("(") - words.count(")")
    if depth:
        raise InputError(f"the brackets of {quoted(section)} do not pair up; get the whole file")


def read_sndlib_xml(text: bytes | str) -> Topology:
    root = parse_xml(text)
    sites = []
    for nodes in root.iterfind("networkStructure/nodes"):
        in_degrees = {"geographical": True, "pixel": False}.get(nodes.get("coordinatesType", ""))
        for node in nodes.iterfind("node"):
            position = read_position([node.findtext(f"coordinates/{axis}") for axis in "xy"])
            id = as_name(node.get("id"), "a node's id")
            sites.append(Site(id, None, position, in_degrees, in_pixels=in_degrees is False))
    links = [
        _xml_link(number, link)
        for number, link in enumerate(root.iterfind("networkStructure/links/link"), 1)
    ]
    parts = {"demands/*": "demands", ".//admissiblePath": "admissible paths"}
    dropped = [what for path, what in parts.items() if root.find(path) is not None]
    return Topology(sites, links, None, False, dropped)


def _xml_link(number: int, link: Element) -> Link:
    found = {name: link.findtext(path, "").strip() for name, path in _ATTRIBUTES.items()}
    # XML leaves out the costs that the native format writes as 0.
    found |= {name: found[name] or "0" for name in ("capacity_cost", "routing_cost", "setup_cost")}
    ends = (link.findtext(end, "").strip() for end in ("source", "target"))
    return read_link(number, ends, _installed(found), False, link.get("id"))


def _installed(attributes: dict[str, str]) -> dict[str, str]:
    """A capacity of 0 means that none is installed yet, and not that the link is of no use."""
    if not attributes.get("capacity", "").strip("0."):
        attributes["capacity"] = ""
    return attributes
