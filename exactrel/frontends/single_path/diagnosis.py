"""Why a reliability is 0, and what would mend it."""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np

from exactrel.engine.run import Run
from exactrel.frontends.single_path.judge import quickest_path
from exactrel.frontends.single_path.limits import Limits
from exactrel.frontends.single_path.paths import Paths, all_paths
from exactrel.text.rationals import number_text


def quickest(limits: Limits, run: Run) -> tuple[Fraction, Fraction] | None:
    """The time and budget that the quickest path within the limits needs, if there is one."""
    if limits.graph.network.paths is None:
        paths = quickest_path(limits, run)
    else:
        (paths,) = all_paths(limits, run)
    return min(_requirements(paths, limits), default=None)


def why_zero(limits: Limits, run: Run) -> str:
    question = limits.question
    graph = limits.graph
    best = quickest(limits.changed(time=math.inf, budget=math.inf), run)
    if best is None:
        return f"no path that can carry data leads from {question.source} to {question.sink}"
    fixes = []
    if sooner := quickest(limits.changed(time=math.inf), run):
        fixes.append(f"a time of {number_text(sooner[0])}")
    if cheaper := quickest(limits.changed(budget=math.inf), run):
        unit = question.demand / graph.cost_unit
        too_little = limits.budget
        enough = cheaper[1] // unit
        while enough - too_little > 1:
            middle = (too_little + enough) // 2
            found = quickest(limits.changed(budget=middle * unit), run)
            if found:
                enough = found[1] // unit
            else:
                too_little = middle
        fixes.append(f"a budget of {number_text(enough * unit)}")
    if fixes:
        return f"no path meets the limits; the least that would do is {' or '.join(fixes)}"
    time, budget = map(number_text, best)
    return (
        f"no path meets either limit; the quickest needs a time of {time} and a budget of {budget}"
    )


def _requirements(paths: Paths, limits: Limits) -> list[tuple[Fraction, Fraction]]:
    """The time and budget that each path needs at its best, for the paths within the limits."""
    graph = limits.graph
    times = paths.each(np.add, limits.leads) + paths.each(np.maximum, limits.delays())
    costs = paths.each(np.add, limits.costs)
    return [
        (Fraction(time, graph.time_unit), limits.question.demand * cost / graph.cost_unit)
        for time, cost in zip(times.tolist(), costs.tolist(), strict=True)
        if time <= limits.time and cost <= limits.budget
    ]
