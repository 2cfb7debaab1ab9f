"""The least time and budget that reach a target: the corners of a staircase, found exactly."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from typing import Unpack

from exactrel.analyses.points import Points, SweepKeywords, swept_network
from exactrel.analyses.ranges import Values, read_axes
from exactrel.analyses.sweep import Sweep, sweep_points
from exactrel.analyses.targets import Front, reaches, read_target
from exactrel.errors import InputError, keeping_rows
from exactrel.frontends.single_path.limits import Limits
from exactrel.model import Network, Union
from exactrel.model.question import QuestionKeywords, Terminals
from exactrel.solving.result import Result
from exactrel.spelling import call, option
from exactrel.text.names import Name
from exactrel.text.rationals import Number


def least_limits(
    network: Network | Union,
    target: Number,
    *,
    demand: Values = None,
    time: Values = None,
    budget: Values = None,
    source: Name | None = None,
    sink: Name | None = None,
    split: bool | None = None,
    terminals: Terminals | None = None,
    **options: Unpack[SweepKeywords],
) -> Front:
    """Find the least time limits and budgets with which R is at least `target`.

    The answer is the Pareto front: the pairs of limits in which neither can be lowered. The
    arguments are those of `sweep()`, and there is one search for each `demand`. The largest `time`
    and `budget` given cap the search, but the network's own limits do not.

    Examples:
        >>> import exactrel
        >>> front = least_limits(exactrel.load("example:smart-grid"), "0.5", budget=50)
        >>> [str(point.question) for point in front.points]
        ['1 to 5, d = 10, T = 7, b = 30']
    """
    return TargetSearch(
        network, target, demand, time, budget, source, sink, split, terminals, **options
    ).front()


class TargetSearch:
    """The arguments are those of `least_limits`. Its `sweep` shares the work of its `front`."""

    def __init__(
        self,
        network: Network | Union,
        target: Number,
        demand: Values = None,
        time: Values = None,
        budget: Values = None,
        source: Name | None = None,
        sink: Name | None = None,
        split: bool | None = None,
        terminals: Terminals | None = None,
        **options: Unpack[SweepKeywords],
    ) -> None:
        self._target = read_target(target, options)
        self._axes = read_axes(demand, time, budget)
        self._caps = self._axes.loosest()
        if time is None:
            self._caps["time"] = math.inf
        if budget is None:
            self._caps["budget"] = math.inf
        asked: QuestionKeywords = {
            "source": source,
            "sink": sink,
            "split": split,
            "terminals": terminals,
        }
        network = swept_network(network)
        if network.question.changed(**asked).split:
            raise InputError(
                f"split flow has no least time; use {call('greatest_demand')}, "
                f"or ask about one path with {option('split', False)}"
            )
        self._points = Points(network, asked | self._caps, options)

    def sweep(self) -> Sweep:
        return sweep_points(self._points, self._axes)

    def front(self) -> Front:
        front = Front(self._target, [], [])
        self._points.counter.start(None)
        with keeping_rows(front.points, lambda: front):
            for demand in self._axes.demands:
                loosest = self._caps | {"demand": demand}
                before = len(front.points)
                limits = Limits(self._points.graph, self._points.ask(loosest))
                front.points.extend(self._corners(limits))
                if len(front.points) == before:
                    front.best.append(self._points.at(loosest))
        return front

    def _corners(self, limits: Limits) -> Iterator[Result]:
        # In the graph's units every path's time and cost is whole, so R changes only at those.
        graph = limits.graph
        demand = limits.question.demand

        def asked(time: int, cost: int) -> QuestionKeywords:
            budget = demand * cost / graph.cost_unit
            return {"demand": demand, "time": Fraction(time, graph.time_unit), "budget": budget}

        def will_do(time: int, cost: int) -> bool:
            return reaches(self._points, asked(time, cost), self._target)

        time = 0
        cost = limits.budget
        while cost >= 0 and will_do(limits.time, cost):
            time = _least(partial(will_do, cost=cost), time, limits.time)
            cost = _least(partial(will_do, time), -1, cost)
            yield self._points.at(asked(time, cost))
            cost -= 1


def _least(holds: Callable[[int], bool], too_low: int, enough: int) -> int:
    """It climbs gently before it bisects, since looser limits are far harder to solve."""
    step = (enough - too_low) // 256 + 1
    while too_low + 1 < enough:
        probe = min(too_low + step, (too_low + enough) // 2)
        if holds(probe):
            enough = probe
        else:
            too_low = probe
        step += step // 4 + 1
    return enough
