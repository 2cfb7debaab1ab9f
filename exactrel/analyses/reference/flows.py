"""Split flow by networkx: whether a state works."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

import networkx as nx

from exactrel.analyses.reference.risks import taken_down
from exactrel.model import Network, Question
from exactrel.model.network import NODE_PREFIX


class Flows:
    """A state has a rank for each component. All amounts are scaled to whole numbers."""

    witness = "a flow"

    def __init__(self, network: Network, question: Question, check: Callable[[], None]) -> None:
        self.tops = [len(part.capacity.levels) - 1 for part in network.components]
        self.size = len(network.arcs) + len(network.node_ids)
        self._network = network
        self._check = check
        ladders = [part.capacity.levels for part in network.components]
        scale = math.lcm(
            question.demand.denominator, *(x.denominator for xs in ladders for x in xs)
        )
        demand = int(question.demand * scale)
        self._ladders = [[int(level * scale) for level in ladder] for ladder in ladders]
        cost_scale = math.lcm(*(arc.cost.denominator for arc in network.arcs))
        budget = question.budget
        self._budget = math.inf if budget is None else budget * scale * cost_scale

        graph: Any = nx.MultiDiGraph()
        failing = {node.id: node for node in network.nodes if node.can_fail}
        graph.add_nodes_from((node, "in") for node in network.node_ids)
        way_out = {node: (node, "out" if node in failing else "in") for node in network.node_ids}
        for number, arc in enumerate(network.arcs):
            weight = int(arc.cost * cost_scale)
            forward = arc.start, arc.end
            for tail, head in [forward] if arc.directed else [forward, forward[::-1]]:
                if tail != head:
                    graph.add_edge(way_out[tail], (head, "in"), number, weight=weight)
        index = {part.id: number for number, part in enumerate(network.components)}
        for name, node in failing.items():
            number = index[NODE_PREFIX + name]
            graph.add_edge((name, "in"), way_out[name], number, weight=0)
            if node.capacity is None:
                self._ladders[number] = [demand if level else 0 for level in ladders[number]]
        graph.nodes[question.source, "in"]["demand"] = -demand
        graph.add_node(way_out[str(question.sink)], demand=demand)
        self._graph = graph

    def works(self, state: Sequence[int]) -> bool:
        self._check()
        arcs, nodes = taken_down(self._network, state)
        for (tail, _), (head, _), number, step in self._graph.edges(keys=True, data=True):
            is_struck = self._network.components[number].id in arcs or {tail, head} & nodes
            step["capacity"] = 0 if is_struck else self._ladders[number][state[number]]
        try:
            cost, _ = nx.network_simplex(self._graph)
        except (nx.NetworkXUnfeasible, nx.NetworkXError):  # The second, if there is no edge.
            return False
        return bool(cost <= self._budget)
