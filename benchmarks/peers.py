"""The union by general decision-diagram libraries and a model counter, each at its best.

A peer is handed the vectors and a good variable order, and is timed on building alone.
"""

from __future__ import annotations

import sys
from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cache, partial
from itertools import accumulate
from operator import or_
from time import perf_counter
from typing import Any

from measuring import Trial, ladder_network, measured

import exactrel
from exactrel.frontends.ordering import beam_search
from exactrel.model.distribution import tail_weights
from exactrel.model.union import sparse_form

Outcome = tuple[float, Callable[[], float]]
_ORDER_BEAM = 200


class Problem:
    """A variable for each level in use, component by component in `order`, highest level first.

    The variable says that the component reaches that level, given that it reaches no higher one. A
    component then reaches a level if any of its variables up to that one is true.
    """

    def __init__(self, union: exactrel.Union, order: Iterable[int]) -> None:
        components, vectors, sense, *_ = sparse_form(union)
        rows = list(vectors.rows())
        used = defaultdict(list)
        for part, rank in sorted({entry for row in rows for entry in row}, reverse=True):
            used[part].append(rank)
        self.tails: list[float] = []
        self.arcs: list[range] = []
        number = {}
        for part in filter(used.get, order):
            weights = tail_weights(components[part], sense)
            self.arcs.append(range(len(self.tails), len(self.tails) + len(used[part])))
            number |= {(part, rank): v for rank, v in zip(used[part], self.arcs[-1], strict=True)}
            self.tails += [weights[rank] / weights[0] for rank in used[part]]
        self.words = sorted(sorted(map(number.get, row)) for row in rows)
        self.chances = [
            (self.tails[v] - higher) / (1 - higher)
            for arc in self.arcs
            for v in arc
            for higher in [self.tails[v - 1] if v > arc.start else 0]
        ]

    def build(self, variable: Callable[[int], Any]) -> Any:
        """The union, with shared beginnings factored out and the deepest branches joined first."""
        reaches = [f for arc in self.arcs for f in accumulate(map(variable, arc), or_)]

        words = self.words

        def union(start: int, past: int, depth: int) -> Any:
            whole = None
            while past > start:
                first = past - 1
                head = words[first][depth]
                while first > start and words[first - 1][depth] == head:
                    first -= 1
                branch = reaches[head]
                if len(words[first]) > depth + 1:
                    branch = branch & union(first, past, depth + 1)
                whole = branch if whole is None else branch | whole
                past = first
            return whole

        root = union(0, len(words), 0)
        reaches.clear()  # CUDD complains of nodes that outlive their manager.
        return root

    def probability(self, root: Any, split: Callable[[Any], Any]) -> float:
        """`split` gives a node's variable, high and low; or, for a constant, its truth."""
        sys.setrecursionlimit(10_000)

        @cache
        def of(node: Any) -> float:
            if isinstance(parts := split(node), bool):
                return float(parts)
            chance = self.chances[parts[0]]
            return chance * of(parts[1]) + (1 - chance) * of(parts[2])

        value = of(root)
        of.cache_clear()
        return value


def network_problem(network: exactrel.Network) -> Problem:
    """The network's vectors, arc by arc along a narrow frontier."""
    union = exactrel.vectors(network)
    return Problem(union, _arc_order(network, {arc for vector in union.sparse() for arc in vector}))


def _arc_order(network: exactrel.Network, used: set[int]) -> list[int]:
    index = {node: number for number, node in enumerate(network.node_ids)}
    ends = {n: (index[network.arcs[n].start], index[network.arcs[n].end]) for n in used}
    near: dict[int, set[int]] = {}
    for start, end in ends.values():
        near.setdefault(start, set()).add(end)
        near.setdefault(end, set()).add(start)
    terminals = (index[str(node)] for node in (network.question.source, network.question.sink))
    orders = (beam_search(near, node, _ORDER_BEAM, lambda: None) for node in terminals)
    place = {node: n for n, node in enumerate(min(orders, key=lambda found: found.cost).order())}
    return sorted(used, key=lambda arc: sorted((place[end] for end in ends[arc]), reverse=True))


def cudd(problem: Problem) -> Outcome:
    import dd.cudd

    manager = dd.cudd.BDD()
    manager.configure(reordering=False)
    manager.declare(*map(str, range(len(problem.chances))))
    start = perf_counter()
    root = problem.build(lambda v: manager.var(str(v)))

    def split(node: Any) -> Any:
        if node.var is None:
            return not node.negated
        return int(node.var), *((~node.high, ~node.low) if node.negated else (node.high, node.low))

    return perf_counter() - start, lambda: problem.probability(root, split)


def oxidd(problem: Problem) -> Outcome:
    from oxidd.bdd import BDDManager

    manager = BDDManager(2**26, 2**22, 2)
    manager.add_vars(len(problem.chances))
    start = perf_counter()
    root = problem.build(manager.var)

    def split(node: Any) -> Any:
        children = node.cofactors()
        return node.valid() if children is None else (node.node_var(), *children)

    return perf_counter() - start, lambda: problem.probability(root, split)


def relibmss(problem: Problem) -> Outcome:
    from relibmss import BDD

    manager, start = BDD(), perf_counter()
    root = problem.build(lambda v: manager.defvar(f"v{v}"))
    value = root.prob({f"v{v}": chance for v, chance in enumerate(problem.chances)})
    return perf_counter() - start, lambda: value


def ganak(problem: Problem) -> Outcome:
    """Counts the failing states. Here a variable is conditional on the level below it."""
    from pyganak import WeightedCounter

    counter, start = WeightedCounter(), perf_counter()
    counter.new_vars(len(problem.tails))
    needs = {}
    for arc in problem.arcs:
        for v in arc:
            chance = problem.tails[v] / (problem.tails[v + 1] if v + 1 in arc else 1)
            counter.set_lit_weight(v + 1, chance)
            counter.set_lit_weight(-v - 1, 1 - chance)
            needs[v] = range(v, arc.stop)
    for word in problem.words:
        counter.add_clause([-lower - 1 for v in word for lower in needs[v]])
    value = 1 - counter.count()
    return perf_counter() - start, lambda: value


PEERS = {"CUDD": cudd, "OxiDD": oxidd, "relibmss": relibmss, "Ganak": ganak}


def unit_seconds() -> float:
    """The unit u, in which times are compared across machines: CUDD's on germany50-tight."""
    run = measured(_unit_trial, 60, 0)
    return run.seconds


def _unit_trial() -> Trial:
    return partial(cudd, network_problem(ladder_network("germany50-tight")))
