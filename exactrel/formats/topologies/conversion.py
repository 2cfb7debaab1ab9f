"""A topology and the user's figures make a network; every assumption makes a note."""

from __future__ import annotations

from collections import Counter, defaultdict, deque
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cache
from operator import attrgetter
from typing import Any, TypedDict

from exactrel.errors import InputError, at, note, quoted
from exactrel.formats.topologies.distances import KILOMETRES, add_distances
from exactrel.formats.topologies.quantities import (
    Quantity,
    attribute_named,
    is_missing,
    numeric_attributes,
    read_distribution,
)
from exactrel.formats.topologies.topology import Link, Topology, site_names
from exactrel.model import Arc, Distribution, Network, Node
from exactrel.model.distribution import Capacity
from exactrel.model.rationals import Number
from exactrel.spelling import option
from exactrel.text.words import counted, listed

_DEFAULTS = {"capacity": 1, "lead_time": 0, "cost": 0}
_FIGURES_OF = attrgetter(*_DEFAULTS)


class Figures(TypedDict, total=False):
    """Keyword arguments for what a topology lacks; `import_topology` describes each."""

    availability: Number | None
    distribution: Capacity | str | None
    capacity: Number | None
    lead_time: Number | None
    cost: Number | None
    merge_opposite: bool | None


def to_network(topology: Topology, figures: Figures, *, directed: bool = False) -> Network:
    topology = _named(topology)
    quantities = _quantities(figures)
    used = {quantity.attribute for quantity in quantities.values()}
    if KILOMETRES in used and not any(KILOMETRES in link.attributes for link in topology.links):
        add_distances(topology)
    links = topology.links
    capacities = _capacities(links, quantities, figures.get("distribution"))
    times, costs = (quantities[name].values(links) for name in ("lead_time", "cost"))
    arcs = [
        Arc(id, link.start, link.end, capacity, time, cost, directed or link.directed)
        for id, link, capacity, time, cost in zip(
            _ids(links), links, capacities, times, costs, strict=True
        )
    ]
    merge = figures.get("merge_opposite")
    if merge is None:
        merge = not (topology.marks_direction or directed) and _is_mirrored(arcs)
    if merge:
        arcs = _merged(arcs)
    linked = {end for arc in arcs for end in (arc.start, arc.end)}
    sites = (site for site in topology.sites if site.position or site.id not in linked)
    nodes = [Node(site.id, position=site.position) for site in sites]
    network = Network(arcs, nodes=nodes, name=topology.name)
    _note_structure(network, linked)
    _note_figures(topology, quantities, figures)
    return network


def _named(topology: Topology) -> Topology:
    """The topology with each site's name as its id."""
    names = site_names(topology.sites)
    sites = [replace(site, id=names[site.id]) for site in topology.sites]
    links = [replace(link, start=names[link.start], end=names[link.end]) for link in topology.links]
    return replace(topology, sites=sites, links=links)


def _quantities(figures: Figures) -> dict[str, Quantity]:
    if (figures.get("availability") is None) == (figures.get("distribution") is None):
        raise InputError(
            f"say how the links fail, with either {option('availability')} (such as 0.99) "
            f"or {option('distribution')} (such as 0:0.01,5:0.09,10:0.9)"
        )
    given: dict[str, Any] = {name: figures.get(name) for name in ("availability", *_DEFAULTS)}
    chosen = _DEFAULTS | {name: value for name, value in given.items() if value is not None}
    return {name: Quantity.parse(name, value) for name, value in chosen.items()}


def _capacities(
    links: list[Link], quantities: dict[str, Quantity], distribution: Capacity | str | None
) -> Iterator[Distribution]:
    sizes = quantities["capacity"].values(links)
    if distribution is None:
        up_or_down = cache(Distribution.up_or_down)
        for link, up, size in zip(
            links, quantities["availability"].values(links), sizes, strict=True
        ):
            with at(f"link {link}"):
                yield up_or_down(up, size)
    else:
        with at(option("distribution")):
            shapes = _distributions(links, distribution)
        yield from map(cache(_scaled), shapes, sizes)


def _distributions(links: list[Link], given: Capacity | str) -> list[Distribution]:
    if not (isinstance(given, str) and given[:1].isalpha()):
        return [read_distribution(given)] * len(links)
    attribute = attribute_named(given, links)
    found = []
    for link in links:
        with at(f"link {link}"):
            if is_missing(link.attributes.get(attribute)):
                raise InputError(f"it has no {quoted(attribute)}; add one")
            found.append(read_distribution(link.attributes[attribute]))
    return found


def _scaled(shape: Distribution, size: Fraction) -> Distribution:
    return Distribution({level * size: p for level, p in shape.items()} if size else {0: 1})


def _ids(links: list[Link]) -> list[str]:
    """The file's ids if they tell all links apart, and else a1, a2, ... in the file's order."""
    own = [link.id for link in links if link.id is not None]
    return own if len(set(own)) == len(links) else [f"a{n}" for n in range(1, len(links) + 1)]


def _is_mirrored(arcs: list[Arc]) -> bool:
    """Whether every link is listed as often in one direction as in the other."""
    counts = Counter((arc.start, arc.end) for arc in arcs if arc.start != arc.end)
    return bool(counts) and all(counts[end, start] == n for (start, end), n in counts.items())


def _merged(arcs: list[Arc]) -> list[Arc]:
    """Each arc and its opposite as one two-way arc, with the figures of the first."""
    kept: list[Arc] = []
    unpaired: defaultdict[tuple[str, str], deque[int]] = defaultdict(deque)
    unlike = []
    for arc in arcs:
        if arc.start != arc.end and (opposites := unpaired[arc.end, arc.start]):
            index = opposites.popleft()
            first = replace(kept[index], directed=False)
            kept[index] = first
            if _FIGURES_OF(first) != _FIGURES_OF(arc):
                unlike.append(first.id)
        else:
            unpaired[arc.start, arc.end].append(len(kept))
            kept.append(arc)
    apart = f"{option('merge_opposite', False)} or {option('directed', True)}"
    note(
        f"merged {counted(len(arcs) - len(kept), 'pair')} of opposite links, each into one "
        f"two-way arc; {apart} keeps them apart"
    )
    if unlike:
        note(f"the two directions of {listed(unlike)} differ; the first one's figures were kept")
    return kept


def _note_structure(network: Network, linked: set[str]) -> None:
    arcs = network.arcs
    one_way = sum(arc.directed for arc in arcs)
    kind = {0: "all two-way", len(arcs): "all one-way"}.get(one_way, f"{one_way:,} one-way")
    nodes = counted(len(network.node_ids), "node")
    links = counted(len(arcs), "link")
    note(f"imported {nodes} and {links}, {kind}")
    pairs = Counter(
        (arc.start, arc.end) if arc.directed else frozenset((arc.start, arc.end)) for arc in arcs
    )
    if parallel := len(arcs) - len(pairs):
        listings = {(arc.start, arc.end) for arc in arcs if not arc.directed}
        has_opposites = any(start != end and (end, start) in listings for start, end in listings)
        hint = ""
        if has_opposites:
            hint = f"; {option('merge_opposite', True)} joins those listed in both directions"
        note(f"kept {counted(parallel, 'parallel link')}, each failing on its own{hint}")
    oddities = {
        "self loops, which no path uses": [arc.id for arc in arcs if arc.start == arc.end],
        "links that can carry nothing": [arc.id for arc in arcs if not arc.capacity.levels[-1]],
        "nodes without links": [name for name in network.node_ids if name not in linked],
    }
    for what, names in oddities.items():
        if names:
            note(f"kept {what}: {listed(names)}")


def _note_figures(topology: Topology, quantities: dict[str, Quantity], figures: Figures) -> None:
    distribution = figures.get("distribution")
    assumed = [
        f"{name.replace('_', ' ')} {default}"
        for name, default in _DEFAULTS.items()
        if figures.get(name) is None and (name != "capacity" or distribution is None)
    ]
    if assumed:
        note(f"assumed for every link: {', '.join(assumed)}")
    if distribution is not None and figures.get("capacity") is not None:
        note(f"the distribution's levels were multiplied by the capacity, {quantities['capacity']}")
    used = {(quantity.attribute or "").casefold() for quantity in quantities.values()}
    used |= {"key", distribution.casefold() if isinstance(distribution, str) else ""}
    if unused := [n for n in numeric_attributes(topology.links) if n.casefold() not in used]:
        note(f"link attributes not used: {listed(unused, 12)}")
    if topology.dropped:
        note(f"dropped the file's {' and '.join(topology.dropped)}")
