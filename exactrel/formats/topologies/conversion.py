"""A topology and the user's figures make a network; every assumption makes a note."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cache
from typing import Any, TypedDict

from exactrel.errors import InputError, at, note, quoted
from exactrel.formats.capacities import read_distribution
from exactrel.formats.spellings import note_similar_names
from exactrel.formats.topologies.distances import KILOMETRES, add_distances
from exactrel.formats.topologies.node_figures import site_nodes
from exactrel.formats.topologies.opposites import is_mirrored, merged
from exactrel.formats.topologies.quantities import (
    Quantity,
    attribute_named,
    is_missing,
)
from exactrel.formats.topologies.summary import note_structure, note_unused
from exactrel.formats.topologies.topology import Link, Topology, site_names
from exactrel.model import Arc, Distribution, Network
from exactrel.model.distribution import Capacity
from exactrel.model.rationals import Number
from exactrel.spelling import option

_DEFAULTS = {"capacity": 1, "lead_time": 0, "cost": 0}
_OF_NODES = ("node_availability", "node_capacity")


class Figures(TypedDict, total=False):
    """Keyword arguments for what a topology lacks; `import_topology` describes each."""

    availability: Number | None
    distribution: Capacity | str | None
    capacity: Number | None
    lead_time: Number | None
    cost: Number | None
    merge_opposite: bool | None
    node_availability: Number | None
    node_capacity: Number | None
    undirected: bool | None


def to_network(topology: Topology, figures: Figures, *, directed: bool = False) -> Network:
    topology = _named(topology)
    if figures.get("undirected"):
        topology = _two_way(topology)
    figures = _with_own_figures(figures, topology)
    quantities = _quantities(figures)
    _measure_if_needed(topology, quantities)
    arcs = _arcs(topology.links, quantities, figures, directed)
    merge = figures.get("merge_opposite")
    if merge is None:
        merge = not (topology.marks_direction or directed) and is_mirrored(arcs)
    if merge:
        arcs = merged(arcs)
    linked = {end for arc in arcs for end in (arc.start, arc.end)}
    nodes = site_nodes(topology.sites, linked, *map(quantities.get, _OF_NODES))
    network = Network(arcs, nodes=nodes, question=topology.question, name=topology.name)
    note_structure(network, linked)
    note_similar_names(network)
    _note_figures(topology, quantities, figures)
    return network


def _named(topology: Topology) -> Topology:
    """The topology with each site's name as its id."""
    names = site_names(topology.sites)
    sites = [replace(site, id=names[site.id]) for site in topology.sites]
    links = [replace(link, start=names[link.start], end=names[link.end]) for link in topology.links]
    return replace(topology, sites=sites, links=links)


def _two_way(topology: Topology) -> Topology:
    """A file that marks no link as one-way has already said that opposite links are parallel."""
    if not any(link.directed for link in topology.links):
        return topology
    links = [replace(link, directed=False) for link in topology.links]
    return replace(topology, links=links, marks_direction=False)


def _with_own_figures(figures: Figures, topology: Topology) -> Figures:
    """A format that defines a capacity, a time or a cost supplies what the user leaves out."""
    taken = {name for name, value in figures.items() if value is not None}
    taken |= {"capacity"} if "distribution" in taken else set()
    own: Any = {name: key for name, key in topology.own_figures.items() if name not in taken}
    if own:
        uses = ", ".join(option(name, key) for name, key in own.items())
        note(f"used the file's own figures: {uses}")
    complete: Figures = figures | own
    return complete


def _measure_if_needed(topology: Topology, quantities: dict[str, Quantity]) -> None:
    users = [quantity for quantity in quantities.values() if quantity.attribute == KILOMETRES]
    if not users or any(KILOMETRES in link.attributes for link in topology.links):
        return
    if any(site.position for site in topology.sites) or any(q.fallback is None for q in users):
        add_distances(topology)


def _arcs(
    links: list[Link], quantities: dict[str, Quantity], figures: Figures, directed: bool
) -> list[Arc]:
    capacities = _capacities(links, quantities, figures.get("distribution"))
    times, costs = (quantities[name].values(links) for name in ("lead_time", "cost"))
    return [
        Arc(id, link.start, link.end, capacity, time, cost, directed or link.directed)
        for id, link, capacity, time, cost in zip(
            _ids(links), links, capacities, times, costs, strict=True
        )
    ]


def _quantities(figures: Figures) -> dict[str, Quantity]:
    if (figures.get("availability") is None) == (figures.get("distribution") is None):
        raise InputError(
            f"say how the links fail, with either {option('availability')} (such as 0.99) "
            f"or {option('distribution')} (such as 0:0.01,5:0.09,10:0.9)"
        )
    names = ("availability", *_DEFAULTS, *_OF_NODES)
    given: dict[str, Any] = {name: figures.get(name) for name in names}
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
    of_links = [q.attribute for name, q in quantities.items() if name not in _OF_NODES]
    of_links.append(distribution if isinstance(distribution, str) else None)
    of_nodes = [q.attribute for name, q in quantities.items() if name in _OF_NODES]
    note_unused(topology, of_links, of_nodes)
