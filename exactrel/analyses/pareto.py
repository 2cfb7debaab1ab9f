"""The least time and budget that reach a target: the corners of a staircase, found exactly."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any, Unpack

from exactrel.analyses.points import Solver, Values, read_values
from exactrel.errors import InputError, LimitError
from exactrel.model import Network, Union
from exactrel.model.names import Name
from exactrel.model.question import Asked
from exactrel.presentation.results import points_rows, reliability_text, results_csv
from exactrel.presentation.text import Tabular
from exactrel.rationals import Number, json_number, number_text, probability
from exactrel.result import Result
from exactrel.run import Options


@dataclass(frozen=True, repr=False)
class Front(Tabular):
    """At each of `points` R reaches `target`, and with any less time or budget it would not.

    `best` has, for each demand that cannot reach it, the result at the loosest limits allowed.
    """

    target: Fraction
    points: list[Result]
    best: list[Result]
    _has_header = True

    def to_dict(self) -> dict[str, Any]:
        return {
            "target": json_number(self.target),
            "front": [point.to_dict() for point in self.points],
            "best": [point.to_dict() for point in self.best],
        }

    def to_csv(self) -> str:
        return results_csv(self.points)

    def _rows(self) -> list[list[str]]:
        return points_rows(self.points) if self.points else []

    def _caption(self) -> str:
        target = number_text(self.target)
        lines = [f"These are the least limits that reach {target}."] if self.points else []
        for result in self.best:
            best = f"{reliability_text(result)}, for {result.question}"
            lines.append(f"No limits reach {target}; the best is {best}.")
        return "\n".join(lines)


def least_limits(
    network: Network | Union,
    target: Number,
    *,
    demand: Values = None,
    time: Values = None,
    budget: Values = None,
    source: Name | None = None,
    sink: Name | None = None,
    **options: Unpack[Options],
) -> Front:
    """The Pareto front of the (time, budget) pairs at which R is at least `target`.

    The largest of `time` and of `budget` cap the search; the network's own limits do not.

    >>> import exactrel
    >>> front = least_limits(exactrel.load("example:smart-grid"), "0.5", budget=50)
    >>> [str(point.question) for point in front.points]
    ['1 to 5, d = 10, T = 7, b = 30']
    """
    if not (goal := probability(target, "the target")):
        raise InputError("the target is 0, which any limits reach; give a higher one")
    if options.get("method") == "monte-carlo":
        raise InputError("an estimate cannot settle a target; choose another method")
    demands = read_values(demand, "demand")
    loosest: Asked = {
        "source": source,
        "sink": sink,
        "demand": demands[0],
        "time": read_values(math.inf if time is None else time, "time")[-1],
        "budget": read_values(math.inf if budget is None else budget, "budget")[-1],
    }
    solver, front = Solver(network, loosest, dict(options)), Front(goal, [], [])
    for value in demands:
        corners = _corners(solver, value, goal)
        front.points.extend(corners)
        if not corners:
            front.best.append(solver.at({"demand": value}))
    return front


def _corners(solver: Solver, demand: Any, goal: Fraction) -> list[Result]:
    # In the graph's units every path's time and cost is whole, so R changes only at whole numbers.
    limits = solver.limits.changed(demand=demand)
    graph, demand = limits.graph, limits.question.demand

    def asked(time: int, cost: int) -> Asked:
        budget = demand * cost / graph.cost_unit
        return {"demand": demand, "time": Fraction(time, graph.time_unit), "budget": budget}

    def reaches(time: int, cost: int) -> bool:
        for exact in (False, True):
            result = solver.at(asked(time, cost), exact=exact)
            if not result._answer.low < goal <= result._answer.high:
                return result._answer.low >= goal
        raise LimitError(f"the target is within the bounds for {result.question}; raise --timeout")

    corners: list[Result] = []
    time, cost = 0, limits.budget
    while cost >= 0 and reaches(limits.time, cost):
        time = _least(partial(reaches, cost=cost), time, limits.time)
        cost = _least(partial(reaches, time), -1, cost)
        corners.append(solver.at(asked(time, cost)))
        cost -= 1
    return corners


def _least(holds: Callable[[int], bool], too_low: int, enough: int) -> int:
    """It climbs gently before it bisects, since looser limits are far harder to solve."""
    step = (enough - too_low) // 256 + 1
    while too_low + 1 < enough:
        probe = min(too_low + step, (too_low + enough) // 2)
        too_low, enough = (too_low, probe) if holds(probe) else (probe, enough)
        step += step // 4 + 1
    return enough
