"""Reliability straight from its definition: every state, every path, no shortcuts."""

import math
from fractions import Fraction
from itertools import product


def simple_paths(network, question):
    """Each allowed path, as its arcs and its nodes."""

    def extend(arcs, nodes):
        if nodes[-1] == question.sink:
            yield arcs, nodes
            return
        for arc in network.arcs:
            for tail, head in [(arc.start, arc.end), (arc.end, arc.start)][: 2 - arc.directed]:
                if tail == nodes[-1] and head not in nodes:
                    yield from extend([*arcs, arc], [*nodes, head])

    allowed = None if network.paths is None else [set(path) for path in network.paths]
    paths = extend([], [question.source])
    return [path for path in paths if allowed is None or {arc.id for arc in path[0]} in allowed]


def delivers(network, question, arcs, nodes, state):
    on_path = [node for node in network.nodes if node.id in nodes and node.can_fail]
    if not all(state[f"node:{node.id}"] for node in on_path):
        return False
    limiting = [arc.id for arc in arcs] + [f"node:{n.id}" for n in on_path if n.capacity]
    if not (capacity := min(state[name] for name in limiting)):
        return False
    time = sum(arc.lead_time for arc in arcs) + math.ceil(question.demand / capacity)
    cost = question.demand * sum(arc.cost for arc in arcs)
    return (question.time is None or time <= question.time) and (
        question.budget is None or cost <= question.budget
    )


def states(components, fixed=None):
    """Each state as {id: level}, with its probability. `fixed` replaces some distributions."""
    choices = [(fixed or {}).get(part.id) or part.capacity.items() for part in components]
    for chosen in product(*choices):
        state = {part.id: level for part, (level, _) in zip(components, chosen, strict=True)}
        yield state, math.prod(chance for _, chance in chosen)


def works(network, question=None):
    """A function that tells whether a state delivers."""
    question = question or network.question
    paths = simple_paths(network, question)
    return lambda state: any(delivers(network, question, *path, state) for path in paths)


def true_reliability(network, question=None, fixed=None):
    test = works(network, question)
    return sum((p for state, p in states(network.components, fixed) if test(state)), Fraction())


def true_union(components, vectors, sense):
    sign = 1 if sense == "at-least" else -1
    total = Fraction()
    for state, chance in states(components):
        gaps = ([sign * (x - z) for x, z in zip(state.values(), v, strict=True)] for v in vectors)
        total += chance * any(min(gap) >= 0 for gap in gaps)
    return total


def holds(result, truth):
    """Whether the result's bounds hold the truth, read as floats and as printed decimals."""
    return all(
        Fraction(read(result.lower)) <= truth <= Fraction(read(result.upper))
        for read in (float, repr)
    )
