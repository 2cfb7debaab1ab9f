"""A network's arcs and nodes on the page. Those that look alike are drawn in one stroke."""

from __future__ import annotations

import math
from collections import defaultdict

import numpy as np

from exactrel.drawing.curves import point_along
from exactrel.drawing.layout import Points
from exactrel.drawing.page import Page
from exactrel.drawing.scene import WHITE, Line, Pen, Spot
from exactrel.drawing.sizes import Sizes

_ARROWHEAD = np.array([0.6, -0.5 + 0.45j, -0.25, -0.5 - 0.45j])
_ARROWHEAD_AT = 0.675
_BAND = 7
_RING = 16
# Nodes at a smaller scale are so many that they would hide the arcs that matter.
_SPECK_SCALE = 0.25
# The layers above the bands, from the bottom up.
_ARCS = 2
_SPECKS = 2.3
_BOLD_ARCS = 2.6
_NODES = 3
_RINGED = 3.8


def draw_arcs(page: Page, lines: list[Line], courses: list[Points], sizes: Sizes) -> None:
    """The first lines end up on top."""
    bands: defaultdict[tuple[int, Pen], list[Points]] = defaultdict(list)
    strokes: defaultdict[Pen, list[Points]] = defaultdict(list)
    heads: defaultdict[Pen, list[Points]] = defaultdict(list)
    for line, course in zip(reversed(lines), reversed(courses), strict=True):
        strokes[line.pen].append(course)
        for ring, colour in enumerate(line.bands, 1):
            width = sizes.thinned(line.pen).width + _band(sizes) * ring
            bands[ring, Pen(colour, width)].append(course)
        if line.is_one_way:
            centre, reach = arrowhead(line.pen, course, sizes)
            heads[line.pen].append(centre + _ARROWHEAD * reach)
    for (ring, pen), alike in bands.items():
        page.plot_all(alike, pen, zorder=1 / ring)
    for pen, alike in strokes.items():
        zorder = _BOLD_ARCS if sizes.of_pen(pen) > sizes.arcs else _ARCS
        page.plot_all(alike, sizes.thinned(pen), zorder=zorder)
        if pen in heads:
            page.fill_all(heads[pen], pen.colour, zorder)


def arrowhead(pen: Pen, course: Points, sizes: Sizes) -> tuple[complex, complex]:
    """Its centre, and its length as a step along the arc."""
    centre, heading = point_along(course, _ARROWHEAD_AT)
    length = (7 + 1.6 * pen.width) * sizes.of_pen(pen)
    is_straight = len(course) == 2
    if is_straight:  # In a crowd, a bold arc may be shorter than its arrowhead.
        length = min(length, 0.6 * abs(course[1] - course[0]))
    return centre, heading * length


def draw_nodes(page: Page, spots: list[Spot], points: Points, sizes: Sizes) -> None:
    groups: defaultdict[Spot, list[int]] = defaultdict(list)
    for index, spot in enumerate(spots):
        groups[spot._replace(label="", position=None)].append(index)
    for spot in sorted(groups, key=sizes.of_spot):
        places = points[groups[spot]]
        scale = sizes.of_spot(spot)
        zorder = _SPECKS if scale < _SPECK_SCALE else _NODES
        if spot.is_ringed:
            zorder = _RINGED
            page.mark(places, spot, scale, ms=_RING * scale, mfc=WHITE, zorder=zorder)
        for ring, colour in enumerate(spot.bands, 1):
            width = 2 * radius_of(spot, sizes) + 2 * scale + _band(sizes) * ring
            halo = Spot("", fill=colour)
            page.mark(places, halo, ms=width, mec="none", zorder=1 + 1 / ring / 2)
        page.mark(places, spot, scale, zorder=zorder)


def radius_of(spot: Spot, sizes: Sizes) -> float:
    """With a little air."""
    return (11 if spot.is_ringed else 7) * sizes.of_spot(spot)


def _band(sizes: Sizes) -> float:
    """Being pale, a band would vanish if it shrank as much as a pen."""
    return _BAND * math.pow(max(sizes.arcs, 0.25), 0.7)
