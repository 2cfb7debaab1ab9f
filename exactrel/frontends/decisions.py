"""From the moves of any sweep to its plan, with a move added for each shared risk."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactrel.engine.sweep_plan import Ladder, SweepPlan
from exactrel.engine.sweep_problems import MAX_FLAGS, CutProblem, Strike, SweepProblem
from exactrel.errors import LimitError
from exactrel.model import Component
from exactrel.model.distribution import tail_weights
from exactrel.spelling import option

if TYPE_CHECKING:
    from exactrel.engine.protocol import Engine

_ALL_FLAGS = (1 << MAX_FLAGS) - 1


class Decision(NamedTuple):
    """One move: how its branch comes about, and the size of the frontier after it.

    Any of `risks` forces the spec's lowest branch. If that `is_padded`, nothing else leads to it,
    and it has no weight.
    """

    weights: tuple[int, ...]
    ladder: Ladder
    risks: frozenset[int]
    is_padded: bool
    width: float


class Pace(NamedTuple):
    """The figures of a `SweepPlan` that say how long it will take."""

    widest: int
    growth: float
    effort_per_state: float


def plan_of(
    spec: CutProblem | NDArray[np.uint32],
    decisions: list[Decision],
    components: tuple[Component, ...],
    engine: Engine,
    pace: Pace,
) -> SweepPlan:
    strikes: list[Strike] = []
    if any(decision.risks for decision in decisions):
        decisions, strikes = _with_risks(decisions, components, math.log(2, pace.growth))
    problem = SweepProblem(spec, np.array(strikes, np.uint64))
    weights, ladders, _, _, widths = map(list, zip(*decisions, strict=True))
    return SweepPlan(engine, problem, components, weights, ladders, widths, *pace)


def _with_risks(
    decisions: list[Decision], components: tuple[Component, ...], width_per_flag: float
) -> tuple[list[Decision], list[Strike]]:
    last_use = {risk: place for place, each in enumerate(decisions) for risk in each.risks}
    flags: dict[int, int] = {}
    free = _ALL_FLAGS
    width = 0.0
    longer = []
    strikes = []
    for place, decision in enumerate(decisions):
        for risk in sorted(decision.risks - flags.keys()):
            if not free:
                raise LimitError(
                    f"the sweep would have to remember more than {MAX_FLAGS} risks at once; "
                    f"use {option('method', 'auto')} or monte-carlo"
                )
            flags[risk] = free & -free
            free ^= flags[risk]
            whole, spared, _ = tail_weights(components[risk], "at-least")
            wider = width + width_per_flag * len(flags)
            longer.append(
                Decision((whole - spared, spared), [(risk, 1)], frozenset(), False, wider)
            )
            strikes.append(Strike(True, False, flags[risk], _ALL_FLAGS))
        own = sum(flags[risk] for risk in decision.risks)
        free += sum(flags.pop(risk) for risk in decision.risks if last_use[risk] == place)
        width = decision.width
        longer.append(decision._replace(width=width + width_per_flag * len(flags)))
        strikes.append(Strike(False, decision.is_padded, own, _ALL_FLAGS - free))
    return longer, strikes
