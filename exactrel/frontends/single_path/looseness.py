"""Proof that time and budget do not bind, which makes a question one of plain connectivity."""

from __future__ import annotations

from graphlib import CycleError, TopologicalSorter
from itertools import compress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactrel.engine.adjacency import Amounts
from exactrel.engine.polling import Check, checked
from exactrel.engine.run import Run
from exactrel.frontends.ordering import breadth_first
from exactrel.frontends.single_path.graph import Limits


class Connectivity(NamedTuple):
    """The (tail, head, arc) steps that matter, and the rank at which each component is up."""

    steps: list[tuple[int, int, int]]
    ranks: list[int]


def as_connectivity(limits: Limits, run: Run) -> Connectivity | None:
    """The question as connectivity, if every path provably passes at the same capacity levels."""
    graph = limits.graph
    adjacency = limits.adjacency()
    if graph.network.paths is not None:
        return None
    usable = (adjacency.leads + adjacency.delays <= limits.time) & (
        adjacency.costs <= limits.budget
    )
    columns = (column[usable].tolist() for column in (graph.tails, graph.heads, graph.arcs))
    steps = _on_some_path(list(zip(*columns, strict=True)), graph.source, graph.sink, run.check)
    if not steps:
        return Connectivity([], [])
    if (
        limits.question.budget is not None
        and _longest(steps, limits.costs, run.check) > limits.budget
    ):
        return None

    leads = [0, 0]
    if limits.question.time is not None:
        words = adjacency.in_words()
        unhindered = words._replace(delays=0 * words.delays, costs=0 * words.costs)
        shortest = run.engine.quickest_path(unhindered)
        is_rounded = words.time != limits.time
        leads = [
            0 if is_rounded else adjacency.leads[shortest].sum(),
            _longest(steps, limits.leads, run.check),
        ]
        if leads[1] + graph.time_unit > limits.time:
            return None
    run.check()
    everyone = np.arange(len(graph.components))
    least, most = limits.least_capacity(np.array(leads, limits.dtype))
    ranks = limits.least_ranks(everyone, least)
    at_worst = limits.least_ranks(everyone, most)

    def parts(steps: list[tuple[int, int, int]]) -> NDArray[np.int64]:
        """The components of each step, with the arc again in place of a node that cannot fail."""
        table = np.array(steps, np.int64).reshape(-1, 3)
        nodes = graph.node_components[table[:, :2]]
        table[:, :2] = np.where(nodes < 0, table[:, 2:], nodes)
        return table

    # A component that is too small even for the shortest path is as good as absent.
    is_possible = (ranks < graph.level_counts)[parts(steps)].all(axis=1)
    if not is_possible.all():
        steps = _on_some_path(
            list(compress(steps, is_possible.ravel())), graph.source, graph.sink, run.check
        )
    return Connectivity(steps, ranks.tolist()) if (ranks == at_worst)[parts(steps)].all() else None


def _on_some_path(
    steps: list[tuple[int, int, int]], source: int, sink: int, check: Check
) -> list[tuple[int, int, int]]:
    """Drops the steps that are out of reach, and those in parts that hang from a single node."""
    onward: dict[int, set[int]] = {}
    backward: dict[int, set[int]] = {}
    for tail, head, _ in checked(steps, check):
        onward.setdefault(tail, set()).add(head)
        backward.setdefault(head, set()).add(tail)
    live = set(breadth_first(onward, source, check)).intersection(
        breadth_first(backward, sink, check)
    )
    if not live:
        return []
    near = {n: live & (onward.get(n, set()) | backward.get(n, set())) for n in checked(live, check)}

    # With an extra link from source to sink, the rest is the biconnected block of that link.
    depth = {source: 0, sink: 1}
    low = {source: 0, sink: 0}
    block = [source, sink]
    stack = [(sink, iter(near[sink]), 1)]
    while stack:
        check()
        node, untried, place = stack[-1]
        for other in untried:
            if other not in depth:
                depth[other] = len(stack) + 1
                low[other] = depth[other]
                stack.append((other, iter(near[other]), len(block)))
                block.append(other)
                break
            low[node] = min(low[node], depth[other])
        else:
            stack.pop()
            if stack and low[node] >= len(stack):
                del block[place:]
            elif stack:
                low[stack[-1][0]] = min(low[stack[-1][0]], low[node])
    inside = set(block)
    return [step for step in steps if step[0] in inside and step[1] in inside]


def _longest(steps: list[tuple[int, int, int]], of_arc: Amounts, check: Check) -> int:
    """A length that no simple path exceeds. It is exact where the steps form no cycle."""
    lengths: list[int] = of_arc.tolist()
    entering: dict[int, list[tuple[int, int]]] = {}
    for tail, head, arc in checked(steps, check):
        entering.setdefault(head, []).append((tail, lengths[arc]))
    try:
        longest: dict[int, int] = {}
        sorter = TopologicalSorter({n: [t for t, _ in found] for n, found in entering.items()})
        for node in checked(sorter.static_order(), check):
            longest[node] = max((longest[t] + add for t, add in entering.get(node, ())), default=0)
        return max(longest.values())
    except CycleError:
        pass

    # A simple path is a forest, so it is no longer than the heaviest spanning forest.
    leader: dict[int, int] = {}

    def find(node: int) -> int:
        while leader.setdefault(node, node) != node:
            leader[node] = leader[leader[node]]
            node = leader[node]
        return node

    total = 0
    for tail, head, arc in checked(sorted(steps, key=lambda step: -lengths[step[2]]), check):
        if find(tail) != find(head):
            leader[find(tail)] = find(head)
            total += lengths[arc]
    return total
