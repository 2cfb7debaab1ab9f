"""From a question of split flow to a sweep over cut values, which lists no vectors."""

from __future__ import annotations

from collections.abc import Generator
from functools import partial

import numpy as np

from exactrel.engine.bits import encode
from exactrel.engine.cut_moves import CutProblem
from exactrel.engine.offers import Planned
from exactrel.engine.polling import checked
from exactrel.engine.reservation import Reservation
from exactrel.engine.run import Run
from exactrel.engine.sweep_plan import SweepPlan
from exactrel.errors import LimitError
from exactrel.frontends.ordering import Costs, in_order, narrow_orders, with_nodes
from exactrel.frontends.split_flow.capacities import Capacities
from exactrel.frontends.split_flow.elements import Element, links_between
from exactrel.frontends.split_flow.tables import Layout, cut_moves, layouts
from exactrel.frontends.trials import best_plan
from exactrel.model.sparse import SparseUnion, SparseVectors
from exactrel.spelling import option

MAX_ENTRIES = 1 << 16

_GROWTH = 10
# Below so many states for each element, one order is as good as another.
_WORTH_TRIALS = 3000
# An order that seems this many times worse than the best is not tried.
_FAR_WORSE = 5
_EFFORT_PER_ELEMENT = 4e-5
_EFFORT_PER_BRANCH = 3e-8
_EFFORT_PER_ENTRY = 8e-10
_BYTES_PER_ENTRY = 24


def plan_sweep(
    capacities: Capacities, run: Run, least: int | None = None
) -> Generator[Planned, None, SweepPlan]:
    """With `least`, each flow from there up to the demand is an undecided end of the sweep."""
    ends = capacities.graph.source, capacities.graph.sink
    between = links_between(capacities, run.check)
    if not between:  # With no way to the sink, one link of no capacity stands for the network.
        return _plan([Element(*ends, False, [])], capacities, run, least)
    orders = yield from narrow_orders(between, ends[0], run.check, Costs(_GROWTH, frozenset(ends)))
    states, best = orders[0]
    candidates = [list(checked(in_order(between, best), run.check))]
    if states > _WORTH_TRIALS * len(candidates[0]):
        others = (order for cost, order in orders[1:] if cost < _FAR_WORSE * states)
        candidates += [list(in_order(between, order)) for order in others]
        candidates += [links[::-1] for links in candidates]
    parts = capacities.node_components.items()
    failing = {node: Element(node, node, False, [part]) for node, part in parts}
    plans = []
    likely = 4 * _EFFORT_PER_BRANCH * min(states, 1e100)
    for links in candidates:
        yield Planned(_EFFORT_PER_ELEMENT * len(links), likely)
        plans.append(_plan(list(with_nodes(links, failing)), capacities, run, least))
    return (yield from best_plan(plans, min(states, 1e100)))


def _plan(
    elements: list[Element], capacities: Capacities, run: Run, least: int | None
) -> SweepPlan:
    laid = list(checked(layouts(elements, capacities), run.check))
    if max(layout.entries for layout in laid) > MAX_ENTRIES:
        raise LimitError(
            f"the sweep's tables would have more than {MAX_ENTRIES:,} entries; "
            f"use {option('method', 'auto')} or monte-carlo"
        )
    reserved = Reservation(run.engine.memory)
    reserved.add(_BYTES_PER_ENTRY * sum(layout.entries for layout in laid))

    tests, levels = zip(*(e.ladder(capacities) for e in checked(elements, run.check)), strict=True)
    asked = sorted(test for own in tests for test in own)
    all_asked = SparseUnion(capacities.graph.components, SparseVectors.of([asked]))
    _, bits = encode(all_asked, run.engine.number_levels)
    bit_of = {test: bit for bit, test in enumerate(asked)}
    ladders = [[bit_of[test] for test in own] for own in tests]

    moves = cut_moves(list(zip(elements, laid, levels, strict=True)), capacities, run.check)
    problem = CutProblem(moves, least or capacities.demand, capacities.demand)
    start = partial(capacities.engine.sweep_cut_values, problem)
    widths = [layout.width for layout in laid]
    effort = _effort_per_state(laid, ladders)
    return SweepPlan(bits, ladders, widths, max(widths), _GROWTH, effort, start, reserved)


def _effort_per_state(laid: list[Layout], ladders: list[list[int]]) -> float:
    """The mean over the moves, by their likely numbers of states."""
    efforts = [
        (len(ladder) + 1) * (_EFFORT_PER_BRANCH + _EFFORT_PER_ENTRY * layout.entries)
        for layout, ladder in zip(laid, ladders, strict=True)
    ]
    return float(np.average(efforts, weights=[float(_GROWTH) ** layout.width for layout in laid]))
