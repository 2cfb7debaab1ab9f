"""Seeded problems: small ones with every feature, and larger ones of a set shape."""

import math
import random
from dataclasses import replace
from fractions import Fraction

from definition import simple_paths
from hypothesis import strategies as st

from exactrel import Arc, Distribution, Network, Node, Question, Union

LEVELS = [0, 0, 0, "0.5", 1, 2, "2.5", 3, 7]
seeds = st.integers(0, 10**9).map(random.Random)


def distribution(draw, most=3):
    levels = {Fraction(level) for level in draw.sample(LEVELS, draw.randint(1, most))}
    if len(levels) == 1 and draw.random() < 0.7:
        levels = {0, draw.choice([2, 3, 7])}
    weights = [1, 2, 3, 9, 97, 10**12]
    return Distribution({level: draw.choice(weights) for level in sorted(levels)}, normalize=True)


def small_network(draw, limited=True):
    """One-way, two-way and parallel arcs, loops, decimals, failing nodes and given paths."""
    while True:
        nodes = draw.randint(2, 5)
        ends = [(draw.randrange(nodes), draw.randrange(nodes)) for _ in range(draw.randint(1, 7))]
        arcs = [
            Arc(
                f"a{number}",
                *pair,
                distribution(draw),
                lead_time=draw.choice([0, 1, 1, "0.5", "0.1", "1/3", 2]),
                cost=draw.choice([0, 1, "0.1", "0.2", 2]),
                directed=draw.random() < 0.25,
            )
            for number, pair in enumerate([(0, draw.randrange(1, nodes)), *ends])
        ]
        linked = sorted({end for arc in arcs for end in (arc.start, arc.end)})
        failing = [
            Node(node, availability=draw.choice([0, "0.5", "0.9", "0.9", 1]))
            if draw.random() < 0.5
            else Node(node, capacity=distribution(draw))
            for node in linked
            if draw.random() < 0.15
        ]
        time = draw.choice([None, 3, "3.6", 4, 5, "6.5", 9]) if limited else None
        budget = draw.choice([None, None, "0.9", 6, 9, 15]) if limited else None
        question = Question(0, linked[-1], draw.choice([1, "2.1", 3, 5]), time, budget, False)
        network = Network(arcs, nodes=failing, question=question)
        paths = simple_paths(network, question)
        is_small = math.prod(len(part.capacity.levels) for part in network.components) <= 800
        if is_small and (len(paths) > 1 or draw.random() < 0.1):
            break
    if limited and draw.random() < 0.15:
        chosen = [[arc.id for arc in arcs] for arcs, _ in paths if draw.random() < 0.7]
        return replace(network, paths=[draw.sample(path, len(path)) for path in chosen * 2])
    return network


networks = seeds.map(small_network)
unlimited_networks = seeds.map(lambda draw: small_network(draw, limited=False))


def wide_union(draw, vectors, components, length, levels=3, reach=None):
    """Too large for brute force. With `reach`, a vector's entries lie that close together."""
    ladders = [
        Distribution([draw.randint(1, 9) for _ in range(levels)] + [40 * levels], normalize=True)
        for _ in range(components)
    ]
    rows = []
    for _ in range(vectors):
        first = draw.randint(0, components - (reach or components))
        asked = draw.sample(range(first, first + (reach or components)), length)
        rows.append([draw.randint(1, levels) * (index in asked) for index in range(components)])
    return Union(ladders, rows)


def lattice(rows, columns, availability="0.9", **arc):
    link = Distribution.up_or_down(availability)
    cells = [(row, column) for row in range(rows) for column in range(columns)]
    pairs = [((r, c), (r + 1, c)) for r, c in cells if r + 1 < rows]
    pairs += [((r, c), (r, c + 1)) for r, c in cells if c + 1 < columns]
    arcs = [Arc(n, str(a), str(b), link, **arc) for n, (a, b) in enumerate(pairs)]
    return Network(arcs, question=Question(str(cells[0]), str(cells[-1])))


GRADED = Distribution(["0.05", "0.1", "0.15", "0.7"])


def flow_lattice(rows, columns, demand, capacity=GRADED, **arc):
    grid = lattice(rows, columns, **arc)
    arcs = [replace(each, capacity=capacity) for each in grid.arcs]
    return replace(grid, arcs=arcs, question=grid.question.changed(demand=demand, split=True))
