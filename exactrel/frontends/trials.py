"""The best of several plans for one sweep, found by trying them.

Orders whose frontiers are equally wide can differ tenfold in their states. A sweep that prunes
hard is cheap, and the doubt that it leaves tells well how large the whole sweep would be.
"""

from __future__ import annotations

from collections.abc import Generator

from exactrel.engine.offers import Planned
from exactrel.engine.sweep_plan import SweepPlan, bounds_of

_FIRST_MASS = 1e-4
_LAST_MASS = 1e-16
_FALL = 10
# A plan stays in the trial while its doubt is within this factor of the least.
_CLOSE = 1.35
# A round takes about this many times the states of the last, and all may take this share.
_GROWTH = 2.5
_SHARE = 0.2
_MOST_STATES = 2_000_000
_STATES_PER_STEP = 10_000


def best_plan(plans: list[SweepPlan], likely_states: float) -> Generator[Planned, None, SweepPlan]:
    """`likely_states` is a guess for the whole sweep. Of equal plans, the first is taken."""
    allowed = min(_SHARE * likely_states, _MOST_STATES)
    least_mass = _FIRST_MASS
    states_each = 0
    while len(plans) > 1 and least_mass > _LAST_MASS:
        if _GROWTH * states_each * len(plans) > allowed:
            break
        trials = []
        for plan in plans:
            sweep = plan.start_pruning(least_mass)
            is_finished = False
            while not is_finished:
                before = sweep.states_expanded
                is_finished = sweep.advance(before + _STATES_PER_STEP)
                effort = plan.effort_per_state * (sweep.states_expanded - before)
                yield Planned(effort, plan.effort_per_state * likely_states)
            allowed -= sweep.states_expanded
            trials.append((bounds_of(sweep).width, sweep.states_expanded, plan))
        trials.sort(key=lambda trial: trial[0])
        least_doubt, states_each, _ = trials[0]
        plans = [plan for doubt, _, plan in trials if doubt <= _CLOSE * least_doubt]
        least_mass /= _FALL
    return plans[0]
