"""A large network on one page, with names for only what matters."""

from __future__ import annotations

from itertools import takewhile

import numpy as np
from matplotlib.text import Text

from exactrel.drawing.callouts import Callouts
from exactrel.drawing.curves import arc_courses, point_along
from exactrel.drawing.grades import Grades
from exactrel.drawing.labels import evenly
from exactrel.drawing.large_layout import arrange_within
from exactrel.drawing.layout import Points
from exactrel.drawing.marks import draw_arcs, draw_nodes, radius_of
from exactrel.drawing.page import Page, move, plate, size_of
from exactrel.drawing.scene import INK, WHITE, Line, Pen, Scene, Spot
from exactrel.drawing.sizes import Sizes, crowded_sizes
from exactrel.text.words import counted

# A4 on its side, less the margins.
_WIDTH = 812
_HEIGHT = 565
_HEADING_ROW = 15
# Labels, loops and rings may stand so far outside the nodes.
_BORDER = 34 + 28j
_NAMED_RINGS = 12
_NAMED_ARCS = 12
_SHIELDED_ARCS = 40
_MOST_COST_FOR_AN_END = 36
_LEADER = Pen(INK, 0.45)
_LEADER_FOOT = Spot("", fill=INK)


def paint_large(page: Page, scene: Scene) -> None:
    height = _HEIGHT - _HEADING_ROW * (len(scene.heading) + 2)
    room = complex(_WIDTH - page.legend_width(scene.legend, scene.legend_title), height)
    frame = room - 2 * _BORDER
    points, drawn_in = arrange_within(scene, frame)
    classes = _upper_classes(scene)
    sizes = crowded_sizes(scene, points, frame, classes)
    courses = arc_courses(scene.lines, points, crowding=sizes.nodes)
    draw_arcs(page, scene.lines, courses, sizes)
    draw_nodes(page, scene.spots, points, sizes)

    arcs = [arc for arc in zip(scene.lines, courses, strict=True) if arc[0].pen in classes]
    remarks = [_Names(page, scene, points, sizes, arcs).write()]
    if drawn_in:
        remarks.append(f"brought nearer: {counted(drawn_in, 'node')} far from the rest")
    if scene.legend:
        pens = {line.pen for line in scene.lines}.union(classes)
        thinned = {name: sizes.thinned(pen) for name, pen in scene.legend.items() if pen in pens}
        page.add_legend(scene.legend | thinned, scene.legend_title)
    page.add_heading(scene.heading + remarks, _WIDTH)


def _upper_classes(scene: Scene) -> list[Pen]:
    """The pens of every class of importance but the lowest, the most important first."""
    if not scene.legend_title:
        return []
    _, lowest = Grades([]).grade(0)
    colours = {line.pen.colour for line in scene.lines} | {spot.fill for spot in scene.spots}
    pens = (look for look in scene.legend.values() if isinstance(look, Pen))
    return [pen for pen in pens if pen.colour in colours and pen != lowest and not pen.is_dashed]


class _Names:
    """`arcs` are the important ones, with their courses. Whatever matters most chooses first."""

    def __init__(
        self,
        page: Page,
        scene: Scene,
        points: Points,
        sizes: Sizes,
        arcs: list[tuple[Line, Points]],
    ) -> None:
        self._page = page
        self._spots = scene.spots
        self._points = points
        self._sizes = sizes
        self._arcs = arcs[:_NAMED_ARCS]
        self._ringed = [index for index, spot in enumerate(scene.spots) if spot.is_ringed]
        marks = [evenly(course, most=12) for _, course in arcs[:_SHIELDED_ARCS]]
        marks.append(points[self._ringed])
        corner = complex(points.real.max(), max(points.imag.max(), 4 * _BORDER.imag))
        self._room = Callouts(-_BORDER, corner + _BORDER, points, np.concatenate(marks))

    def write(self) -> str:
        """Names what it can, and says what that was."""
        rings = self._ringed[:_NAMED_RINGS]
        for index in rings:
            self._room.reserve(self._points[index], 1.6 * self._radius(index) * (1 + 1j))
        for _, course in self._arcs:
            self._room.reserve(point_along(course, 0.5)[0], 4 + 4j)
        named_rings = sum(map(self._ring, rings))
        named = [line for line, _ in takewhile(lambda arc: self._arc(*arc), self._arcs)]
        for index in dict.fromkeys(end for line in named for end in (line.start, line.end)):
            if index not in rings:
                self._end(index)
        return _remark(named_rings, len(self._ringed), len(named))

    def _ring(self, index: int) -> bool:
        backing = plate(WHITE + "e0", "none", 0.1)
        name = self._page.write(self._spots[index].label, weight="bold", bbox=backing)
        return self._place(name, self._points[index], 0.7 * self._radius(index))

    def _arc(self, line: Line, course: Points) -> bool:
        name = self._page.write(line.label, size=6.5, bbox=plate(WHITE, line.pen.colour, 0.2))
        return self._place(name, point_along(course, 0.5)[0], 0)

    def _end(self, index: int) -> bool:
        backing = plate(WHITE + "e0", "none", 0.1)
        name = self._page.write(self._spots[index].label, size=6.5, bbox=backing)
        radius = self._radius(index) / 2
        return self._place(name, self._points[index], radius, _MOST_COST_FOR_AN_END)

    def _place(self, name: Text, anchor: complex, radius: float, most_cost: float = np.inf) -> bool:
        found = self._room.take(anchor, radius, size_of(name), most_cost)
        if found is None:
            return move(name, None)
        centre, leader = found
        self._page.plot(leader, _LEADER, zorder=3.5)
        if not radius:
            self._page.mark(leader[:1], _LEADER_FOOT, 0.15, zorder=3.5)
        return move(name, centre)

    def _radius(self, index: int) -> float:
        return radius_of(self._spots[index], self._sizes)


def _remark(named_rings: int, rings: int, named_arcs: int) -> str:
    named = []
    if named_rings:
        share = "the" if named_rings == rings else f"{named_rings} of the {rings:,}"
        named.append(f"{share} ringed {'node' if rings == 1 else 'nodes'}")
    if named_arcs:
        arcs = "most important arc" if named_arcs == 1 else f"{named_arcs} most important arcs"
        named.append(f"the {arcs}, with ends where there is room")
    return f"named: only {' and '.join(named)}" if named else "too large to show names"
