"""From a question of plain connectivity to the moves of a sweep, which lists no paths."""

from __future__ import annotations

import heapq
from collections.abc import Generator
from functools import partial
from typing import NamedTuple

import numpy as np

from exactrel.engine.bits import bits_of
from exactrel.engine.offers import Planned
from exactrel.engine.polling import checked
from exactrel.engine.python.connectivity import MAX_SLOTS, NODE, ONE_WAY, TWO_WAY
from exactrel.engine.run import Run
from exactrel.engine.sweep_plan import SweepPlan
from exactrel.errors import LimitError
from exactrel.frontends.graph import Graph
from exactrel.frontends.ordering import Between, by_ends, in_order, narrow_orders, with_nodes
from exactrel.frontends.single_path.limits import Limits
from exactrel.frontends.single_path.looseness import Connectivity, as_connectivity
from exactrel.spelling import option

_EFFORT_PER_ELEMENT = 2.5e-5
_EFFORT_PER_STATE = 1.5e-7
_GROWTH = 2.3


class _Element(NamedTuple):
    kind: int
    component: int
    tail: int
    head: int


def plan_sweep(limits: Limits, run: Run) -> Generator[Planned, None, SweepPlan | None]:
    """None unless the question is provably one of connectivity."""
    question = as_connectivity(limits, run)
    if question is None:
        return None
    graph = limits.graph
    between = _arcs_between(question, run)
    order: list[int] = []
    if between:
        (_, order), *_ = yield from narrow_orders(between, graph.source, run)
    parts = enumerate(graph.node_components.tolist())
    failing = {node: _Element(NODE, part, node, node) for node, part in parts if part >= 0}
    elements = list(checked(with_nodes(in_order(between, order), failing), run.check))
    yield Planned(_EFFORT_PER_ELEMENT * len(elements), 0)
    return _plan(graph, question, elements, run)


def _plan(graph: Graph, question: Connectivity, elements: list[_Element], run: Run) -> SweepPlan:
    uncertain = sorted(e.component for e in elements if question.ranks[e.component])
    bits = bits_of(graph.components, "at-least", ((p, question.ranks[p]) for p in uncertain))
    bit_of = {part: bit for bit, part in enumerate(uncertain)}
    ladders = [[bit_of[e.component]] if e.component in bit_of else [] for e in elements]

    last_use = {node: index for index, e in enumerate(elements) for node in (e.tail, e.head)}
    slot = {graph.source: 0, graph.sink: 1}
    free = list(range(2, MAX_SLOTS))
    moves: list[int] = []
    widths = []
    for index, (kind, component, tail, head) in enumerate(checked(elements, run.check)):
        for node in (tail, head):
            if node not in slot:
                slot[node] = _lowest(free)
        leaving = 0
        for node in {tail, head}:
            if last_use[node] == index:
                heapq.heappush(free, slot[node])
                leaving |= 1 << slot[node]
        moves += kind, 2 if component in bit_of else 1, slot[tail], slot[head], leaving
        widths.append(MAX_SLOTS - len(free))
    if not elements:  # With no way to the sink, the source leaves at once.
        moves = [NODE, 1, 0, 0, 1]
        ladders = [[]]
        widths = [1]
    start = partial(run.engine.sweep_connectivity, np.array(moves, np.uint32))
    slots = max(slot.values()) + 1
    return SweepPlan(bits, ladders, widths, slots, _GROWTH, _EFFORT_PER_STATE, start)


def _lowest(free: list[int]) -> int:
    if not free:
        raise LimitError(
            f"the sweep's frontier would hold more than {MAX_SLOTS} nodes; "
            f"use {option('method', 'auto')} or monte-carlo"
        )
    return heapq.heappop(free)


def _arcs_between(question: Connectivity, run: Run) -> Between[_Element]:
    arcs: dict[int, _Element] = {}
    for tail, head, arc in checked(question.steps, run.check):
        arcs[arc] = _Element(TWO_WAY if arc in arcs else ONE_WAY, arc, tail, head)
    return by_ends(arcs.values(), run.check)
