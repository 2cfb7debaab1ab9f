"""An order of the nodes that keeps few of them waiting for arcs at any time."""

from __future__ import annotations

import heapq
from collections import deque
from collections.abc import Generator, Iterable, Iterator, Mapping
from typing import Any, NamedTuple, Protocol, TypeAlias, TypeVar

from exactrel.engine.offers import Planned
from exactrel.engine.polling import Check, checked
from exactrel.engine.run import Run


class _HasEnds(Protocol):
    @property
    def tail(self) -> int: ...
    @property
    def head(self) -> int: ...


_Link = TypeVar("_Link", bound=_HasEnds)

Neighbours: TypeAlias = Mapping[int, Any]
# Node -> neighbour -> the links that join them.
Between: TypeAlias = dict[int, dict[int, list[_Link]]]

_STATES_PER_TRIAL = 10_000  # The states that a sweep gets through while one partial order is tried.
_WIDEST_BEAM = 200
_MOST_TRIALS = 30_000
_TRIALS_PER_SECOND = 500  # Of a time-out, so that most of it is left for the sweep.
_EFFORT_PER_NODE = 6e-6  # On the frontier of a partial order.
_EFFORT_PER_STATE = 1.5e-7


class Costs(NamedTuple):
    """Each node on the frontier multiplies the states by about `growth`, unless it is `free`."""

    growth: int = 3
    free: frozenset[int] = frozenset()


_USUAL = Costs()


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


def by_ends(links: Iterable[_Link], check: Check) -> Between[_Link]:
    between: Between[_Link] = {}
    for link in checked(links, check):
        between.setdefault(link.tail, {}).setdefault(link.head, []).append(link)
        between.setdefault(link.head, {}).setdefault(link.tail, []).append(link)
    return between


def in_order(between: Between[_Link], order: list[int]) -> Iterator[_Link]:
    """The links, each as soon as the order has come to both its ends."""
    to_come: dict[int, int] = {}
    for node in order:
        earlier = [other for other in between[node] if other in to_come]
        for other in sorted(earlier, key=to_come.__getitem__):  # Those that leave go first.
            yield from between[node][other]
            to_come[other] -= 1
        to_come[node] = len(between[node]) - len(earlier)


def with_nodes(links: Iterable[_Link], failing: Mapping[int, _Link]) -> Iterator[_Link]:
    """The links, with the element of each node that can fail before the first of its own."""
    to_come = dict(failing)
    for link in links:
        yield from (to_come.pop(node) for node in (link.tail, link.head) if node in to_come)
        yield link


def narrow_orders(
    neighbours: Neighbours, source: int, run: Run, costs: Costs = _USUAL
) -> Generator[Planned, None, list[tuple[int, list[int]]]]:
    """Orders of a connected graph, each after its likely number of states, the best first.

    One is greedy. Others, from other ends, are sought as far as is worth the time.
    """
    check = run.check
    far = breadth_first(neighbours, source, check)[-1]
    greedy = _beam_steps(neighbours, far, 1, check, costs)
    found = [(yield from _reported(greedy, len(neighbours), 1, None))]
    trials = min(found[0].cost // _STATES_PER_TRIAL, _MOST_TRIALS, run.timeout * _TRIALS_PER_SECOND)
    if beam := min(int(trials) // len(neighbours), _WIDEST_BEAM):
        for start in {source, far, breadth_first(neighbours, far, check)[-1], *costs.free}:
            steps = _beam_steps(neighbours, start, beam, check, costs)
            found.append((yield from _reported(steps, len(neighbours), beam, found[0])))
            found.sort(key=lambda partial: partial.cost)
    return [(partial.cost, partial.order()) for partial in found]


def _reported(
    steps: Iterator[_Partial], nodes: int, beam: int, best: _Partial | None
) -> Generator[Planned, None, _Partial]:
    """A beam search, with a guess after each node at its own rest and at the sweep."""
    for placed, partial in enumerate(steps, 1):
        effort = _EFFORT_PER_NODE * beam * (len(partial.waiting) + 3)
        states = min((best or partial).cost, 1e100)
        yield Planned(effort, effort * (nodes - placed) + _EFFORT_PER_STATE * states)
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
    return deque(_beam_steps(neighbours, start, beam, check, _USUAL), maxlen=1).pop()


def _beam_steps(
    neighbours: Neighbours, start: int, beam: int, check: Check, costs: Costs
) -> Iterator[_Partial]:
    """The best partial order, after each node."""
    nearness = {node: place for place, node in enumerate(breadth_first(neighbours, start, check))}
    partials = [_Partial(0, {start: frozenset(neighbours[start])}, (start, ()))]
    yield partials[0]
    growth, free = costs
    for _ in range(len(neighbours) - 1):
        check()
        options = []
        for number, (cost, waiting, _placed) in enumerate(partials):
            links: dict[int, int] = {}
            released: dict[int, int] = {}
            for waiter, coming in waiting.items():
                for node in coming:
                    links[node] = links.get(node, 0) + 1
                    if len(coming) == 1 and waiter not in free:
                        released[node] = released.get(node, 0) + 1
            dear = len(waiting.keys() - free)
            for node, count in links.items():
                width = dear - released.get(node, 0)
                # If it has arcs to come, it waits too.
                if count < len(neighbours[node]) and node not in free:
                    width += 1
                options.append((cost + growth**width, nearness[node], number, node))
        grown: dict[frozenset[int], _Partial] = {}
        for cost, _nearness, number, node in heapq.nsmallest(3 * beam - 2, options):
            _cost, before, placed = partials[number]
            waiting = {n: left for n, coming in before.items() if (left := coming - {node})}
            if coming := frozenset(neighbours[node]).difference(before):
                waiting[node] = coming
            grown.setdefault(frozenset(waiting), _Partial(cost, waiting, (node, placed)))
        partials = list(grown.values())[:beam]
        yield partials[0]
