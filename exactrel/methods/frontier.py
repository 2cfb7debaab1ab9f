"""`frontier`: the sweep that a front end offers, which lists no vectors."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from exactrel.engine.forms import Circuit
from exactrel.engine.run import Run
from exactrel.engine.sweep_plan import SweepPlan
from exactrel.methods.forecast import HOPELESS, Forecast
from exactrel.methods.route import Offers, Report, Slices, Work

if TYPE_CHECKING:
    from exactrel.engine.protocol import Sweep

_BYTES_PER_STATE = 64
_TELLING_LAYER = 100_000
_TELLING_EFFORT = 1.0
_SAFE_MARGIN = 10
_LUCK = 1000  # The most that a better order is expected to gain.


def frontier(offers: Offers, run: Run, work: Work) -> Slices[Circuit]:
    plan, effort = yield from offers.sweep_plan(lambda likely: Forecast(likely / _LUCK, likely))
    widths = np.array(plan.widths, float)
    sweep = plan.start(None)
    while True:
        allowance = yield Report(effort, _forecast(plan, sweep, widths, run))
        before = sweep.states_expanded
        if sweep.advance(before + int(allowance / plan.effort_per_state)):
            break
        effort = plan.effort_per_state * (sweep.states_expanded - before)
    circuit = plan.circuit(sweep)
    work.update(gates=circuit.size, frontier=plan.widest)
    return circuit


def _forecast(plan: SweepPlan, sweep: Sweep, widths: NDArray[np.float64], run: Run) -> Forecast:
    made = sweep.moves_made
    growth = plan.growth  # Until the sweep shows its own rate.
    if made and widths[made - 1] > 3:
        growth = sweep.layer_size ** (1 / widths[made - 1])
    states = float((growth ** widths[max(0, made - 1) :]).sum())
    cannot_fit = states * _BYTES_PER_STATE > _SAFE_MARGIN * run.engine.memory.limit
    is_long = plan.effort_per_state * sweep.states_expanded > _TELLING_EFFORT
    if cannot_fit and (is_long or sweep.layer_size > _TELLING_LAYER):
        return HOPELESS
    return Forecast(plan.effort_per_state * states / 2, plan.effort_per_state * states)
