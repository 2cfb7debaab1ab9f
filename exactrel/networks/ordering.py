"""An order of the nodes that keeps few of them waiting for arcs at any time."""

from __future__ import annotations

import heapq
from collections.abc import Mapping
from typing import Any, NamedTuple, TypeAlias

from exactrel.twins.gates import Check

Neighbours: TypeAlias = Mapping[int, Any]

_STATES_PER_NODE = 3  # How the number of states grows with the frontier, roughly.
_STATES_PER_TRIAL = 10_000  # The states that a sweep gets through while one partial order is tried.
_WIDEST_BEAM, _MOST_TRIALS = 200, 30_000


class _Partial(NamedTuple):
    cost: int
    waiting: dict[int, frozenset[int]]  # Each node on the frontier, and its neighbours to come.
    placed: tuple[Any, ...]  # The last node, and the `placed` before it.

    def order(self) -> list[int]:
        nodes, placed = [], self.placed
        while placed:
            node, placed = placed
            nodes.append(node)
        return nodes[::-1]


def narrow_order(neighbours: Neighbours, source: int, check: Check) -> list[int]:
    """A greedy order from one end of a connected graph, improved as far as is worth the time."""
    far = breadth_first(neighbours, source)[-1]
    best = beam_search(neighbours, far, 1, check)
    trials = min(best.cost // _STATES_PER_TRIAL, _MOST_TRIALS)
    if beam := min(trials // len(neighbours), _WIDEST_BEAM):
        starts = {source, far, breadth_first(neighbours, far)[-1]}
        others = (beam_search(neighbours, start, beam, check) for start in starts)
        best = min(best, *others, key=lambda partial: partial.cost)
    return best.order()


def breadth_first(neighbours: Neighbours, start: int) -> list[int]:
    order, seen = [start], {start}
    for node in order:
        fresh = [near for near in neighbours.get(node, ()) if near not in seen]
        seen.update(fresh)
        order += fresh
    return order


def beam_search(neighbours: Neighbours, start: int, beam: int, check: Check) -> _Partial:
    """The best of `beam` orders, grown side by side from `start`."""
    nearness = {node: place for place, node in enumerate(breadth_first(neighbours, start))}
    partials = [_Partial(0, {start: frozenset(neighbours[start])}, (start, ()))]
    for _ in range(len(neighbours) - 1):
        check()
        options = []
        for number, (cost, waiting, _placed) in enumerate(partials):
            links: dict[int, int] = {}
            released: dict[int, int] = {}
            for coming in waiting.values():
                for node in coming:
                    links[node] = links.get(node, 0) + 1
                    if len(coming) == 1:
                        released[node] = released.get(node, 0) + 1
            for node, count in links.items():
                width = len(waiting) - released.get(node, 0) + (count < len(neighbours[node]))
                options.append((cost + _STATES_PER_NODE**width, nearness[node], number, node))
        grown: dict[frozenset[int], _Partial] = {}
        for cost, _nearness, number, node in heapq.nsmallest(3 * beam - 2, options):
            _cost, before, placed = partials[number]
            waiting = {n: left for n, coming in before.items() if (left := coming - {node})}
            if coming := frozenset(neighbours[node]).difference(before):
                waiting[node] = coming
            grown.setdefault(frozenset(waiting), _Partial(cost, waiting, (node, placed)))
        partials = list(grown.values())[:beam]
    return partials[0]
