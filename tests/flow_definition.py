"""Split flow straight from its definition: every state, and every flow or every cut."""

import math
import random
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import product

from definition import states
from hypothesis import strategies as st
from problems import distribution

from exactrel import Arc, Distribution, Network, Node, Question


def greatest_flow(network, question, state):
    """The least cut. A node is on the source's side, on the sink's, or itself in the cut."""
    failing = {node.id: node for node in network.nodes if node.can_fail}
    fixed = {question.source: "s", question.sink: "t"}
    choices = [fixed.get(node, "st") + "x" * (node in failing) for node in network.node_ids]
    least = math.inf
    for chosen in product(*choices):
        side = dict(zip(network.node_ids, chosen, strict=True))
        cut = sum(_passes(failing[node], state) for node in failing if side[node] == "x")
        for arc in network.arcs:
            if side[arc.start] + side[arc.end] in ("st", "ts")[: 2 - arc.directed]:
                cut += state[arc.id]
        least = min(least, cut)
    return least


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
    """All that a test of states says: R, the minimal working states and the maximal failing."""

    def __init__(self, components, works):
        self.ladders = [part.capacity.levels for part in components]
        found = {tuple(state.values()): (p, works(state)) for state, p in states(components)}
        self.working = {state for state, (_, is_up) in found.items() if is_up}
        self.reliability = sum((found[state][0] for state in self.working), Fraction())
        failing = found.keys() - self.working
        self.minimal = {x for x in self.working if self.working.isdisjoint(self._next_to(x, -1))}
        self.maximal = {x for x in failing if failing.isdisjoint(self._next_to(x, 1))}

    def _next_to(self, state, step):
        for index, (level, ladder) in enumerate(zip(state, self.ladders, strict=True)):
            if 0 <= (rank := ladder.index(level) + step) < len(ladder):
                yield (*state[:index], ladder[rank], *state[index + 1 :])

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
