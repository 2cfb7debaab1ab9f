"""The law of the greatest flow: the values that it can take, and R at all of them in one sweep."""

from __future__ import annotations

from collections.abc import Generator
from dataclasses import replace
from itertools import accumulate

from exactrel.engine.enclosure import Enclosure
from exactrel.engine.forms import Circuit
from exactrel.engine.offers import Planned
from exactrel.engine.run import Run
from exactrel.engine.sweep_plan import SweepPlan
from exactrel.errors import LimitError
from exactrel.frontends.split_flow.capacities import Capacities
from exactrel.frontends.split_flow.sweep import plan_sweep
from exactrel.model import Component, Distribution
from exactrel.model.answer import Answer

_STATES_PER_STEP = 2000
_LUCK = 100  # The most that a better order is expected to gain.
_TOO_LARGE = "one pass for every demand would take too long"


def cut_sums(capacities: Capacities, most: int, run: Run) -> list[int] | None:
    """The sums of levels from 1 to the demand, and that itself; None if there are more than `most`.

    The greatest flow is the capacity of a cut, so it takes no other value.
    """
    sums = {0, capacities.demand}
    for ladder in capacities.ladders:
        if len(sums) > capacities.demand:
            break
        for total in list(sums):
            run.check()
            sums.update(min(total + level, capacities.demand) for level in ladder)
            if len(sums) > most + 1:
                return None
    return sorted(sums)[1:]


def one_pass(
    capacities: Capacities, least: int, max_effort: float, run: Run
) -> tuple[dict[int, Answer], dict[str, int]]:
    """R at each value from `least` on that the flow takes, with the work.

    The demand stands for all values from there on. Each lower one is an end of the sweep, and gets
    a bit of its own that is always true. The slope of R in that bit is the value's probability, so
    one fold gives them all.
    """
    plan = _finished(plan_sweep(capacities, run, least), _LUCK * max_effort)
    sweep = plan.start(None)
    while not sweep.advance(sweep.states_expanded + _STATES_PER_STEP):
        if plan.effort_per_state * sweep.states_expanded > max_effort:
            raise LimitError(_TOO_LARGE)
    flows: list[int] = sweep.ends().tolist()
    circuit = _with_sure_bits(plan, len(flows)).circuit(sweep)
    work = {"gates": circuit.size, "frontier": plan.widest}
    del sweep
    return _answers(circuit._replace(slopes=True), flows, capacities.demand, run), work


def _finished(planning: Generator[Planned, None, SweepPlan], max_likely: float) -> SweepPlan:
    while True:
        try:
            if next(planning).likely > max_likely:
                raise LimitError(_TOO_LARGE)
        except StopIteration as end:
            plan: SweepPlan = end.value
            return plan


def _with_sure_bits(plan: SweepPlan, count: int) -> SweepPlan:
    bits = plan.bits
    more = bits._replace(
        components=(*bits.components, Component("flow", Distribution({1: 1}))),
        owners=bits.owners + [len(bits.components)] * count,
        ranks=bits.ranks + [0] * count,
        ratios=bits.ratios + [(1, 1)] * count,
    )
    return replace(plan, bits=more)


def _answers(circuit: Circuit, flows: list[int], most: int, run: Run) -> dict[int, Answer]:
    places = dict(zip(flows, range(-len(flows), 0), strict=True))
    rising = sorted(flows)
    for centres, errors, scale in run.engine.enclosures(circuit, run.exact):
        tails = accumulate((-centres[places[flow]] for flow in rising), initial=centres[0])
        doubts = accumulate((errors[places[flow]] for flow in rising), initial=errors[0])
        found = {
            flow: answer
            for flow, tail, doubt in zip([*rising, most], tails, doubts, strict=True)
            if (answer := Enclosure([tail], [doubt], scale).answer())
        }
        if len(found) > len(flows):
            break
    return found
