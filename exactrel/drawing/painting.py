"""A scene as a matplotlib figure."""

from __future__ import annotations

from matplotlib.figure import Figure

from exactrel.drawing.curves import arc_courses
from exactrel.drawing.labels import Board
from exactrel.drawing.large_painting import paint_large
from exactrel.drawing.layers import in_layers
from exactrel.drawing.layout import arrange
from exactrel.drawing.marks import arrowhead, draw_arcs, draw_nodes, radius_of
from exactrel.drawing.page import Page, move, plate, size_of
from exactrel.drawing.scene import INK, WHITE, Scene, Spot
from exactrel.drawing.sizes import Sizes
from exactrel.text.words import counted

# Up to here a picture grows to name every node; beyond, it is fitted to a page.
_ROOMY_NODES = 120
_ROOMY_ARCS = 1000
_FEW_ARCS = 60
_NAMED_AMONG_MANY = 12
_FULL_SIZE = Sizes()
_VEIL = WHITE + "c0"


def paint(scene: Scene) -> Figure:
    labels = (part.label for part in scene.spots + scene.lines)
    page = Page("".join([*scene.heading, *scene.legend, *labels]))
    is_roomy = len(scene.spots) <= _ROOMY_NODES and len(scene.lines) <= _ROOMY_ARCS
    if scene.is_layered or is_roomy:
        _paint_in_full(page, scene)
    else:
        paint_large(page, scene)
    return page.trimmed()


def _paint_in_full(page: Page, scene: Scene) -> None:
    remarks = []
    if scene.is_layered:
        _diagram(page, scene)
    elif unnamed := _network(page, scene):
        remarks.append(f"{counted(unnamed, 'node name')} left out for lack of room")
    if scene.legend:
        page.add_legend(scene.legend, scene.legend_title)
    page.add_heading(scene.heading + remarks)


def _diagram(page: Page, scene: Scene) -> None:
    boxes = [page.write(spot.label, bbox=plate(spot.fill, INK, 0.4)) for spot in scene.spots]
    points, courses = in_layers(scene, [size_of(box).real + 6 for box in boxes])
    for line, course in zip(scene.lines, courses, strict=True):
        page.plot(course, line.pen)
    for box, point in zip(boxes, points, strict=True):
        move(box, point)


def _network(page: Page, scene: Scene) -> int:
    """How many nodes' names found no room. Whatever matters most chooses first."""
    points = arrange(scene)
    courses = arc_courses(scene.lines, points)
    draw_arcs(page, scene.lines, courses, _FULL_SIZE)
    draw_nodes(page, scene.spots, points, _FULL_SIZE)
    board = Board(points, courses)
    arcs = list(zip(scene.lines, courses, strict=True))
    for line, course in arcs:
        if line.is_one_way:
            centre, reach = arrowhead(line.pen, course, _FULL_SIZE)
            board.reserve(centre, abs(reach) * (1 + 1j))
    nodes = sorted(zip(scene.spots, points, strict=True), key=lambda node: not node[0].is_ringed)
    unnamed = sum(not _name_node(page, board, spot, point) for spot, point in nodes)
    if len(arcs) > _FEW_ARCS:
        arcs = arcs[:_NAMED_AMONG_MANY] if scene.legend_title else []
    for line, course in arcs:
        name = page.write(line.label, size=6.5, bbox=plate(WHITE, line.pen.colour, 0.2))
        move(name, board.along(course, size_of(name) + 1 + 1j))
    return unnamed


def _name_node(page: Page, board: Board, spot: Spot, point: complex) -> bool:
    """Whether there was room."""
    weight = "normal"
    if spot.is_ringed:
        weight = "bold"
        board.reserve(point, 20 + 20j)
    name = page.write(spot.label, weight=weight, bbox=plate(_VEIL, "none", 0.05))
    return move(name, board.beside(point, size_of(name), radius_of(spot, _FULL_SIZE)))
