"""Split flow straight from its definition: every state, and every flow or every cut."""

import math
import random
from dataclasses import replace
from fractions import Fraction
from functools import cache, cached_property
from itertools import product

import numpy as np
from hypothesis import strategies as st
from problems import distribution

from exactrel import Arc, Distribution, Network, Node, Question


def greatest_flow(network, question, state):
    """The least cut."""
    passes = {name: int(x) if x == int(x) else x for name, x in state.items()}
    passes |= {f"node:{node.id}": _passes(node, state) for node in network.nodes if node.can_fail}
    ends = tuple((arc.id, arc.start, arc.end, arc.directed) for arc in network.arcs)
    failing = frozenset(node.id for node in network.nodes if node.can_fail)
    cuts = _cuts(network.node_ids, ends, failing, question.source, question.sink)
    return Fraction(min(sum(map(passes.get, cut)) for cut in cuts))


@cache
def _cuts(nodes, arcs, failing, source, sink):
    """A node is on the source's side, on the sink's, or itself in the cut."""
    fixed = {source: "s", sink: "t"}
    cuts = set()
    for chosen in product(*(fixed.get(node, "st") + "x" * (node in failing) for node in nodes)):
        side = dict(zip(nodes, chosen, strict=True))
        cut = [f"node:{node}" for node in failing if side[node] == "x"]
        for name, start, end, is_one_way in arcs:
            cut += [name] * (side[start] + side[end] in ("st", "ts")[: 2 - is_one_way])
        cuts.add(frozenset(cut))
    return cuts


def _passes(node, state):
    level = state[f"node:{node.id}"]
    return math.inf if level and node.capacity is None else level


def least_cost(network, question, state):
    """Of sending the demand, by networkx's simplex on whole numbers. The demand must fit."""
    import networkx

    scale = math.lcm(question.demand.denominator, *(level.denominator for level in state.values()))
    demand = int(question.demand * scale)
    graph = networkx.MultiDiGraph()
    failing = {node.id: node for node in network.nodes if node.can_fail}
    for node in network.node_ids:
        passes = _passes(failing[node], state) * scale if node in failing else demand
        graph.add_edge(("in", node), ("out", node), capacity=int(min(passes, demand)))
    for arc in network.arcs:
        for tail, head in [(arc.start, arc.end), (arc.end, arc.start)][: 2 - arc.directed]:
            capacity = int(state[arc.id] * scale)
            graph.add_edge(
                ("out", tail), ("in", head), capacity=capacity, weight=int(10 * arc.cost)
            )
    graph.nodes["in", question.source]["demand"] = -demand
    graph.nodes["out", question.sink]["demand"] = demand
    return Fraction(networkx.network_simplex(graph)[0], 10 * scale)


def carries(network, question, state):
    if greatest_flow(network, question, state) < question.demand:
        return False
    return question.budget is None or least_cost(network, question, state) <= question.budget


class Truth:
    """All that a test of states says: R, the minimal working states and the maximal failing.

    `table` has an axis for each component, and says whether each state works.
    """

    def __init__(self, components, works):
        self.components = components
        self.ladders = [part.capacity.levels for part in components]
        names = [part.id for part in components]
        verdicts = [works(dict(zip(names, state, strict=True))) for state in product(*self.ladders)]
        self.table = np.array(verdicts, bool).reshape(list(map(len, self.ladders)))
        self.reliability = self.given({})
        self.minimal = self.edge(self.table, -1)
        self.maximal = self.edge(~self.table, 1)

    @cached_property
    def working(self):
        return set(map(self.levels, np.argwhere(self.table)))

    def given(self, changes):
        """R, with other chances for the levels of some components."""
        total = self.table.astype(int).astype(object)
        scale = 1
        for part in reversed(self.components):
            chances = changes.get(part.id) or part.capacity.probabilities
            whole = math.lcm(*(Fraction(chance).denominator for chance in chances))
            total = np.dot(total, np.array([int(chance * whole) for chance in chances], object))
            scale *= whole
        return Fraction(total, scale)

    def edge(self, event, step):
        """The states of the event that have no neighbour in it, one level down or up."""
        edge = event.copy()
        inner, outer = (slice(1, None), slice(-1))[::-step]
        for axis in range(event.ndim):
            edge.swapaxes(0, axis)[inner] &= ~event.swapaxes(0, axis)[outer]
        return set(map(self.levels, np.argwhere(edge)))

    def levels(self, ranks):
        return tuple(ladder[rank] for ladder, rank in zip(self.ladders, ranks, strict=True))

    def states_of(self, union):
        """Its vectors as whole states, in a list so that repeats show."""
        blank = [ladder[0 if union.sense == "at-least" else -1] for ladder in self.ladders]
        rows = ({**dict(enumerate(blank)), **vector} for vector in union.sparse())
        return sorted(tuple(row.values()) for row in rows)


@cache
def flow_truth(network):
    return Truth(network.components, lambda state: carries(network, network.question, state))


def small_flow_network(draw, states=300):
    """One-way, two-way and parallel arcs, loops, gaps, decimals, failing nodes and budgets."""
    has_gaps = draw.random() < 0.6
    one_way = draw.choice([0, 0.3, 1])

    def capacity():
        if has_gaps:
            return distribution(draw)
        return Distribution([draw.randint(1, 9) for _ in range(draw.randint(2, 3))], normalize=True)

    while True:
        nodes = draw.randint(3, 5)
        ends = [(0, draw.randrange(1, nodes)), (draw.randrange(nodes - 1), nodes - 1)]
        ends += [(draw.randrange(nodes), draw.randrange(nodes)) for _ in range(draw.randint(2, 6))]
        arcs = [
            Arc(
                number, *pair, capacity(), 0, draw.choice([0, 1, "0.3", 2]), draw.random() < one_way
            )
            for number, pair in enumerate(ends)
        ]
        failing = [
            Node(node, availability=draw.choice([0, "0.5", "0.9", "0.9", 1]))
            if draw.random() < 0.5
            else Node(node, capacity=distribution(draw))
            for node in sorted({end for pair in ends for end in pair})
            if draw.random() < 0.12
        ]
        question = Question(0, nodes - 1, draw.choice([1, 2, 2, "2.1", 3, 5]), split=True)
        network = Network(arcs, nodes=failing, question=question)
        if math.prod(len(part.capacity.levels) for part in network.components) > states:
            continue
        top = {part.id: part.capacity.levels[-1] for part in network.components}
        if not carries(network, question, top):
            if draw.random() < 0.02:
                return network
            continue
        if draw.random() < 0.3:
            budget = least_cost(network, question, top) + Fraction(draw.randint(-1, 20), 10)
            return replace(network, question=question.changed(budget=max(budget, 0)))
        return network


flow_networks = st.integers(0, 10**9).map(random.Random).map(small_flow_network)
