"""A scene as a matplotlib figure. One unit of its axes is one point, so text can be fitted in."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon
from matplotlib.text import Text

from exactrel.drawing.curves import arc_courses
from exactrel.drawing.labels import Board
from exactrel.drawing.layers import in_layers
from exactrel.drawing.layout import Points, arrange
from exactrel.drawing.lettering import font_families
from exactrel.drawing.scene import INK, SLATE, WHITE, Pen, Scene, Spot
from exactrel.errors import LimitError
from exactrel.presentation.figures import literal, new_figure
from exactrel.presentation.text import counted

MAX_NODES, MAX_ARCS = 1000, 3000
_FEW_ARCS, _NAMED_AMONG_MANY = 60, 12
_LONGEST_NAME, _LONGEST_HEADING, _MARGIN = 40, 120, 14
_ARROWHEAD = np.array([0.6, -0.5 + 0.45j, -0.25, -0.5 - 0.45j])


def paint(scene: Scene) -> Figure:
    if len(scene.spots) > MAX_NODES or len(scene.lines) > MAX_ARCS:
        raise LimitError(
            f"a picture holds at most {MAX_NODES:,} nodes and {MAX_ARCS:,} arcs; write a .dot file"
        )
    page = _Page(scene)
    heading = scene.heading + (page.diagram() if scene.is_layered else page.network())
    return page.finished(heading)


class _Page:
    def __init__(self, scene: Scene) -> None:
        self._scene, self._figure = scene, new_figure(1, 1)
        self._figure.set_layout_engine("none")
        self._axes = self._figure.add_axes((0, 0, 1, 1), xlim=(0, 72), ylim=(0, 72))
        self._axes.set_axis_off()
        names = [*scene.heading, *(part.label for part in scene.spots + scene.lines)]
        self._families = font_families(literal("".join(names)))

    def diagram(self) -> list[str]:
        boxes = [
            self._text(spot.label, 9, bbox=_plate(spot.fill, INK, 0.4))
            for spot in self._scene.spots
        ]
        points, courses = in_layers(self._scene, [self._size(box).real + 6 for box in boxes])
        self._lines(courses)
        for box, point in zip(boxes, points, strict=True):
            _move(box, point)
        return []

    def network(self) -> list[str]:
        """Paints it, and says what found no room."""
        spots, lines = self._scene.spots, self._scene.lines
        courses = arc_courses(lines, points := arrange(self._scene))
        self._lines(courses)
        board, unnamed = Board(points, courses), 0
        for spot, point in sorted(
            zip(spots, points, strict=True), key=lambda p: not p[0].is_ringed
        ):
            if spot.is_ringed:
                self._plot(point, **_style(spot._replace(fill=WHITE)) | {"markersize": 16})
            self._plot(point, **_style(spot._replace(fill=INK) if _is_plain_end(spot) else spot))
            weight, radius = ("bold", 11) if spot.is_ringed else ("normal", 7)
            name = self._text(spot.label, 9, weight=weight, bbox=_plate(WHITE + "c0", "none", 0.05))
            unnamed += not _move(name, board.beside(point, self._size(name), radius))
        for line, course in zip(lines, courses, strict=True):
            if line.is_one_way:
                size = 7 + 1.6 * line.pen.width
                head = course[27] + _ARROWHEAD * size * np.sign(course[28] - course[26])
                self._axes.add_patch(
                    Polygon(np.c_[head.real, head.imag], color=line.pen.colour, lw=0)
                )
                board.reserve(course[27], size * (1 + 1j))
        named = (
            len(lines)
            if len(lines) <= _FEW_ARCS
            else _NAMED_AMONG_MANY * bool(self._scene.legend_title)
        )
        for line, course in zip(lines[:named], courses, strict=False):
            name = self._text(line.label, 6.5, bbox=_plate(WHITE, line.pen.colour, 0.2))
            _move(name, board.along(course, self._size(name) + 2 + 2j))
        return [f"{counted(unnamed, 'node name')} left out for lack of room"] if unnamed else []

    def finished(self, heading: list[str]) -> Figure:
        """Adds the heading and the legend, and trims the figure to its content."""
        axes, scene = self._axes, self._scene
        left, _, right, top = self._extent()
        if scene.legend:
            axes.legend(
                [Line2D([], [], **_style(look)) for look in scene.legend.values()],
                list(scene.legend),
                title=scene.legend_title,
                title_fontproperties={"size": 9, "weight": "bold"},
                fontsize=9,
                alignment="left",
                frameon=False,
                loc="upper left",
                bbox_to_anchor=(right + 8, top),
                bbox_transform=axes.transData,
            )
        for row, words in enumerate(reversed(heading), 1):
            style = {"size": 13, "weight": "bold"} if row == len(heading) else {"color": SLATE}
            text = self._text(words, 9.5, _LONGEST_HEADING)
            text.set(position=(left, top + 15 * row + 6), ha="left", **style)
        left, bottom, right, top = self._extent() + np.array([-1, -1, 1, 1]) * _MARGIN
        axes.set(xlim=(left, right), ylim=(bottom, top))
        self._figure.set_size_inches((right - left) / 72, (top - bottom) / 72)
        return self._figure

    def _lines(self, courses: list[Points]) -> None:
        for line, course in reversed(list(zip(self._scene.lines, courses, strict=True))):
            self._plot(course, **_style(line.pen))

    def _plot(self, points: Points, **style: Any) -> None:
        self._axes.plot(points.real, points.imag, clip_on=False, **style)

    def _text(self, words: str, size: float, longest: int = _LONGEST_NAME, **style: Any) -> Text:
        if len(words) > longest:  # The end of a name may tell it from its neighbours.
            words = f"{words[: longest // 2]}…{words[1 - longest // 2 :]}"
        style |= {"size": size, "family": self._families, "ha": "center", "va": "center"}
        return self._axes.text(0, 0, literal(words), color=INK, zorder=4, **style)

    def _size(self, text: Text) -> complex:
        return complex(*text.get_window_extent().size * 72 / self._figure.dpi) + 2 + 1j

    def _extent(self) -> Any:
        box = self._axes.get_tightbbox()
        assert box is not None
        return box.extents * 72 / self._figure.dpi


def _is_plain_end(spot: Spot) -> bool:
    return spot.is_ringed and spot.shape == "circle"


def _style(look: Pen | Spot) -> dict[str, Any]:
    if isinstance(look, Pen):
        dashes = (0, (3, 2)) if look.is_dashed else "-"
        return {
            "color": look.colour,
            "lw": look.width,
            "ls": dashes,
            "solid_capstyle": "round",
            "zorder": 1,
        }
    marker, size = ("s", 9.5) if look.shape == "square" else ("o", 8)
    return {
        "marker": marker,
        "markersize": size,
        "mfc": look.fill,
        "mec": INK,
        "mew": 1.2,
        "ls": "",
    }


def _plate(fill: str, edge: str, pad: float) -> dict[str, Any]:
    return {"boxstyle": f"round,pad={pad}", "facecolor": fill, "edgecolor": edge, "linewidth": 0.7}


def _move(text: Text, centre: complex | None) -> bool:
    """Puts the text there, or takes it away if there is no place."""
    if centre is None:
        text.remove()
    else:
        text.set_position((centre.real, centre.imag))
    return centre is not None
