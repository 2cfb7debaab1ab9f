"""What a route expects of itself. Forecasts steer the planner, and never enter a result."""

from __future__ import annotations

import math
from typing import NamedTuple

_FLATTEST_SLOPE = 0.2
# A slope is measured over this factor of effort, and drawn towards the usual one by this weight.
_SPAN = 12
_WEIGHT_OF_USUAL = 2.5
# Bounds narrow in steps, so a pause of up to this factor of effort does not count against a route.
_USUAL_PAUSE = 4


class Forecast(NamedTuple):
    """The effort still needed to reach `width`: at `least` this, and `likely` that.

    A width of 0 is the exact value. Any other falls from there as the whole effort to the power of
    `-slope`. `step` is the shortest slice that the route can take.
    """

    least: float
    likely: float
    width: float = 0.0
    slope: float = 1.0
    step: float = 0.0


HOPELESS = Forecast(math.inf, math.inf)


class Trend:
    """The widths that a route has reached, and the power law that the latest of them follow."""

    def __init__(self, usual_slope: float) -> None:
        self._usual_slope = usual_slope
        self._points: list[tuple[float, float]] = []

    def forecast(self, effort: float, width: float) -> Forecast:
        """Note the width after that much effort in all, and carry the trend on from there."""
        width = max(width, 1e-300)
        if not self._points or width < self._points[-1][1]:
            self._points.append((max(effort, 1e-9), width))
        judged = max(self._points[-1][0], effort / _USUAL_PAUSE)
        while len(self._points) > 1 and self._points[1][0] * _SPAN <= judged:
            del self._points[0]
        first_effort, first_width = self._points[0]
        fall = math.log(first_width / width) + _WEIGHT_OF_USUAL * self._usual_slope
        rise = math.log(judged / first_effort) + _WEIGHT_OF_USUAL
        return Forecast(0, 0, width, max(fall / rise, _FLATTEST_SLOPE))
