"""Paths within a time limit and a budget: all of them, or the quickest."""

from __future__ import annotations

import heapq
from collections.abc import Iterator
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from exactrel.model.union import Indices, Offsets
from exactrel.twins.gates import Check

if TYPE_CHECKING:
    from exactrel.networks.graph import Roadmap


class _Walk(NamedTuple):
    least_time: int
    cost: int
    lead: int
    delay: int
    node: int
    steps: tuple[int, ...]
    visited: int


class _Walker:
    def __init__(self, roadmap: Roadmap) -> None:
        self.map = roadmap
        self.leaving = [range(*ends) for ends in pairwise(roadmap.first.tolist())]
        self.heads, self.leads, self.costs, self.delays = (part.tolist() for part in roadmap[1:5])
        self.least_lead, self.least_cost = self._to_sink(self.leads), self._to_sink(self.costs)
        self.start = _Walk(0, 0, 0, 0, roadmap.source, (), 1 << roadmap.source)

    def _to_sink(self, lengths: list[int]) -> dict[int, int]:
        incoming: dict[int, list[tuple[int, int]]] = {}
        for tail, steps in enumerate(self.leaving):
            for step in steps:
                if self.delays[step] <= self.map.time:
                    incoming.setdefault(self.heads[step], []).append((lengths[step], tail))
        least: dict[int, int] = {}
        nearest = [(0, self.map.sink)]
        while nearest:
            distance, node = heapq.heappop(nearest)
            if node not in least:
                least[node] = distance
                for length, tail in incoming.get(node, ()):
                    heapq.heappush(nearest, (distance + length, tail))
        return least

    def extensions(self, walk: _Walk) -> Iterator[_Walk]:
        """The walks one step longer that could still reach the sink within the limits."""
        for step in self.leaving[walk.node]:
            node = self.heads[step]
            if node in self.least_lead and not walk.visited >> node & 1:
                lead, cost = walk.lead + self.leads[step], walk.cost + self.costs[step]
                delay = max(walk.delay, self.delays[step])
                time = lead + delay + self.least_lead[node]
                if time <= self.map.time and cost + self.least_cost[node] <= self.map.budget:
                    visited = walk.visited | 1 << node
                    yield _Walk(time, cost, lead, delay, node, (*walk.steps, step), visited)


def list_paths(
    roadmap: Roadmap, max_paths: int, max_steps: int, max_moves: int, check: Check
) -> tuple[Offsets, Indices, bool]:
    """Every allowed simple path, as starts and steps, and whether the list is complete."""
    walker = _Walker(roadmap)
    starts, steps, pending = [0], list[int](), [walker.start]
    for _ in range(max_moves):
        check()
        if not pending:
            break
        if pending[-1].node != roadmap.sink:
            pending.extend(reversed(list(walker.extensions(pending.pop()))))
        elif len(starts) > max_paths or len(steps) > max_steps:
            break
        else:
            steps.extend(pending.pop().steps)
            starts.append(len(steps))
    return np.array(starts, np.int64), np.array(steps, np.int32), not pending


def quickest_path(roadmap: Roadmap, check: Check) -> Indices:
    """The steps of a quickest allowed path, from the sink back; none if there is no such path."""
    walker = _Walker(roadmap)
    settled: dict[int, list[_Walk]] = {}
    best = [walker.start]
    while best:
        check()
        walk = heapq.heappop(best)
        if walk.node == roadmap.sink:
            return np.array(walk.steps[::-1], np.int32)
        rivals = settled.setdefault(walk.node, [])  # They came first, so they are no slower.
        if not any(rival.cost <= walk.cost and rival.lead <= walk.lead for rival in rivals):
            rivals.append(walk)
            for longer in walker.extensions(walk):
                heapq.heappush(best, longer)
    return np.array([], np.int32)
