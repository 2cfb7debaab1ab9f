"""`frontier`: the sweep that a front end offers, which lists no vectors."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from exactrel.engine.forms import Circuit
from exactrel.engine.offers import SweepPlan
from exactrel.engine.run import Run
from exactrel.methods.forecast import HOPELESS, Forecast
from exactrel.methods.route import Offers, Report, Slices, Work

if TYPE_CHECKING:
    from exactrel.engine.protocol import Sweep

_EFFORT_PER_STATE = 1.5e-7
_BYTES_PER_STATE = 64
# How the number of states grows with each node on the frontier, until the sweep shows its own rate.
_USUAL_GROWTH = 2.3
_TELLING_LAYER = 100_000
_SAFE_MARGIN = 10


def frontier(offers: Offers, run: Run, work: Work) -> Slices[Circuit]:
    plan, effort = yield from _planning(offers)
    widths = np.array(plan.widths, float)
    sweep = plan.start()
    while True:
        allowance = yield Report(effort, _forecast(sweep, widths, run))
        before = sweep.states_expanded
        if sweep.advance(before + int(allowance / _EFFORT_PER_STATE)):
            break
        effort = _EFFORT_PER_STATE * (sweep.states_expanded - before)
    circuit = Circuit(plan.bits, *sweep.circuit())
    work.update(gates=circuit.size, frontier=plan.widest)
    return circuit


def _planning(offers: Offers) -> Slices[tuple[SweepPlan, float]]:
    """The plan, and the effort that is still to be reported."""
    steps = offers.front_end.sweep()
    effort = 0.0
    allowance = 0.0
    while True:
        try:
            step = next(steps)
        except StopIteration as end:
            return end.value, effort
        effort += step.effort
        if effort >= allowance:
            allowance = yield Report(effort, Forecast(0, step.likely))
            effort = 0.0


def _forecast(sweep: Sweep, widths: NDArray[np.float64], run: Run) -> Forecast:
    made = sweep.moves_made
    growth = _USUAL_GROWTH
    if made and widths[made - 1] > 3:
        growth = sweep.layer_size ** (1 / widths[made - 1])
    states = float((growth ** widths[max(0, made - 1) :]).sum())
    cannot_fit = states * _BYTES_PER_STATE > _SAFE_MARGIN * run.engine.memory.limit
    if cannot_fit and sweep.layer_size > _TELLING_LAYER:
        return HOPELESS
    return Forecast(_EFFORT_PER_STATE * states / 2, _EFFORT_PER_STATE * states)
