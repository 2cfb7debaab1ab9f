"""Terminals by networkx: whether a state works."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import islice
from typing import Any

import networkx as nx

from exactrel.analyses.reference.paths import Demand, plain, routes
from exactrel.analyses.reference.risks import taken_down
from exactrel.errors import LimitError
from exactrel.model import Network, Question
from exactrel.model.network import NODE_PREFIX, ends_of
from exactrel.model.question import has_limits

_MOST_ROUTES = 200_000


class Deliveries:
    """A state has a rank for each component. `size` says how long a test of one takes."""

    witness = "a delivery to every terminal"

    def __init__(self, network: Network, question: Question, check: Callable[[], None]) -> None:
        self._ladders = [list(map(plain, part.capacity.levels)) for part in network.components]
        self.tops = [len(ladder) - 1 for ladder in self._ladders]
        self._network = network
        self._source, self._terminals = ends_of(network, question)
        self._demand = Demand(question)
        self._check = check
        self._routes = None
        self.size = 1 + len(network.arcs) // 5
        if has_limits(question) or network.paths is not None:
            each = (question.changed(sink=terminal) for terminal in self._terminals)
            self._routes = [
                list(islice(routes(network, own, check), _MOST_ROUTES + 1)) for own in each
            ]
            if max(map(len, self._routes)) > _MOST_ROUTES:
                raise LimitError("there are too many paths to check; tighten the time or budget")
            self.size += sum(map(len, self._routes)) // 300

    def works(self, state: Sequence[int]) -> bool:
        self._check()
        levels = {part: self._ladders[part][rank] for part, rank in enumerate(state)}
        if self._routes is not None:
            return all(any(r.delivers(levels, self._demand) for r in own) for own in self._routes)
        network = self._network
        struck_arcs, struck_nodes = taken_down(network, state)
        down = {network.components[part].id for part, level in levels.items() if not level}
        graph: Any = nx.DiGraph()
        graph.add_nodes_from(network.node_ids)
        for arc in network.arcs:
            if arc.id not in down and arc.id not in struck_arcs:
                graph.add_edges_from(
                    [(arc.start, arc.end), (arc.end, arc.start)][: 2 - arc.directed]
                )
        failing = (node.id for node in network.nodes if node.can_fail)
        graph.remove_nodes_from(struck_nodes.union(n for n in failing if NODE_PREFIX + n in down))
        return self._source in graph and nx.descendants(graph, self._source) >= set(self._terminals)
