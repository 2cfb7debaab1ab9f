"""Great-circle lengths of links, offered as the attribute `km`."""

from __future__ import annotations

import math
from fractions import Fraction

from exactrel.errors import InputError, note
from exactrel.formats.topologies.topology import Site, Topology, fit_the_globe

KILOMETRES = "km"

_EARTH_RADIUS = 6371.0


def distances(topology: Topology) -> list[Fraction | None]:
    """The length of each link whose ends both have a position."""
    sites = [site for site in topology.sites if site.position]
    if not sites:
        raise InputError(
            f"{KILOMETRES} needs the nodes' positions, and none has one; give a number"
        )
    sites = [site for site in sites if site.in_degrees] or sites
    placed = {site.id: site.position for site in sites if site.position}
    if not _are_degrees(sites):
        raise InputError(
            f"{KILOMETRES} needs longitudes and latitudes, but these positions are pixels; "
            "give a number or an attribute"
        )
    if not sites[0].in_degrees:
        note("the positions were taken to be (longitude, latitude), which the file does not say")
    ends = ((placed.get(link.start), placed.get(link.end)) for link in topology.links)
    return [_kilometres(start, end) if start and end else None for start, end in ends]


def _are_degrees(sites: list[Site]) -> bool:
    positions = [site.position for site in sites if site.position]
    in_range = fit_the_globe(positions)
    # Real places do not all lie on whole degrees.
    on_grid = len(sites) > 5 and all(part.is_integer() for pair in positions for part in pair)
    is_said = {site.in_degrees for site in sites}
    return in_range and (is_said == {True} or (is_said == {None} and not on_grid))


def _kilometres(start: tuple[float, float], end: tuple[float, float]) -> Fraction:
    """The haversine distance, rounded to a metre so that it is a short exact number."""
    lon1, lat1, lon2, lat2 = map(math.radians, (*start, *end))
    haversine = math.sin((lat2 - lat1) / 2) ** 2
    haversine += math.cos(lat1) * math.cos(lat2) * math.sin((lon2 - lon1) / 2) ** 2
    return round(Fraction(2 * _EARTH_RADIUS * math.asin(min(1, math.sqrt(haversine)))), 3)
