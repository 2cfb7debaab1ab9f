"""The greatest demand that split flow carries with a target reliability, found exactly."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Unpack

from exactrel.analyses.flow_points import FlowPoints
from exactrel.analyses.points import SweepKeywords, swept_network
from exactrel.analyses.ranges import Values, read_axes
from exactrel.analyses.sweep import Sweep, sweep_flows
from exactrel.analyses.targets import Front, reaches, read_target
from exactrel.errors import keeping_rows
from exactrel.model import Network, Union
from exactrel.model.question import QuestionKeywords
from exactrel.text.names import Name
from exactrel.text.rationals import Number


def greatest_demand(
    network: Network | Union,
    target: Number,
    *,
    demand: Values = None,
    time: Values = None,
    budget: Values = None,
    source: Name | None = None,
    sink: Name | None = None,
    **options: Unpack[SweepKeywords],
) -> Front:
    """Find the greatest demand that split flow carries with a reliability of at least `target`.

    The arguments are those of `sweep()`. There is one search for each `budget`. The largest
    `demand` given caps the search, but the network's own demand does not.

    Examples:
        >>> import exactrel
        >>> str(greatest_demand(exactrel.load("example:bridge"), "0.6").points[0].question)
        '0 to 3, d = 2, split flow'
    """
    return DemandSearch(network, target, demand, time, budget, source, sink, **options).front()


class DemandSearch:
    """The arguments are those of `greatest_demand`. Its `sweep` shares the work of its `front`."""

    def __init__(
        self,
        network: Network | Union,
        target: Number,
        demand: Values = None,
        time: Values = None,
        budget: Values = None,
        source: Name | None = None,
        sink: Name | None = None,
        **options: Unpack[SweepKeywords],
    ) -> None:
        self._target = read_target(target, options)
        self._axes = read_axes(demand, time, budget)
        network = swept_network(network)
        asked: QuestionKeywords = {"source": source, "sink": sink, "split": True}
        question = network.ask(**(asked | self._axes.tightest()))
        self._points = FlowPoints(network, question, options)
        self._cap = self._points.top
        if demand is not None:
            self._cap = min(self._cap, question.demand)

    def sweep(self) -> Sweep:
        return sweep_flows(self._points, self._axes)

    def front(self) -> Front:
        front = Front(self._target, [], [])
        self._points.counter.start(None)
        with keeping_rows(front.points, lambda: front):
            for budget in self._axes.budgets:
                demand, is_reached = self._greatest(budget)
                found = self._points.at({"demand": demand, "budget": budget})
                (front.points if is_reached else front.best).append(found)
        return front

    def _greatest(self, budget: Number | None) -> tuple[Fraction, bool]:
        """The demand and True or, if none will do, one with the highest R and False."""
        points = self._points
        cap = self._cap

        def will_do(demand: Fraction) -> bool:
            asked: QuestionKeywords = {"demand": min(demand, cap), "budget": budget}
            return bool(cap) and reaches(points, asked, self._target)

        # R changes only at whole units or, under a budget, where some state's least cost meets it.
        # That cost rises by a path's cost for each unit, which bounds the demand's denominator.
        unit = points.unit
        finest = 1
        if (limit := points.question.changed(budget=budget).budget) is not None:
            graph = points.graph
            unit = Fraction(1, graph.capacity_unit * (limit * graph.cost_unit).denominator)
            finest = max(int(graph.costs.sum()), 1)
        if not will_do(unit / finest):
            return min(unit / finest, cap) or points.question.demand, False
        if will_do(cap):
            return cap, True
        whole = _last(lambda count: will_do(count * unit), math.ceil(cap / unit) - 1)
        # Two fractions with such denominators are more than one of these parts apart.
        parts = 2 * finest**2 if finest > 1 else 1
        part = _last(lambda count: will_do((whole + Fraction(count, parts)) * unit), parts - 1)
        return (whole + Fraction(part, parts).limit_denominator(finest)) * unit, True


def _last(holds: Callable[[int], bool], most: int) -> int:
    """The greatest number up to `most` that holds, or 0."""
    known = 0
    while known < most:
        probe = (known + most + 1) // 2
        if holds(probe):
            known = probe
        else:
            most = probe - 1
    return known
