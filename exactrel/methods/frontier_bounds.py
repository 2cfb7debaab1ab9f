"""Certified bounds from a sweep that drops its least likely states, and counts them as doubt.

Each round starts afresh, and keeps more states than the last. The states and the doubt both follow
a power of the least mass that is kept, so two rounds tell what the next will take and give.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from exactrel.engine.run import Run
from exactrel.methods.forecast import Forecast, Trend
from exactrel.methods.route import Offers, Report, Slices, Work

_FIRST_MASS = 1e-4
_LAST_MASS = 1e-30
_USUAL_SLOPE = 2
# The width that the first rounds usually reach. They take a share of an exact sweep's effort or,
# past one second, of this power of it.
_EARLY_WIDTH = 1e-3
_EARLY_SHARE = 0.1
_EARLY_POWER = 0.35
# A round has this many times the states of the last. The final one may have from least to most.
_GROWTH = 3
_LEAST_GROWTH = 1.3
_MOST_GROWTH = 7
_LONGEST_FALL = 1e3
_MARGIN = 0.7
_EFFORT_PER_MOVE = 3e-6


class _Round(NamedTuple):
    least_mass: float
    states: int
    width: float
    seconds: float


def frontier_bounds(offers: Offers, run: Run, work: Work) -> Slices[None]:
    plan, effort = yield from offers.sweep_plan(_before_start)
    trend = Trend(_USUAL_SLOPE)
    forecast = _before_start(plan.effort_per_state * sum(plan.growth**w for w in plan.widths))
    work.update(states=0, frontier=plan.widest)
    rounds: list[_Round] = []
    least_mass = _FIRST_MASS
    spent = 0.0
    allowance = yield Report(effort, forecast)
    while least_mass > _LAST_MASS:
        started = run.elapsed
        sweep = plan.start_pruning(least_mass)
        start_effort = _EFFORT_PER_MOVE * len(plan.widths)
        is_finished = False
        while not is_finished:
            before = sweep.states_expanded
            is_finished = sweep.advance(before + int(allowance / plan.effort_per_state))
            work["states"] += sweep.states_expanded - before
            effort = plan.effort_per_state * (sweep.states_expanded - before) + start_effort
            start_effort = 0
            spent += effort
            bounds = sweep.masses().bounds()
            if is_finished:
                seconds = run.elapsed - started
                rounds.append(
                    _Round(least_mass, sweep.states_expanded, float(bounds.width), seconds)
                )
            if rounds and (rounds[-1].width < _EARLY_WIDTH or spent > forecast.likely):
                forecast = trend.forecast(spent, rounds[-1].width)
            allowance = yield Report(effort, forecast, bounds)
        least_mass /= _next_fall(rounds, run)


def _before_start(exact_effort: float) -> Forecast:
    likely = _EARLY_SHARE * min(exact_effort, exact_effort**_EARLY_POWER)
    return Forecast(0, likely, _EARLY_WIDTH, _USUAL_SLOPE)


def _next_fall(rounds: list[_Round], run: Run) -> float:
    """By how much to lower the least mass."""
    if len(rounds) < 2:
        return 10
    earlier, last = rounds[-2:]
    fall = math.log(earlier.least_mass / last.least_mass)
    states_power = max(math.log(last.states / earlier.states) / fall, 0.02)
    width_power = math.log(earlier.width / last.width) / fall

    growth: float = _GROWTH
    if run.tolerance and width_power > 0.1:
        needed_fall = math.log(last.width / (_MARGIN * run.tolerance)) / width_power
        if needed_fall * states_power < math.log(_MOST_GROWTH):
            growth = math.exp(needed_fall * states_power)
    # A round that the deadline cuts short adds nothing to the lower bound.
    affordable = _MARGIN * run.remaining / last.seconds
    if affordable < _MOST_GROWTH and not (run.tolerance and growth < affordable):
        growth = affordable
    return math.exp(
        min(math.log(max(growth, _LEAST_GROWTH)) / states_power, math.log(_LONGEST_FALL))
    )
