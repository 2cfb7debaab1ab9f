"""From a connectivity question to its circuit, by a sweep that lists no paths."""

from __future__ import annotations

import heapq
from collections.abc import Iterator

import numpy as np

from exactrel.arithmetic.bits import encode
from exactrel.arithmetic.forms import Circuit
from exactrel.errors import LimitError
from exactrel.model.union import Needs, union_of_needs
from exactrel.networks.graph import Graph
from exactrel.networks.looseness import Connectivity
from exactrel.networks.ordering import narrow_order
from exactrel.run import Run
from exactrel.twins.frontier import MAX_SLOTS, NODE, ONE_WAY, TWO_WAY
from exactrel.twins.gates import ALWAYS, FIRST_BIT, NEVER


class TooWide(LimitError):
    """The frontier holds too many nodes at once."""


def sweep(
    graph: Graph, question: Connectivity, run: Run, max_bytes: int, max_slots: int = MAX_SLOTS
) -> Circuit:
    elements = list(_elements(graph, question, run)) if question.steps else []
    uncertain = sorted(part for _, part, _, _ in elements if question.ranks[part])
    needs = Needs.of([[(part, question.ranks[part]) for part in uncertain]])
    _, bits = encode(union_of_needs(graph.components, needs))
    if not elements:
        return Circuit(bits, np.zeros(0, np.uint32), NEVER)

    condition = {part: FIRST_BIT + bit for bit, part in enumerate(uncertain)}
    last_use = {node: index for index, (_, _, *ends) in enumerate(elements) for node in ends}
    slot, free = {graph.source: 0, graph.sink: 1}, list(range(2, max_slots))
    moves: list[int] = []
    for index, (element, part, tail, head) in enumerate(elements):
        leaving = 0
        for node in (tail, head):
            if node not in slot:
                if not free:
                    raise TooWide(
                        f"the sweep's frontier would hold more than {max_slots} nodes; "
                        "use --method auto or monte-carlo"
                    )
                slot[node] = heapq.heappop(free)
        for node in (tail, head):
            if last_use[node] == index:
                heapq.heappush(free, slot[node])
                leaving |= 1 << slot[node]
        moves += element, condition.get(part, ALWAYS), slot[tail], slot[head], leaving

    gates, root = run.engine.sweep_frontier(
        np.array(moves, np.uint32), FIRST_BIT + len(uncertain), max_bytes, run.check
    )
    run.work |= {"gates": len(gates) // 4, "frontier": max(slot.values()) + 1}
    return Circuit(bits, gates, root)


def _elements(
    graph: Graph, question: Connectivity, run: Run
) -> Iterator[tuple[int, int, int, int]]:
    """(element, component, tail, head) in sweep order. A node comes before any of its arcs."""
    ways: dict[int, tuple[int, int, int, int]] = {}
    for tail, head, arc in question.steps:
        ways[arc] = TWO_WAY if arc in ways else ONE_WAY, arc, tail, head
    between: dict[int, dict[int, list[tuple[int, int, int, int]]]] = {}
    for way in ways.values():
        for node, other in (way[2:], way[:1:-1]):
            between.setdefault(node, {}).setdefault(other, []).append(way)

    to_come: dict[int, int] = {}
    parts = graph.node_components.tolist()
    for node in narrow_order(between, graph.source, run.check):
        if parts[node] >= 0:
            yield NODE, parts[node], node, node
        earlier = [other for other in between[node] if other in to_come]
        for other in sorted(earlier, key=to_come.__getitem__):  # Those that leave go first.
            yield from between[node][other]
            to_come[other] -= 1
        to_come[node] = len(between[node]) - len(earlier)
