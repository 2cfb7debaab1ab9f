"""A scene as a matplotlib figure."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from exactrel.drawing.curves import arc_courses
from exactrel.drawing.labels import Board
from exactrel.drawing.layers import in_layers
from exactrel.drawing.layout import Points, arrange
from exactrel.drawing.page import Page, move, size_of
from exactrel.drawing.scene import INK, WHITE, Line, Pen, Scene, Spot
from exactrel.errors import LimitError
from exactrel.text.words import counted

MAX_NODES = 1000
MAX_ARCS = 3000
_FEW_ARCS = 60
_NAMED_AMONG_MANY = 12
_ARROWHEAD = np.array([0.6, -0.5 + 0.45j, -0.25, -0.5 - 0.45j])
_BAND = 7
_VEIL = WHITE + "c0"


def paint(scene: Scene) -> Figure:
    if len(scene.spots) > MAX_NODES or len(scene.lines) > MAX_ARCS:
        raise LimitError(
            f"a picture holds at most {MAX_NODES:,} nodes and {MAX_ARCS:,} arcs; write a .dot file"
        )
    labels = (part.label for part in scene.spots + scene.lines)
    page = Page("".join([*scene.heading, *scene.legend, *labels]))
    remarks = []
    if scene.is_layered:
        _diagram(page, scene)
    elif unnamed := _network(page, scene):
        remarks.append(f"{counted(unnamed, 'node name')} left out for lack of room")
    if scene.legend:
        page.add_legend(scene.legend, scene.legend_title)
    page.add_heading(scene.heading + remarks)
    return page.trimmed()


def _diagram(page: Page, scene: Scene) -> None:
    boxes = [page.write(spot.label, bbox=_plate(spot.fill, INK, 0.4)) for spot in scene.spots]
    points, courses = in_layers(scene, [size_of(box).real + 6 for box in boxes])
    for line, course in zip(scene.lines, courses, strict=True):
        page.plot(course, line.pen)
    for box, point in zip(boxes, points, strict=True):
        move(box, point)


def _network(page: Page, scene: Scene) -> int:
    """How many nodes' names found no room. Whatever matters most chooses first."""
    points = arrange(scene)
    courses = arc_courses(scene.lines, points)
    board = Board(points, courses)
    arcs = list(zip(scene.lines, courses, strict=True))
    for line, course in reversed(arcs):
        _arc(page, board, line, course)
    nodes = sorted(zip(scene.spots, points, strict=True), key=lambda node: not node[0].is_ringed)
    unnamed = sum(not _node(page, board, spot, point) for spot, point in nodes)
    if len(arcs) > _FEW_ARCS:
        arcs = arcs[:_NAMED_AMONG_MANY] if scene.legend_title else []
    for line, course in arcs:
        name = page.write(line.label, size=6.5, bbox=_plate(WHITE, line.pen.colour, 0.2))
        move(name, board.along(course, size_of(name) + 1 + 1j))
    return unnamed


def _arc(page: Page, board: Board, line: Line, course: Points) -> None:
    for ring, colour in enumerate(line.bands, 1):
        page.plot(course, Pen(colour, line.pen.width + _BAND * ring), zorder=1 / ring)
    page.plot(course, line.pen)
    if line.is_one_way:
        size = 7 + 1.6 * line.pen.width
        at = 2 * len(course) // 3
        heading = np.sign(course[at + 1] - course[at - 1])
        page.fill(course[at] + _ARROWHEAD * size * heading, line.pen.colour)
        board.reserve(course[at], size * (1 + 1j))


def _node(page: Page, board: Board, spot: Spot, point: Any) -> bool:
    """Whether there was room for its name."""
    weight = "normal"
    radius = 7
    if spot.is_ringed:
        weight = "bold"
        radius = 11
        page.plot(point, spot, ms=16, mfc=WHITE)
        board.reserve(point, 20 + 20j)
    for ring, colour in enumerate(spot.bands, 1):
        halo = Spot("", fill=colour)
        page.plot(
            point, halo, ms=2 * radius + _BAND * ring + 2, mec="none", zorder=1 + 1 / ring / 2
        )
    page.plot(point, spot)
    name = page.write(spot.label, weight=weight, bbox=_plate(_VEIL, "none", 0.05))
    return move(name, board.beside(point, size_of(name), radius))


def _plate(fill: str, edge: str, pad: float) -> dict[str, Any]:
    return {"boxstyle": f"round,pad={pad}", "facecolor": fill, "edgecolor": edge, "linewidth": 0.7}
