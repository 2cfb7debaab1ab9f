"""R over ranges of demand, time and budget."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import product
from typing import TYPE_CHECKING, Any, Unpack

from exactrel.analyses.flow_points import FlowPoints
from exactrel.analyses.points import Points, SweepKeywords, swept_network
from exactrel.analyses.ranges import MAX_POINTS, Axes, Values, read_axes
from exactrel.errors import InputError, keeping_rows
from exactrel.formats.files import Location
from exactrel.formats.results import Cells, ResultTable
from exactrel.model import Network, Union
from exactrel.model.answer import Answer
from exactrel.model.network import check_split
from exactrel.model.question import QuestionKeywords, Terminals
from exactrel.solving.result import Result, answer_of, outward_float
from exactrel.solving.result_tables import points_cells, points_rows, shared_question
from exactrel.text.digits import certain, outward
from exactrel.text.names import Name
from exactrel.text.rationals import fraction_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False)
class Sweep(ResultTable):
    """The reliability at many demands and limits, as `sweep()` returns it.

    Attributes:
        points: A result for each combination, by rising demand, then time, then budget.
        solved: The number of distinct problems that had to be solved for those points.
    """

    points: list[Result]
    solved: int
    _mean_flow: Answer | None = None
    _has_header = True

    @property
    def expected_flow(self) -> float | None:
        """For split flow, the mean of the maximum flow.

        It is None unless the sweep found R at every demand, with no budget.
        """
        mean = self._mean_flow
        return None if mean is None or mean.value is None else float(mean.value)

    def to_dict(self) -> dict[str, Any]:
        """Return the question, each point's result and any expected flow, in JSON's types."""
        fields = {
            "question": shared_question(self.points),
            "points": [point.to_dict() for point in self.points],
            "solved": self.solved,
        }
        if mean := self._mean_flow:
            fields["expected_flow"] = {
                "value": self.expected_flow,
                "exact": self._exact_mean,
                "lower": outward_float(mean.low, 0),
                "upper": outward_float(mean.high, math.inf),
            }
        return fields

    @property
    def _exact_mean(self) -> str | None:
        is_exact = all(point.fraction is not None for point in self.points)
        return fraction_text(self._mean_flow.low) if self._mean_flow and is_exact else None

    def _mean_text(self, digits: int) -> str:
        if (mean := self._mean_flow) is None:
            return ""
        has_budgets = any(p.question and p.question.budget is not None for p in self.points)
        which = "expected flow with no budget" if has_budgets else "expected flow"
        if mean.value is None:
            return f"{which} is {outward(mean.low, mean.high)} (bounds)"
        return f"{which} is {certain(mean.low, mean.high, digits)}"

    def _cells(self) -> Cells:
        return points_cells(self.points)

    def plot(self, file: Location | None = None) -> Figure:
        """Plot step curves for one range or a heat map for two, and save it if `file` is given."""
        from exactrel.drawing.sweep_plot import Point, plot_sweep

        points = [Point(point.question, answer_of(point)) for point in self.points]
        return plot_sweep(points, file, self._mean_flow and f"the {self._mean_text(6)}")

    def _caption(self) -> str:
        if self._mean_flow is None:
            return ""
        exactly = f", or exactly {self._exact_mean}" if self._exact_mean else ""
        return f"The {self._mean_text(12)}{exactly}."

    def _rows(self) -> list[list[str]]:
        return points_rows(self.points)


def sweep(
    network: Network | Union,
    *,
    demand: Values = None,
    time: Values = None,
    budget: Values = None,
    source: Name | None = None,
    sink: Name | None = None,
    split: bool | None = None,
    terminals: Terminals | None = None,
    **options: Unpack[SweepKeywords],
) -> Sweep:
    """Compute R at every combination of some demands, time limits and budgets.

    Each of `demand`, `time` and `budget` is a number, an iterable, or text such as `"50,90,inf"`,
    `"6:14"` or `"6:14:0.5"`, where a range includes both ends. One that is left out keeps the
    network's own value, except that split flow then takes every demand that can be carried. The
    other keywords of `reliability()` hold for each point.

    Keyword Args:
        on_point: A function that is called before each point with its `Question`, its number from
            1, and the total. `least_limits()` and `greatest_demand()` give None for the total.

    Examples:
        >>> import exactrel
        >>> found = sweep(exactrel.load("example:smart-grid"), time=range(6, 9))
        >>> [point.reliability for point in found.points]
        [0.0, 0.56, 0.68]
        >>> sweep(exactrel.load("example:bridge"), split=True).expected_flow
        1.63458
    """
    axes = read_axes(demand, time, budget)
    asked: QuestionKeywords = {
        "source": source,
        "sink": sink,
        "split": split,
        "terminals": terminals,
    }
    network = swept_network(network)
    question = network.ask(**(asked | axes.loosest()))
    if question.split:
        return sweep_flows(FlowPoints(network, question, options), axes)
    network.ask(**(asked | axes.tightest()))  # The greatest demand may need a choice.
    return sweep_points(Points(network, asked | axes.loosest(), options), axes)


def sweep_flows(points: FlowPoints, axes: Axes) -> Sweep:
    check_split(points.graph.network, points.question.changed(time=axes.times[0]))
    budgets = [points.question.changed(budget=budget).budget for budget in axes.budgets]
    if axes.demands == [None]:
        axes = axes._replace(demands=points.every_demand(has_budget=budgets[0] is not None))
    if budgets[-1] is not None:
        return sweep_points(points, axes)
    before = points.solved
    points.prepare(axes.demands)
    results = sweep_points(points, axes).points
    return Sweep(results, points.solved - before, points.expected_flow(results))


def sweep_points(points: Points | FlowPoints, axes: Axes) -> Sweep:
    total = math.prod(map(len, axes))
    if total > MAX_POINTS:
        raise InputError(f"the sweep has more than {MAX_POINTS:,} points; take longer steps")
    before = points.solved
    points.counter.start(total)
    results: list[Result] = []

    def swept() -> Sweep:
        return Sweep(results, points.solved - before)

    with keeping_rows(results, swept):
        for demand, time, budget in product(*axes):
            results.append(points.at({"demand": demand, "time": time, "budget": budget}))
    return swept()
