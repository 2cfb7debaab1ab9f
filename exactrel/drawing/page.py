"""A matplotlib figure measured in points, which grows to fit what is put on it."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.transforms import Bbox

from exactrel.drawing.figures import literal, new_figure
from exactrel.drawing.layout import POINTS_PER_INCH, Points
from exactrel.drawing.lettering import font_families
from exactrel.drawing.scene import INK, SLATE, Pen, Spot

_LONGEST_NAME = 40
_LONGEST_HEADING = 120
_MARGIN = 14
_PEN_UP = np.array([complex(math.nan, math.nan)])
# A raster takes longer over one huge stroke than over several.
_COURSES_IN_A_STROKE = 250


class Page:
    """`words` holds every letter that will be written, for the choice of fonts."""

    def __init__(self, words: str) -> None:
        self._figure = new_figure(1, 1, "none")  # With any layout, saving draws it twice.
        self._families = font_families(literal(words))
        self._figure.set_dpi(POINTS_PER_INCH)
        FigureCanvasAgg(self._figure)  # Else each measurement of a text makes a renderer anew.
        inch = (0, POINTS_PER_INCH)
        self._axes = self._figure.add_axes((0, 0, 1, 1), xlim=inch, ylim=inch)
        self._axes.set_axis_off()

    def plot(self, points: Points, pen: Pen, **changes: Any) -> None:
        self._axes.plot(points.real, points.imag, clip_on=False, **_style(pen) | changes)

    def plot_all(self, courses: list[Points], pen: Pen, zorder: float) -> None:
        for first in range(0, len(courses), _COURSES_IN_A_STROKE):
            batch = courses[first : first + _COURSES_IN_A_STROKE]
            stroke = np.concatenate([part for course in batch for part in (course, _PEN_UP)])
            self.plot(stroke, pen, zorder=zorder)

    def mark(self, points: Points, spot: Spot, scale: float = 1, **changes: Any) -> None:
        self._axes.plot(points.real, points.imag, clip_on=False, **_style(spot, scale) | changes)

    def fill_all(self, shapes: list[Points], colour: str, zorder: float) -> None:
        """Each shape has the same number of corners."""
        corners = np.stack([np.real(shapes), np.imag(shapes)], axis=-1)
        path = Path.make_compound_path_from_polys(corners)
        self._axes.add_artist(PathPatch(path, fc=colour, lw=0, clip_on=False, zorder=zorder))

    def write(self, words: str, longest: int = _LONGEST_NAME, **style: Any) -> Text:
        words = _shortened(words, longest)
        usual: Any = {"size": 9, "color": INK, "ha": "center", "va": "center", "zorder": 4}
        return self._axes.text(0, 0, literal(words), family=self._families, **usual | style)

    def add_legend(self, entries: dict[str, Pen | Spot], title: str) -> None:
        extent = self._extent()
        self._legend(entries, title, (extent.x1, extent.y1))

    def legend_width(self, entries: dict[str, Pen | Spot], title: str) -> float:
        """The room that `add_legend` would take."""
        if not entries:
            return 0
        legend = self._legend(entries, title, (0, 0))
        width = float(legend.get_window_extent().x1)
        legend.remove()
        return width

    def _legend(
        self, entries: dict[str, Pen | Spot], title: str, corner: tuple[float, float]
    ) -> Legend:
        return self._axes.legend(
            [Line2D([], [], **_style(look)) for look in entries.values()],
            list(map(literal, entries)),
            title=title,
            title_fontproperties={"size": 9, "weight": "bold"},
            prop={"size": 9, "family": self._families},
            alignment="left",
            frameon=False,
            loc="upper left",
            bbox_to_anchor=corner,
            bbox_transform=self._axes.transData,
        )

    def add_heading(self, heading: list[str], widest: float = math.inf) -> None:
        extent = self._extent()
        for row, words in enumerate(heading):
            style: Any = {"size": 9.5, "color": SLATE} if row else {"size": 13, "weight": "bold"}
            text = self.write(words, _LONGEST_HEADING, ha="left", **style)
            longest = min(len(words), _LONGEST_HEADING)
            while (width := size_of(text).real) > widest:
                longest = int(longest * widest / width)
                text.set_text(literal(_shortened(words, longest)))
            text.set_position((extent.x0, extent.y1 + 15 * (len(heading) - row) + 4))

    def trimmed(self) -> Figure:
        extent = self._extent().padded(_MARGIN)
        self._axes.set(xlim=extent.intervalx, ylim=extent.intervaly)
        self._figure.set(size_inches=[side / POINTS_PER_INCH for side in extent.size], dpi=100)
        return self._figure

    def _extent(self) -> Bbox:
        axes = self._axes
        artists = filter(None, [*axes.lines, *axes.texts, axes.get_legend()])
        return Bbox.union([artist.get_window_extent() for artist in artists])


def size_of(text: Text) -> complex:
    """Width + height * 1j, with a little air."""
    return complex(*text.get_window_extent().size) + 2 + 1j


def move(text: Text, centre: complex | None) -> bool:
    """Puts the text there, or takes it away if there is no place."""
    if centre is None:
        text.remove()
    else:
        text.set_position((centre.real, centre.imag))
    return centre is not None


def plate(fill: str, edge: str, pad: float) -> dict[str, Any]:
    """The `bbox` of a text."""
    return {"boxstyle": f"round,pad={pad}", "facecolor": fill, "edgecolor": edge, "linewidth": 0.7}


def _shortened(words: str, longest: int) -> str:
    """The middle goes, since the end of a name may tell it from its neighbours."""
    if len(words) <= longest:
        return words
    return f"{words[: longest // 2]}…{words[1 - longest // 2 :]}"


def _style(look: Pen | Spot, scale: float = 1) -> dict[str, Any]:
    if isinstance(look, Pen):
        dashes = (0, (3, 2)) if look.is_dashed else "-"
        return {"color": look.colour, "lw": look.width, "ls": dashes, "solid_capstyle": "round"}
    marker, size = ("s", 9.5) if look.shape == "square" else ("o", 8)
    outline = {"mec": INK, "mew": scale}
    return {"marker": marker, "ms": size * scale, "mfc": look.fill, "ls": "", **outline}
