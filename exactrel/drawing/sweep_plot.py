"""A sweep as step curves or a heat map, with a panel for each value of a third range."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactrel.drawing.figures import figure_format, literal, new_figure, own_settings, save_figure
from exactrel.drawing.scene import INK
from exactrel.errors import InputError
from exactrel.formats.files import Location
from exactrel.model import Question
from exactrel.model.answer import Answer
from exactrel.model.question import ends_text, limit_cells
from exactrel.spelling import option

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_NAMES = {"d": "demand d", "T": "time limit T", "b": "budget b"}
_DOUBTS = {"bounded": "worse end of bounds", "estimated": "worse end of a 99% interval"}
_MAX_CURVES = 5
_MAX_PANELS = 12
_MAX_DOTS = 60
_NEAR_ONE = 0.01
_TINIEST = 1e-300
_MARKERS = "os^Dv"
_GREY = "#dfe2e6"

_Grid = NDArray[Any]  # Of results, with an axis for each range.


class Point(NamedTuple):
    question: Question | None
    answer: Answer


class _Range(NamedTuple):
    symbol: str
    values: list[str]

    def named(self, index: int) -> str:
        return f"{self.symbol} = {self.values[index]}".replace("inf", "∞")


class _Scale:
    """R from 0 to 1 or, if some point is near 1, the logarithm of 1 - R."""

    def __init__(self, points: list[Point]) -> None:
        risks = [float(1 - point.answer.low) for point in points]
        self.least = min((risk for risk in risks if risk > _TINIEST), default=1)
        self.most = max(risks)
        self.is_log = self.least < _NEAR_ONE
        self.floor = self.least / 4  # Where the points go that a logarithm cannot show.
        self.label = "unreliability 1 \N{MINUS SIGN} R" if self.is_log else "reliability R"
        is_short = any(0 < 1 - point.answer.low <= _TINIEST for point in points)
        self.floor_label = f"R within {_TINIEST} of 1" if is_short else "R = 1, off the scale"

    def of(self, grid: _Grid, end: str = "low") -> NDArray[np.float64]:
        """Where the `low` or the `high` end of each R lies."""
        ends = [getattr(point.answer, end) for point in grid.flat]
        values = [max(float(1 - r), self.floor) if self.is_log else float(r) for r in ends]
        return np.reshape(values, grid.shape)


@own_settings()
def plot_sweep(points: list[Point], file: Location | None, finding: str | None = None) -> Figure:
    """`points` are a whole grid, by rising demand, then time, then budget.

    `finding` ends the title.
    """
    if file is not None:
        figure_format(file)
    columns = zip(*(limit_cells(point.question) for point in points), strict=True)
    ranges = [_Range(s, list(dict.fromkeys(own))) for s, own in zip(_NAMES, columns, strict=True)]
    sizes = [len(own.values) for own in ranges]
    order = sorted((0, 2, 1), key=sizes.__getitem__)
    grid = np.fromiter(points, object).reshape(sizes).transpose(order)
    panels, rows, across = (ranges[axis] for axis in order)
    if len(points) == 1:
        is_split = points[0].question and points[0].question.split
        example = option("demand", "1:4") if is_split else option("time", "6:14")
        raise InputError(f"a plot needs a range; give one, as in {example}")
    if len(grid) > _MAX_PANELS:
        raise InputError(
            f"three ranges take a panel for each value of the shortest, and {panels.symbol} has "
            f"{len(grid)}; give it at most {_MAX_PANELS}"
        )

    wide = 2 if len(grid) == 4 else min(len(grid), 3)
    high = math.ceil(len(grid) / wide)
    figure = new_figure(3.2 + 3.2 * wide, 1.4 + 2.7 * high)
    scale = _Scale(points)
    is_map = len(rows.values) > _MAX_CURVES
    for index, panel in enumerate(grid):
        axes = figure.add_subplot(high, wide, index + 1, xlabel=_NAMES[across.symbol])
        (_heat_map if is_map else _curves)(axes, panel, rows, across, scale)
        axes.set_title(panels.named(index) if len(grid) > 1 else "", size="medium")
    if is_map:
        figure.colorbar(axes.images[0], ax=figure.axes, label=scale.label)
    _explain(figure, points[0], ranges, finding)
    if file is not None:
        save_figure(figure, file)
    return figure


def _curves(axes: Axes, grid: _Grid, rows: _Range, across: _Range, scale: _Scale) -> None:
    x = _places(axes, across)
    # Each step holds the lesser R of its two ends, so a curve never promises too much.
    steps = "steps-pre" if across.symbol == "d" else "steps-post"
    for index, row in enumerate(grid):
        y = scale.of(row)
        best = scale.of(row, "high")
        colour = f"C{index}"
        marker = _MARKERS[index] if len(x) <= _MAX_DOTS else ""
        label = rows.named(index) if len(grid) > 1 else None
        axes.plot(x, y, colour, drawstyle=steps, marker=marker, markersize=3.5, label=label)
        for label, where in _in_doubt(row).items():
            axes.vlines(x[where], y[where], best[where], colour, lw=5, alpha=0.35)
            axes.plot(x[where], y[where], "o", color=colour, mfc="white", label=label)
        if scale.is_log and (where := y == scale.floor).any():
            axes.plot(x[where], y[where], "*", color=INK, markersize=9, label=scale.floor_label)
    if scale.is_log:
        axes.set(yscale="log", ylim=(scale.floor / 1.5, scale.most * 1.5))
    else:
        axes.set(ylim=(-0.03, 1.03))
    axes.set(ylabel=scale.label)
    axes.grid(alpha=0.3)
    axes.spines[["top", "right"]].set_visible(False)


def _places(axes: Axes, across: _Range) -> NDArray[np.float64]:
    """The values as numbers. No limit gets a tick of its own, to the right of the others."""
    from matplotlib.ticker import MaxNLocator

    x = np.array([float(Fraction(value)) for value in across.values if value != "inf"])
    locator = MaxNLocator("auto", steps=[1, 2, 5, 10], integer=not (x % 1).any())
    axes.xaxis.set_major_locator(locator)
    if len(x) == len(across.values):
        return x
    ticks = [tick for tick in locator.tick_values(x[0], x[-1]) if x[0] <= tick <= x[-1]]
    ticks = ticks if len(x) > 1 else [x[0]]
    x = np.append(x, x[-1] + (np.ptp(x) / 6 or 1))
    axes.set_xticks([*ticks, x[-1]], [*(f"{tick:.12g}" for tick in ticks), "∞"])
    return x


def _heat_map(axes: Axes, grid: _Grid, rows: _Range, across: _Range, scale: _Scale) -> None:
    from matplotlib import colormaps
    from matplotlib.colors import LogNorm, Normalize

    is_zero = np.vectorize(lambda point: not point.answer.high)(grid)
    values = np.ma.masked_array(scale.of(grid), is_zero)
    colours = colormaps["viridis_r" if scale.is_log else "viridis"]
    colours = colours.with_extremes(bad=_GREY, under="#fffbd6")
    norm = (
        LogNorm(scale.least, max(scale.most, 2 * scale.least)) if scale.is_log else Normalize(0, 1)
    )
    axes.imshow(values, colours, norm, aspect="auto", origin="lower", interpolation="nearest")
    if is_zero.any():
        axes.fill([], [], color=_GREY, label="R = 0")
    if scale.is_log and (values == scale.floor).any():
        axes.fill([], [], color=colours.get_under(), ec=_GREY, label=scale.floor_label)
    for label, where in _in_doubt(grid).items():
        y, x = where.nonzero()
        axes.scatter(x, y, 14, "white", edgecolors=INK, linewidths=0.6, label=label)
    for axis, own in ((axes.xaxis, across), (axes.yaxis, rows)):
        ticks = list(range(0, len(own.values), math.ceil(len(own.values) / 9)))
        if own.values[-1] == "inf":
            ticks[-1] = len(own.values) - 1
        axis.set_ticks(ticks, [own.values[tick].replace("inf", "∞") for tick in ticks])
    axes.set(ylabel=_NAMES[rows.symbol])


def _in_doubt(grid: _Grid) -> dict[str, NDArray[np.bool_]]:
    statuses = np.reshape([point.answer.status for point in grid.flat], grid.shape)
    return {label: statuses == status for status, label in _DOUBTS.items() if status in statuses}


def _explain(figure: Figure, point: Point, ranges: list[_Range], finding: str | None) -> None:
    """A title with what stays fixed, and one legend for all the panels."""
    assert point.question is not None
    fixed = [own.named(0) for own in ranges if len(own.values) == 1 and own.values != ["inf"]]
    if point.question.split:
        fixed.append("split flow")
    title = ", ".join([ends_text(point.question), *fixed])
    figure.suptitle(literal(f"{title}: {finding}" if finding else title))
    entries = {
        label: handle
        for axes in figure.axes
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    if entries:
        figure.legend(entries.values(), entries, loc="outside lower center", ncols=4, frameon=False)
