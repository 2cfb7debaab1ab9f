"""Running times as pictures. A time of infinity is a problem that was not solved."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from numpy.typing import NDArray

from exactrel.drawing.figures import literal, new_figure, own_settings

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Contender -> its seconds on each problem.
Times: TypeAlias = Mapping[str, Sequence[float]]

# Colour alone is lost in print.
_DASHES = ("-", "--", "-.", ":")
_MARKERS = "os^Dv"
_CLOCK_TICK = 1e-9


def performance_ratios(times: Times) -> NDArray[np.float64]:
    """Each time over the best on its problem (Dolan and Moré, 2002), a row for each contender.

    >>> performance_ratios({"a": [1, 6, math.inf], "b": [2, 2, math.inf]}).tolist()
    [[1.0, 3.0, inf], [2.0, 1.0, inf]]
    """
    table = np.maximum(np.array(list(times.values()), float), _CLOCK_TICK)
    best = table.min(axis=0)
    ratios: NDArray[np.float64] = table / np.where(best < math.inf, best, 1)
    return ratios


@own_settings()
def profile(times: Times) -> Figure:
    figure = new_figure()
    axes = figure.subplots()
    ratios = performance_ratios(times)
    end = max(1.1, ratios[np.isfinite(ratios)].max(initial=1) ** 1.05)
    for number, own in enumerate(np.sort(ratios)):
        steps = np.unique([1, *own[own < end], end])
        shares = own.searchsorted(steps, "right") / max(1, len(own))
        axes.step(steps, shares, where="post", linestyle=_DASHES[number % len(_DASHES)])
    axes.set_xscale("log" if end > 10 else "linear")
    axes.set(xlim=(1, end), xlabel="τ, a factor on the best time", ylim=(-0.02, 1.02))
    axes.set(ylabel="share of the problems solved within τ")
    _finish(axes, times)
    return figure


@own_settings()
def scaling(times: Times, sizes: Sequence[float], label: str) -> Figure:
    """A dot for each problem, and a line through the medians."""
    figure = new_figure()
    axes = figure.subplots()
    places = np.unique(sizes)
    of_problem = np.array(sizes)
    for number, own in enumerate(map(np.array, times.values())):
        medians = [np.median(own[of_problem == size]) for size in places]
        (line,) = axes.plot(places, medians, marker=_MARKERS[number % len(_MARKERS)], markersize=4)
        axes.scatter(of_problem, own, s=5, color=line.get_color(), alpha=0.25, linewidths=0)
    axes.locator_params("x", integer=True)
    if len(places) and places[-1] > 30 * places[0] > 0:
        axes.set_xscale("log")
    if any(math.isfinite(seconds) for own in times.values() for seconds in own):
        axes.set_yscale("log")
    axes.set(xlabel=label, ylabel="seconds")
    _finish(axes, times)
    return figure


def _finish(axes: Axes, times: Times) -> None:
    axes.grid(alpha=0.3)
    names = list(map(literal, times))
    axes.figure.legend(axes.lines, names, loc="outside upper center", ncols=3, frameon=False)
