"""A matplotlib figure measured in points, which grows to fit what is put on it."""

from __future__ import annotations

from typing import Any

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.text import Text
from matplotlib.transforms import Bbox

from exactrel.drawing.figures import literal, new_figure
from exactrel.drawing.layout import POINTS_PER_INCH, Points
from exactrel.drawing.lettering import font_families
from exactrel.drawing.scene import INK, SLATE, Pen, Spot

_LONGEST_NAME = 40
_LONGEST_HEADING = 120
_MARGIN = 14


class Page:
    """`words` holds every letter that will be written, for the choice of fonts."""

    def __init__(self, words: str) -> None:
        self._figure = new_figure(1, 1)
        self._families = font_families(literal(words))
        self._figure.set(layout_engine="none", dpi=POINTS_PER_INCH)
        FigureCanvasAgg(self._figure)  # Else each measurement of a text makes a renderer anew.
        inch = (0, POINTS_PER_INCH)
        self._axes = self._figure.add_axes((0, 0, 1, 1), xlim=inch, ylim=inch)
        self._axes.set_axis_off()

    def plot(self, points: Points, look: Pen | Spot, **changes: Any) -> None:
        self._axes.plot(points.real, points.imag, clip_on=False, **_style(look) | changes)

    def fill(self, corners: Points, colour: str) -> None:
        self._axes.fill(corners.real, corners.imag, colour, linewidth=0, clip_on=False, zorder=2)

    def write(self, words: str, longest: int = _LONGEST_NAME, **style: Any) -> Text:
        if len(words) > longest:  # The end of a name may tell it from its neighbours.
            words = f"{words[: longest // 2]}…{words[1 - longest // 2 :]}"
        usual: Any = {"size": 9, "color": INK, "ha": "center", "va": "center", "zorder": 4}
        return self._axes.text(0, 0, literal(words), family=self._families, **usual | style)

    def add_legend(self, entries: dict[str, Pen | Spot], title: str) -> None:
        extent = self._extent()
        self._axes.legend(
            [Line2D([], [], **_style(look)) for look in entries.values()],
            list(map(literal, entries)),
            title=title,
            title_fontproperties={"size": 9, "weight": "bold"},
            prop={"size": 9, "family": self._families},
            alignment="left",
            frameon=False,
            loc="upper left",
            bbox_to_anchor=(extent.x1, extent.y1),
            bbox_transform=self._axes.transData,
        )

    def add_heading(self, heading: list[str]) -> None:
        extent = self._extent()
        for row, words in enumerate(heading):
            style: Any = {"size": 9.5, "color": SLATE} if row else {"size": 13, "weight": "bold"}
            text = self.write(words, _LONGEST_HEADING, ha="left", **style)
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


def _style(look: Pen | Spot) -> dict[str, Any]:
    if isinstance(look, Pen):
        dashes = (0, (3, 2)) if look.is_dashed else "-"
        return {"color": look.colour, "lw": look.width, "ls": dashes, "solid_capstyle": "round"}
    marker, size = ("s", 9.5) if look.shape == "square" else ("o", 8)
    return {"marker": marker, "ms": size, "mfc": look.fill, "mec": INK, "ls": "", "zorder": 3}
