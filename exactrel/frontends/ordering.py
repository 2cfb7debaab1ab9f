"""An order of the nodes that keeps few of them waiting for arcs at any time."""

from __future__ import annotations

import heapq
from collections import deque
from collections.abc import Generator, Iterator, Mapping
from typing import Any, NamedTuple, TypeAlias

from exactrel.engine.offers import Planned
from exactrel.engine.polling import Check, checked

Neighbours: TypeAlias = Mapping[int, Any]

_STATES_PER_NODE = 3  # How the number of states grows with the frontier, roughly.
_STATES_PER_TRIAL = 10_000  # The states that a sweep gets through while one partial order is tried.
_WIDEST_BEAM = 200
_MOST_TRIALS = 30_000
_EFFORT_PER_NODE = 6e-6  # On the frontier of a partial order.
_EFFORT_PER_STATE = 1.5e-7


class _Partial(NamedTuple):
    cost: int
    waiting: dict[int, frozenset[int]]  # Each node on the frontier, and its neighbours to come.
    placed: tuple[Any, ...]  # The last node, and the `placed` before it.

    def order(self) -> list[int]:
        nodes = []
        placed = self.placed
        while placed:
            node, placed = placed
            nodes.append(node)
        return nodes[::-1]


def narrow_order(
    neighbours: Neighbours, source: int, check: Check
) -> Generator[Planned, None, list[int]]:
    """A greedy order from one end of a connected graph, improved as far as is worth the time."""
    far = breadth_first(neighbours, source, check)[-1]
    best = yield from _reported_search(neighbours, far, 1, check, None)
    trials = min(best.cost // _STATES_PER_TRIAL, _MOST_TRIALS)
    if beam := min(trials // len(neighbours), _WIDEST_BEAM):
        for start in {source, far, breadth_first(neighbours, far, check)[-1]}:
            found = yield from _reported_search(neighbours, start, beam, check, best)
            best = min(best, found, key=lambda partial: partial.cost)
    return best.order()


def _reported_search(
    neighbours: Neighbours, start: int, beam: int, check: Check, best: _Partial | None
) -> Generator[Planned, None, _Partial]:
    """A beam search, with a guess after each node at its own rest and at the sweep."""
    for placed, partial in enumerate(_beam_steps(neighbours, start, beam, check), 1):
        effort = _EFFORT_PER_NODE * beam * (len(partial.waiting) + 3)
        states = min((best or partial).cost, 1e100)
        yield Planned(effort, effort * (len(neighbours) - placed) + _EFFORT_PER_STATE * states)
    return partial


def breadth_first(neighbours: Neighbours, start: int, check: Check) -> list[int]:
    order = [start]
    seen = {start}
    for node in checked(order, check):
        fresh = [near for near in neighbours.get(node, ()) if near not in seen]
        seen.update(fresh)
        order += fresh
    return order


def beam_search(neighbours: Neighbours, start: int, beam: int, check: Check) -> _Partial:
    """The best of `beam` orders, grown side by side from `start`."""
    return deque(_beam_steps(neighbours, start, beam, check), maxlen=1).pop()


def _beam_steps(neighbours: Neighbours, start: int, beam: int, check: Check) -> Iterator[_Partial]:
    """The best partial order, after each node."""
    nearness = {node: place for place, node in enumerate(breadth_first(neighbours, start, check))}
    partials = [_Partial(0, {start: frozenset(neighbours[start])}, (start, ()))]
    yield partials[0]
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
                width = len(waiting) - released.get(node, 0)
                if count < len(neighbours[node]):  # It has arcs to come, and so waits too.
                    width += 1
                options.append((cost + _STATES_PER_NODE**width, nearness[node], number, node))
        grown: dict[frozenset[int], _Partial] = {}
        for cost, _nearness, number, node in heapq.nsmallest(3 * beam - 2, options):
            _cost, before, placed = partials[number]
            waiting = {n: left for n, coming in before.items() if (left := coming - {node})}
            if coming := frozenset(neighbours[node]).difference(before):
                waiting[node] = coming
            grown.setdefault(frozenset(waiting), _Partial(cost, waiting, (node, placed)))
        partials = list(grown.values())[:beam]
        yield partials[0]
