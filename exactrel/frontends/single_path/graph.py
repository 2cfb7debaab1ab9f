"""A network between two nodes in whole numbers, so that every comparison is exact and quick."""

from __future__ import annotations

import math
from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property
from itertools import chain, islice
from typing import Any, Unpack

import numpy as np
from numpy.typing import NDArray

from exactrel.engine.adjacency import SAFE_BITS, Adjacency, Amounts
from exactrel.engine.polling import Check, checked
from exactrel.model import Network, Question
from exactrel.model.question import QuestionKeywords
from exactrel.model.sparse import Indices, offsets_of

_BLOCK = 20_000  # Numbers between two looks at the clock.


class Graph:
    """A step is one way along an arc. Leads and costs are listed by component; a node's are 0."""

    def __init__(
        self, network: Network, source: str | None, sink: str | None, check: Check
    ) -> None:
        self.network = network
        self.components = network.components
        index: dict[Any, int] = {node: number for number, node in enumerate(network.node_ids)}
        self.source = index[source]
        self.sink = index[sink]
        steps: list[int] = []
        for number, arc in checked(enumerate(network.arcs), check):
            start = index[arc.start]
            end = index[arc.end]
            steps += start, end, number
            if not arc.directed:
                steps += end, start, number
        tails, heads, arcs = np.array(steps, np.int32).reshape(-1, 3).T
        useful = ((tails != heads) & (tails != self.sink) & (heads != self.source)).nonzero()[0]
        order = useful[np.lexsort((heads[useful], tails[useful]))]
        self.tails = tails[order]
        self.heads = heads[order]
        self.arcs = arcs[order]
        self.first = self.tails.searchsorted(np.arange(len(index) + 1)).astype(np.int32)

        failing = [node for node in network.nodes if node.can_fail]
        self.node_components = np.full(len(index), -1, np.int32)
        for component, node in enumerate(failing, len(network.arcs)):
            self.node_components[index[node.id]] = component
        self.pass_anything = [
            self.node_components[index[node.id]] for node in failing if node.availability
        ]

        nothing = [Fraction(0)] * len(failing)
        self.leads, self.time_unit = _whole(
            [*(arc.lead_time for arc in network.arcs), *nothing], check
        )
        self.costs, self.cost_unit = _whole([*(arc.cost for arc in network.arcs), *nothing], check)
        ladders = [component.capacity.levels for component in self.components]
        self.levels, self.capacity_unit = _whole(chain.from_iterable(ladders), check)
        self.level_counts = np.array(list(map(len, ladders)))
        self.offsets = offsets_of(self.level_counts)


class Limits:
    """A question in a graph's units. A limit that is absent becomes one that nothing reaches."""

    def __init__(self, graph: Graph, question: Question) -> None:
        self.graph = graph
        self.question = question
        self.demand = math.ceil(question.demand * graph.capacity_unit)
        self.time = int(graph.leads.sum()) + self.demand * graph.time_unit
        self.budget = int(graph.costs.sum())
        largest = max(self.time, self.budget, (self.demand + 1) * (len(graph.components) + 1))
        self.dtype = np.int64 if largest < 2**SAFE_BITS else object
        if question.time is not None:
            self.time = min(self.time, math.floor(question.time * graph.time_unit))
        if question.budget is not None:
            affordable = question.budget * graph.cost_unit // question.demand
            self.budget = min(self.budget, affordable)

        self.leads = graph.leads.astype(self.dtype)
        self.costs = graph.costs.astype(self.dtype)
        # More capacity than the demand is no quicker.
        levels = graph.levels if self.dtype is np.int64 else graph.levels.astype(object)
        self.levels = np.minimum(levels, self.demand).astype(self.dtype)
        for component in graph.pass_anything:
            self.levels[graph.offsets[component + 1] - 1] = self.demand
        owners = np.arange(len(graph.components)).repeat(graph.level_counts)
        self._keys = owners.astype(self.dtype) * (self.demand + 1) + self.levels

    def changed(self, **asked: Unpack[QuestionKeywords]) -> Limits:
        """Other limits on the same graph."""
        return Limits(self.graph, self.question.changed(**asked))

    def least_capacity(self, leads: Amounts) -> Amounts:
        """The capacity that paths of these lead times need. Each must leave a unit of time."""
        alpha: Amounts = -(-self.demand // ((self.time - leads) // self.graph.time_unit))
        return alpha

    def least_ranks(self, components: NDArray[Any], capacities: Amounts) -> Indices:
        """The lowest rank at which each component has that capacity; past its top if none."""
        size = len(self.leads) * (self.demand + 1)
        if self.dtype is np.int64 and len(components) > size:
            # There are fewer distinct questions than entries, so each is answered once.
            every = self.least_ranks(*np.divmod(np.arange(size), self.demand + 1))
            return np.asarray(every[components * np.int64(self.demand + 1) + capacities])
        keys = components.astype(self.dtype) * (self.demand + 1) + capacities
        ranks: Indices = self._keys.searchsorted(keys) - self.graph.offsets[components]
        return ranks.astype(np.int32)

    def capacities(self) -> Amounts:
        """Each component's top capacity."""
        found: Amounts = self.levels[self.graph.offsets[1:] - 1]
        return found

    def delays(self, state: NDArray[Any] | None = None) -> Amounts:
        """The time that the demand takes to enter each component; over the limit if never.

        Each is at its rank in `state`, or else at its top.
        """
        offsets = self.graph.offsets
        found: Amounts = self._delays[offsets[1:] - 1 if state is None else offsets[:-1] + state]
        return found

    def adjacency(self, state: NDArray[Any] | None = None) -> Adjacency:
        graph = self.graph
        of_components = self.delays(state)
        delays = of_components.take(graph.arcs)
        if len(graph.components) > len(graph.network.arcs):
            # Component -1 is a node that cannot fail.
            of_nodes = np.append(of_components, 0)[graph.node_components]
            of_nodes = np.maximum(of_nodes, of_nodes[graph.source])
            delays = np.maximum(delays, of_nodes[graph.heads])
        return Adjacency(
            graph.first,
            graph.heads,
            *self._of_steps,
            delays,
            graph.source,
            graph.sink,
            self.time,
            self.budget,
        )

    @cached_property
    def _delays(self) -> Amounts:
        """At each level of each component."""
        units = -(-self.demand // np.maximum(self.levels, 1))
        delays = units * self.graph.time_unit
        delays[self.levels == 0] = self.time + 1
        return np.asarray(delays)

    @cached_property
    def _of_steps(self) -> tuple[Amounts, Amounts]:
        """Each step's lead time and cost."""
        return self.leads[self.graph.arcs], self.costs[self.graph.arcs]


def _whole(numbers: Iterable[Fraction], check: Check) -> tuple[Amounts, int]:
    """The numbers times their common denominator, and that denominator."""
    ratios = map(Fraction.as_integer_ratio, numbers)
    parts: list[int] = []
    while block := list(chain.from_iterable(islice(ratios, _BLOCK))):
        check()
        parts += block
    numerators = parts[::2]
    denominators = parts[1::2]
    unit = math.lcm(*set(denominators))
    if unit > 1:
        numerators = [n * (unit // d) for n, d in zip(numerators, denominators, strict=True)]
    return np.array(numerators, np.int64 if sum(numerators) < 2**SAFE_BITS else object), unit


def has_limits(question: Question) -> bool:
    return question.time is not None or question.budget is not None
