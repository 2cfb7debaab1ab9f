"""Seeded problems of the kinds that users have, each with its truth from a test of every state.

They are meshes with several cycles, whose links are up or down and of unequal sizes. Some links are
never down, some are parallel, and some chances are near 0 or near 1.
"""

import math
import random
from dataclasses import replace
from fractions import Fraction
from functools import cache

from definition import simple_paths
from flow_definition import Truth, greatest_flow, least_cost
from mixed_definition import mixed_network, mixed_truth, with_risks

from exactrel import Arc, Component, Distribution, Network, Node, Question, Union
from exactrel.frontends import KINDS

SIZES = [10, 20, 30, 40]
RARE = [Fraction(1, 10**9), Fraction(1, 2**52), Fraction(3, 10**20)]


def chances(draw, count):
    """Mostly plain ones; else one level is all but certain."""
    if draw.random() < 0.7:
        weights = [draw.randint(1, 9) for _ in range(count)]
        return [Fraction(weight, sum(weights)) for weight in weights]
    rare = [draw.choice(RARE) for _ in range(count - 1)]
    rare.insert(draw.choice([0, count, count]), 1 - sum(rare))
    return rare


def _capacity(draw, variety):
    levels = [0, draw.choice(SIZES)]
    if draw.random() < variety:
        levels = sorted(draw.sample(SIZES, draw.randint(1, 2)))
        levels = [0] * (draw.random() < 0.5) + levels
    return Distribution(dict(zip(levels, chances(draw, len(levels)), strict=True)))


def _mesh(draw, rows, columns):
    cells = [(row, column) for row in range(rows) for column in range(columns)]
    ends = [(a, b) for a in cells for b in cells if a < b and math.dist(a, b) == 1]
    ends += draw.sample(ends, draw.choice([0, 0, 1]))
    variety = draw.choice([0, 0.2, 0.5])
    one_way = draw.choice([0, 0, 0.3])
    arcs = [
        Arc(
            f"a{number}",
            *(f"{row}{column}" for row, column in pair),
            _capacity(draw, variety),
            lead_time=draw.choice([1, 2, "0.5"]),
            cost=draw.choice([0, 0, 1, 2]),
            directed=draw.random() < one_way,
        )
        for number, pair in enumerate(draw.sample(ends, len(ends)))
    ]
    network = Network(arcs)
    failing = draw.sample(network.node_ids, draw.choice([0, 0, 0, 1]))
    nodes = [Node(node, chances(draw, 2)[1]) for node in failing]
    return with_risks(draw, replace(network, nodes=nodes), draw.choice([0, 0, 2]))


def _flow_question(draw, network):
    """Flows cross one another most where the demand is near all that the network can carry."""
    top = {part.id: part.capacity.levels[-1] for part in network.components}
    questions = [Question(*draw.sample(network.node_ids, 2), split=True) for _ in range(3)]
    question = max(questions, key=lambda each: greatest_flow(network, each, top))
    most = greatest_flow(network, question, top)
    question = question.changed(demand=max(most - draw.choice([0, 0, 5, 10]), 5))
    if most and draw.random() < 0.25:
        budget = least_cost(network, question, top) + draw.choice([0, 10, 30])
        return question.changed(budget=budget)
    return question


def _path_question(draw, network):
    """The limits are those of some path, so that they bind."""
    source, *others = draw.sample(network.node_ids, draw.choice([2, 2, 3, 4]))
    question = Question(source, others[0], draw.choice([10, 40, 60]), split=False)
    if (paths := simple_paths(network, question)) and draw.random() < 0.7:
        arcs, _ = draw.choice(paths)
        time = sum(arc.lead_time for arc in arcs) + draw.randint(1, 6)
        budget = question.demand * sum(arc.cost for arc in arcs) + draw.choice([0, 40, 400])
        question = question.changed(time=time, budget=budget)
    return question.changed(terminals=others) if len(others) > 1 else question


def everyday_network(draw):
    if draw.random() < 0.2:
        return mixed_network(draw)  # Loops, decimals, nodes with capacities and listed paths.
    is_split = draw.random() < 0.35
    shapes, most = ([(3, 3), (3, 3), (2, 4)], 8192) if is_split else ([(2, 3), (2, 4)], 1024)
    while True:
        network = _mesh(draw, *draw.choice(shapes))
        if math.prod(len(part.capacity.levels) for part in network.components) <= most:
            question = (_flow_question if is_split else _path_question)(draw, network)
            return replace(network, question=question)


def everyday_union(draw):
    """Its vectors ask several levels of a component, and may repeat or dominate one another."""
    parts = [Component(f"c{n}", _capacity(draw, 0.8)) for n in range(draw.randint(2, 6))]
    sense = draw.choice(["at-least", "at-most"])
    rows = [
        [draw.choice(part.capacity.levels) for part in parts] for _ in range(draw.randint(2, 7))
    ]
    if draw.random() < 0.5:  # Every vector asks something of the first.
        parts[0] = Component("c0", Distribution(chances(draw, 4)))
        rows = [[draw.randint(1, 2), *row[1:]] for row in rows]
    return Union(parts, rows + draw.sample(rows, draw.randint(0, 2)), sense)


@cache
def problems(kind, count):
    """So many for that row of `KINDS` or, for None, unions. None of them is sure to fail."""
    draw = random.Random(0)
    found = []
    for _ in range(100 * count):
        if kind is None:
            problem = everyday_union(draw)
        else:
            problem = everyday_network(draw)
            if kind != next(row for row, each in enumerate(KINDS) if each.fits(problem.question)):
                continue
        if (truth := truth_of(problem)).reliability:
            found.append((problem, truth))
        if len(found) == count:
            return found
    raise AssertionError(f"everyday_network does not draw questions for row {kind} of KINDS")


def truth_of(problem):
    if isinstance(problem, Network):
        return mixed_truth(problem)
    sign = 1 if problem.sense == "at-least" else -1
    names = [part.id for part in problem.components]
    vectors = problem.sparse()

    def meets(state):
        return any(all(sign * (state[names[i]] - x) >= 0 for i, x in v.items()) for v in vectors)

    return Truth(problem.components, meets)
