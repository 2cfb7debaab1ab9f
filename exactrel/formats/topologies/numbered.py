"""The formats with numbered nodes and a declared size: DIMACS flows, and TNTP road networks."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from exactrel.errors import InputError, at, note, quoted, unknown
from exactrel.formats.topologies.topology import Link, Site, Topology, numbered_nodes
from exactrel.model import Question
from exactrel.spelling import option
from exactrel.tables.delimited import split_lines
from exactrel.tables.headings import read_heading
from exactrel.tables.limits import ARCS
from exactrel.text.rationals import rational
from exactrel.text.words import counted

WHOLE = re.compile(r"\d{1,18}", re.ASCII)
_ENDLESS = 10**15  # A network holds only finite figures.


class _Kind(NamedTuple):
    """A problem's links: their letter, the numbers after their ends, and what those mean."""

    letter: str
    columns: tuple[str, ...]
    own_figures: dict[str, str]


_GRAPH = _Kind("e", (), {})
_KINDS = {
    "max": _Kind("a", ("capacity",), {"capacity": "capacity"}),
    "min": _Kind("a", ("lower", "capacity", "cost"), {"capacity": "capacity", "cost": "cost"}),
    "sp": _Kind("a", ("length",), {"lead_time": "length"}),
    "edge": _GRAPH,
    "col": _GRAPH,
}
_SIGNS = {"s": 1, "t": -1}
# The columns after the two ends, in the format's order.
_COLUMNS = ("capacity", "length", "free_flow_time", "b", "power", "speed", "toll", "link_type")
_BY_HEADING = {read_heading(name).word: name for name in _COLUMNS} | {
    "speedlimit": "speed",
    "type": "link_type",
    "fftt": "free_flow_time",
    "ftime": "free_flow_time",
}
_OWN_FIGURES = {"capacity": "capacity", "lead_time": "free_flow_time", "cost": "toll"}
_METADATA = re.compile(r"<([^<>]*)>\s*(\S*).*")


def _sites(links: list[Link], nodes: str, count: str, others: Iterable[str] = ()) -> list[Site]:
    """All the nodes by rising number, if the file has as many nodes and links as it declares."""
    if WHOLE.fullmatch(count) and int(count) != len(links):
        raise InputError(
            f"it declares {counted(int(count), 'link')}, but has {len(links):,}; "
            "check that the file is whole, or correct its count"
        )
    found = {*others, *(end for link in links for end in (link.start, link.end))}
    if WHOLE.fullmatch(nodes) and len(found) > int(nodes):
        raise InputError(f"it declares {nodes} nodes, but has {len(found):,}; correct its count")
    declared = numbered_nodes(found, int(nodes)) if WHOLE.fullmatch(nodes) else []
    return [Site(node) for node in declared or sorted(found, key=int)]


def _made_finite(links: list[Link], attribute: str, *endless: str) -> None:
    found = [link for link in links if link.attributes.get(attribute, "").casefold() in endless]
    for link in found:
        link.attributes = {**link.attributes, attribute: str(_ENDLESS)}
    if found:
        note(
            f"a {attribute} without end, on {counted(len(found), 'link')}, stands as {_ENDLESS:.0e}"
        )


def read_dimacs(text: str) -> Topology:
    ARCS.check_marks(text, r"\n[ae][ \t]")
    lines = ((number, line.split()) for number, line in enumerate(split_lines(text), 1))
    entries = [(n, words) for n, words in lines if words and not words[0].startswith(("c", "#"))]
    name, nodes, declared = _problem(entries[0][1] if entries else [])
    kind = _KINDS[name]
    links = []
    supplies: dict[str, Fraction] = {}
    for number, words in entries[1:]:
        with at(f"line {number}"):
            if words[0] == "n" and len(words) == 3:
                supplies[_node(words[1])] = rational(_SIGNS.get(words[2], words[2]))
            elif words[0] not in ("d", "v", "x"):  # Those only describe a geometric graph.
                links.append(_link(words, kind))
    _made_finite(links, "capacity", "-1", "inf")
    # Some plain graphs list each edge from both ends, and count it once.
    is_doubled = kind is _GRAPH and declared == str(len(links) // 2)
    sites = _sites(links, nodes, "" if is_doubled else declared, supplies)
    topology = Topology(sites, links, marks_direction=kind is not _GRAPH)
    topology.own_figures = kind.own_figures
    if kind is not _GRAPH:
        _store_question(topology, supplies, has_amounts=name == "min")
    return topology


def _problem(words: list[str]) -> list[str]:
    """The kind of problem and its counts, from `p max NODES ARCS`."""
    if len(words) != 4 or words[0] != "p":
        raise InputError("its first line after the comments must be as in 'p max 6 8'; correct it")
    if words[1] not in _KINDS:
        raise unknown("DIMACS problem", words[1], _KINDS)
    return words[1:]


def _node(word: str) -> str:
    if not WHOLE.fullmatch(word):
        raise InputError(f"{quoted(word)} is no node; give its number")
    return str(int(word))


def _link(words: list[str], kind: _Kind) -> Link:
    letter, *rest = words
    # Plain graphs often carry a weight.
    columns = ("weight",) if kind is _GRAPH and len(rest) == 3 else kind.columns
    if letter != kind.letter or len(rest) != 2 + len(columns):
        form = " ".join((kind.letter, "FROM", "TO", *map(str.upper, kind.columns)))
        raise InputError(f"{quoted(' '.join(words))} is not a link; write it as {form}")
    attributes = dict(zip(columns, rest[2:], strict=True))
    if attributes.pop("lower", "").strip("0."):
        raise InputError("exactrel cannot keep to a lower bound on flow; make it 0")
    return Link(_node(rest[0]), _node(rest[1]), attributes, directed=kind is not _GRAPH)


def _store_question(topology: Topology, supplies: dict[str, Fraction], has_amounts: bool) -> None:
    """One node that supplies and one that demands are the source and the sink."""
    sources = [node for node, supply in supplies.items() if supply > 0]
    sinks = [node for node, supply in supplies.items() if supply < 0]
    if len(sources) == len(sinks) == 1:
        demand = -supplies[sinks[0]] if has_amounts else 1
        topology.question = Question(sources[0], sinks[0], demand, split=has_amounts or None)
        note(f"the file's own question is {topology.question}")
    elif sources or sinks:
        topology.dropped.append("supplies and demands, which do not name one source and one sink")


def read_tntp(text: str, ends: tuple[object, object]) -> Topology:
    """`ends` are the source and the sink, or None: only they may be zones on a route."""
    ARCS.check_marks(text, r"\n[ \t]*\d")
    metadata: dict[str, str] = {}
    columns = list(_COLUMNS)
    links: list[Link] = []
    for number, line in enumerate(split_lines(text), 1):
        line = line.strip()
        if tag := _METADATA.fullmatch(line):
            metadata[tag[1].strip().upper()] = tag[2]
        elif line.startswith("~"):
            columns = columns if links else _headed_columns(line) or columns
        elif words := line.partition(";")[0].split():
            links.append(_road(number, words, columns))
    for attribute in _OWN_FIGURES.values():
        _made_finite(links, attribute, "inf", "infinity")
    sites = _sites(links, *(metadata.get(f"NUMBER OF {what}", "") for what in ("NODES", "LINKS")))
    topology = Topology(sites, links, own_figures=_OWN_FIGURES)
    first = metadata.get("FIRST THRU NODE", "")
    zones = {site.id for site in sites if WHOLE.fullmatch(first) and int(site.id) < int(first)}
    return _without_zones(topology, zones, ends) if zones else topology


def _headed_columns(line: str) -> list[str]:
    """The columns that a comment names, if it is a heading with the usual ones in it."""
    text = line.strip("~; \t")
    headings = [cell.strip() for cell in text.split("\t" if "\t" in text else None) if cell.strip()]
    names = [_BY_HEADING.get(read_heading(heading).word, heading) for heading in headings[2:]]
    is_cut_rightly = len(headings) > 2 and not {"node", "flow"} & set(map(str.casefold, headings))
    if not (is_cut_rightly and "capacity" in names):
        return []
    # A heading that is not known takes the usual meaning of its place, if no other has that.
    usual = dict(enumerate(_COLUMNS))
    return [
        name if name in _COLUMNS or usual.get(place, "capacity") in names else usual[place]
        for place, name in enumerate(names)
    ]


def _road(number: int, words: list[str], columns: list[str]) -> Link:
    if len(words) < 2 or not all(map(WHOLE.fullmatch, words[:2])) or ":" in words:
        raise InputError(
            f"line {number}: {quoted(' '.join(words))} is not a TNTP link; give the network "
            "file (_net.tntp), whose rows are two node numbers and then the link's figures"
        )
    start, end = (str(int(word)) for word in words[:2])
    return Link(start, end, dict(zip(columns, words[2:], strict=False)), directed=True)


def _without_zones(topology: Topology, zones: set[str], ends: tuple[object, object]) -> Topology:
    """Trips start and end in zones, but never pass through one."""
    if None in ends:
        raise InputError(
            f"the first {counted(len(zones), 'node')} are zones, which no route may pass through; "
            f"name the two ends with {option('source', ...)} and {option('sink', ...)}"
        )
    others = zones - set(map(str, ends))
    note(f"left out {counted(len(others), 'zone')}, which no route may pass through")
    sites = [site for site in topology.sites if site.id not in others]
    links = [link for link in topology.links if others.isdisjoint((link.start, link.end))]
    return replace(topology, sites=sites, links=links)
