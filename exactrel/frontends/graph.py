"""A network between two nodes in whole numbers, so that every comparison is exact and quick."""

from __future__ import annotations

import math
from collections.abc import Iterable
from fractions import Fraction
from itertools import chain, islice
from typing import Any

import numpy as np

from exactrel.engine.adjacency import SAFE_BITS, Amounts
from exactrel.engine.polling import Check, checked
from exactrel.model import Network
from exactrel.model.sparse import offsets_of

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
