"""The part of a network that lies between two nodes, and how long a path through it can be."""

from __future__ import annotations

from graphlib import CycleError, TopologicalSorter

from exactrel.engine.adjacency import Amounts
from exactrel.engine.polling import Check, checked
from exactrel.frontends.ordering import breadth_first


def on_some_path(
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


def longest_path(steps: list[tuple[int, int, int]], of_arc: Amounts, check: Check) -> int:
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
