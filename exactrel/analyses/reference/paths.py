"""The paths that meet a question's limits, by a search and a test of their own."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import networkx as nx

from exactrel.model import Network, Question
from exactrel.model.network import NODE_PREFIX
from exactrel.model.risk import RISK_PREFIX

Amount: TypeAlias = int | Fraction
Vector: TypeAlias = dict[int, Amount]


def plain(number: Fraction) -> Amount:
    """The same number; as an integer if it is one, since those are far quicker."""
    return number.numerator if number.denominator == 1 else number


class Demand:
    """A question's d, T and b."""

    def __init__(self, question: Question) -> None:
        self.units = plain(question.demand)
        self._time = None if question.time is None else plain(question.time)
        self._budget = None if question.budget is None else plain(question.budget)

    def allows(self, time: Amount, unit_cost: Amount) -> bool:
        is_in_time = self._time is None or time <= self._time
        return is_in_time and (self._budget is None or self.units * unit_cost <= self._budget)


class Route(NamedTuple):
    """A simple path: its components, those of them that limit its capacity, and its totals."""

    parts: frozenset[int]
    narrow: frozenset[int]
    lead_time: Amount
    cost: Amount

    def delivers(self, capacities: Vector, demand: Demand) -> bool:
        if not all(map(capacities.get, self.parts)):
            return False
        least = min(map(capacities.__getitem__, self.narrow))
        rounds = -(-demand.units // least)
        return demand.allows(self.lead_time + rounds, self.cost)


def routes(network: Network, question: Question, check: Callable[[], None]) -> Iterator[Route]:
    """The allowed simple paths, leaving out only those whose lead time or cost rules them out."""
    index = {part.id: number for number, part in enumerate(network.components)}
    leads = [plain(arc.lead_time) for arc in network.arcs]
    costs = [plain(arc.cost) for arc in network.arcs]
    failing = {node.id: node for node in network.nodes if node.can_fail}
    ends = [{arc.start, arc.end} & failing.keys() for arc in network.arcs]
    threats = [
        [
            index[RISK_PREFIX + risk.id]
            for risk in network.risks
            if arc.id in risk.arcs or arc.start in risk.nodes or arc.end in risk.nodes
        ]
        for arc in network.arcs
    ]

    def route(arcs: Sequence[int]) -> Route:
        nodes = {node for arc in arcs for node in ends[arc]}
        narrow = {index[NODE_PREFIX + node] for node in nodes if failing[node].capacity}
        risks = (risk for arc in arcs for risk in threats[arc])
        return Route(
            frozenset(arcs).union(risks, (index[NODE_PREFIX + node] for node in nodes)),
            frozenset(arcs).union(narrow),
            sum(map(leads.__getitem__, arcs)),
            sum(map(costs.__getitem__, arcs)),
        )

    if network.paths is not None:
        given = ([index[name] for name in path] for path in network.paths)
        return (route(arcs) for arcs in given if _ends_at(question.sink, arcs, network))
    graph: Any = nx.MultiDiGraph()
    graph.add_nodes_from(network.node_ids)
    for number, arc in enumerate(network.arcs):
        forward = arc.start, arc.end
        for tail, head in [forward] if arc.directed else [forward, (arc.end, arc.start)]:
            if arc.capacity.levels[-1]:
                graph.add_edge(tail, head, number, lead=leads[number], cost=costs[number])
    return map(route, _walks(graph, question, check))


def _ends_at(node: str | None, arcs: Sequence[int], network: Network) -> bool:
    return sum(node in (network.arcs[arc].start, network.arcs[arc].end) for arc in arcs) == 1


def _walks(graph: Any, question: Question, check: Callable[[], None]) -> Iterator[Sequence[int]]:
    demand = Demand(question)
    lead_left, cost_left = (
        nx.shortest_path_length(graph, target=question.sink, weight=key) for key in ("lead", "cost")
    )
    steps: dict[Any, list[tuple[Any, ...]]] = {node: [] for node in graph}
    for tail, head, number, step in graph.edges(keys=True, data=True):
        if head in lead_left:
            steps[tail].append((head, number, step["lead"], step["cost"]))
    walks: list[tuple[Any, ...]] = [((question.source,), (), 0, 0)]
    while walks:
        check()
        nodes, arcs, lead, cost = walks.pop()
        if nodes[-1] == question.sink:
            yield arcs
            continue
        for head, number, more_lead, more_cost in steps[nodes[-1]]:
            least_time = lead + more_lead + lead_left[head] + 1
            if head not in nodes and demand.allows(least_time, cost + more_cost + cost_left[head]):
                walks.append(((*nodes, head), (*arcs, number), lead + more_lead, cost + more_cost))
