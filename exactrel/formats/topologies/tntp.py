"""TNTP road networks: one-way links with a capacity, a free-flow time and a toll."""

from __future__ import annotations

import re
from dataclasses import replace

from exactrel.errors import InputError, note, quoted
from exactrel.formats.limits import ARCS
from exactrel.formats.tables.header import folded
from exactrel.formats.tables.rows import split_lines
from exactrel.formats.topologies.numbered import WHOLE, note_other_count, numbered_sites
from exactrel.formats.topologies.topology import Link, Topology
from exactrel.model.headings import looks_numeric
from exactrel.spelling import option
from exactrel.text.words import counted

# The columns after the two ends, in the format's order.
_COLUMNS = ("capacity", "length", "free_flow_time", "b", "power", "speed", "toll", "link_type")
_BY_HEADING = {folded(name): name for name in _COLUMNS} | {
    "speedlimit": "speed",
    "type": "link_type",
    "fftt": "free_flow_time",
    "ftime": "free_flow_time",
}
_OWN_FIGURES = {"capacity": "capacity", "lead_time": "free_flow_time", "cost": "toll"}
_METADATA = re.compile(r"<([^<>]*)>\s*(\S*).*")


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
            links.append(_link(number, words, columns))
    note_other_count(metadata.get("NUMBER OF LINKS", ""), links)
    sites = numbered_sites(links)
    given = {name for link in links for name in link.attributes}
    own = {figure: name for figure, name in _OWN_FIGURES.items() if name in given}
    topology = Topology(sites, links, own_figures=own)
    first = metadata.get("FIRST THRU NODE", "")
    zones = {site.id for site in sites if WHOLE.fullmatch(first) and int(site.id) < int(first)}
    return _without_zones(topology, zones, ends) if zones else topology


def _headed_columns(line: str) -> list[str]:
    """The columns that a comment names, if it is a heading with the usual ones in it."""
    text = line.strip("~; \t")
    headings = [cell.strip() for cell in text.split("\t" if "\t" in text else None) if cell.strip()]
    names = [_BY_HEADING.get(folded(heading), heading) for heading in headings[2:]]
    is_cut_rightly = len(headings) > 2 and not {"node", "flow"} & set(map(folded, headings))
    if not (is_cut_rightly and "capacity" in names):
        return []
    # A heading that is not known takes the usual meaning of its place, if no other has that.
    usual = dict(enumerate(_COLUMNS))
    return [
        name if name in _COLUMNS or usual.get(place, "capacity") in names else usual[place]
        for place, name in enumerate(names)
    ]


def _link(number: int, words: list[str], columns: list[str]) -> Link:
    if len(words) < 2 or not all(map(WHOLE.fullmatch, words[:2])) or not looks_numeric(words[-1]):
        raise InputError(
            f"line {number}: {quoted(' '.join(words))} is not a TNTP link; give the network "
            "file (_net.tntp), whose rows are two node numbers and then the link's figures"
        )
    start, end = (str(int(word)) for word in words[:2])
    return Link(start, end, dict(zip(columns, words[2:], strict=False)), directed=True)


def _without_zones(topology: Topology, zones: set[str], ends: tuple[object, object]) -> Topology:
    """Trips start and end in zones, but never pass through one."""
    if None in ends:
        note(
            f"the first {counted(len(zones), 'node')} are zones, which no route should pass "
            f"through, but routes here may; import with {option('source', ...)} and "
            f"{option('sink', ...)} to leave out the other zones"
        )
        return topology
    others = zones - set(map(str, ends))
    note(f"left out {counted(len(others), 'zone')}, which no route may pass through")
    sites = [site for site in topology.sites if site.id not in others]
    links = [link for link in topology.links if others.isdisjoint((link.start, link.end))]
    return replace(topology, sites=sites, links=links)
