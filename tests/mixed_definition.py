"""Terminals and shared risks straight from their definitions, on top of the other two."""

import math
import random
from dataclasses import replace
from fractions import Fraction
from functools import cache

from definition import simple_paths, works
from flow_definition import Truth, carries, small_flow_network
from hypothesis import strategies as st
from problems import distribution

from exactrel import Arc, Distribution, Network, Node, Question, Risk


def terminals_of(network):
    """The source, and the other nodes that it must reach."""
    question = network.question
    named = network.node_ids if question.terminals == "all" else question.terminals
    source = question.source or named[0]
    return source, [node for node in named or [question.sink] if node != source]


def state_test(network):
    """A function that tells whether a state works."""
    # Here every node that a risk names can fail, so that it has a level to lose.
    failing = {node.id for node in network.nodes if node.can_fail}
    sound = {node for risk in network.risks for node in risk.nodes} - failing
    nodes = [node for node in network.nodes if node.can_fail]
    plain = replace(network, risks=(), nodes=nodes + [Node(node, "0.5") for node in sound])
    source, terminals = terminals_of(network)
    questions = [network.question.changed(source=source, sink=sink) for sink in terminals]
    tests = [] if network.question.split else [works(plain, each) for each in questions]

    def test(state):
        state = state | {f"node:{node}": 1 for node in sound}
        for risk in network.risks:
            if not state[f"risk:{risk.id}"]:
                state |= dict.fromkeys([*risk.arcs, *(f"node:{n}" for n in risk.nodes)], 0)
        if network.question.split:
            return carries(plain, network.question, state)
        return all(each(state) for each in tests)

    return test


@cache
def mixed_truth(network):
    return Truth(network.components, state_test(network))


def with_risks(draw, network, most):
    def risk(number):
        arcs = draw.sample(
            [arc.id for arc in network.arcs], min(len(network.arcs), draw.randint(0, 3))
        )
        nodes = draw.sample(network.node_ids, 1) if not arcs or draw.random() < 0.2 else []
        chance = draw.choice([0, 1, *["0.1", "1/7", "0.5", "1e-12"] * 4])
        return Risk(f"r{number}", chance, arcs, nodes)

    return replace(network, risks=[risk(number) for number in range(draw.randint(0, most))])


def _terminal_network(draw, limited):
    count = draw.randint(3, 6)
    one_way = draw.choice([0, 0, 0.2, 1])
    ends = [(draw.randrange(node), node) for node in range(1, count)]
    ends += [(draw.randrange(count), draw.randrange(count)) for _ in range(draw.randint(0, 4))]
    usual = Distribution.up_or_down("0.9", 3)
    arcs = [
        Arc(
            f"a{number}",
            *pair,
            draw.choice([usual, distribution(draw)]),
            lead_time=draw.choice([0, 1, 1, "0.5", 2]),
            cost=draw.choice([0, 1, "0.2", 2]),
            directed=draw.random() < one_way,
        )
        for number, pair in enumerate(ends)
    ]
    nodes = [
        Node(node, availability=draw.choice(["0.5", "0.9", 1]))
        if draw.random() < 0.7
        else Node(node, capacity=distribution(draw))
        for node in range(count)
        if draw.random() < 0.2
    ]
    time = draw.choice([None, 4, "5.5", 7, 9, 99]) if limited else None
    budget = draw.choice([None, None, 9, 15]) if limited else None
    terminals = draw.choice(["all", *[draw.sample(range(count), draw.randint(2, 3))] * 2, None])
    is_plain = terminals and time is budget is None and not one_way
    source = None if is_plain and draw.random() < 0.5 else 0
    question = Question(source, count - 1, draw.choice([1, 3]), time, budget, False, terminals)
    network = Network(arcs, nodes=nodes, question=question)
    if limited and terminals and source is not None and draw.random() < 0.1:
        each = (question.changed(sink=sink) for sink in terminals_of(network)[1])
        paths = [arcs for own in each for arcs, _ in simple_paths(network, own)]
        chosen = [[arc.id for arc in arcs] for arcs in paths if draw.random() < 0.8]
        return replace(network, paths=chosen)
    return network


def mixed_network(draw, limited=True, states=600):
    """A sink, terminals or split flow, with any mixture of risks, failing nodes and limits."""
    while True:
        if limited and draw.random() < 0.2:
            network = with_risks(draw, small_flow_network(draw, states // 8), 3)
        else:
            network = with_risks(draw, _terminal_network(draw, limited), draw.choice([0, 3]))
        if math.prod(len(part.capacity.levels) for part in network.components) > states:
            continue
        top = {part.id: part.capacity.levels[-1] for part in network.components}
        if state_test(network)(top) or draw.random() < 0.05:
            return network


def backbone(draw):
    """Too large for brute force: rings, chains and spurs, with some risks and failing nodes."""
    count = draw.randint(4, 7)
    ends = [(draw.randrange(node), node) for node in range(1, count)]
    ends += [tuple(draw.sample(range(count), 2)) for _ in range(draw.randint(2, 7))]
    for _ in range(draw.randint(0, 6)):
        start, end = draw.choice(ends)
        if draw.random() < 0.7:
            ends.remove((start, end))
            ends.append((count, end))
        ends.append((start, count))
        count += 1
    one_way = draw.choice([0, 0, 0.15, 0.6])
    if one_way > 0.5:
        ends += [pair[::-1] for pair in ends if draw.random() < 0.5]
    chances = [Fraction(9, 10)] * 4 + [Fraction(1, 3), 1]
    arcs = [
        Arc(n, *pair, Distribution.up_or_down(draw.choice(chances)), 0, 0, draw.random() < one_way)
        for n, pair in enumerate(ends)
    ]
    share = draw.choice([0, 0.3, 1])
    nodes = [Node(node, "0.8") for node in range(count) if draw.random() < share]
    terminals = draw.choice(["all", draw.sample(range(1, count), draw.randint(1, count - 1))])
    network = Network(arcs, nodes=nodes, question=Question(0, terminals=terminals))
    return with_risks(draw, network, draw.choice([0, 0, 4]))


_draws = st.integers(0, 10**9).map(random.Random)
mixed_networks = _draws.map(mixed_network)
unlimited_mixed_networks = _draws.map(lambda draw: mixed_network(draw, limited=False))
backbones = _draws.map(backbone)
