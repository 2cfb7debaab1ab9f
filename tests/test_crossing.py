"""Every kind of question, under every analysis and every method, against a test of every state.

The kinds and the methods come from their tables, and the analyses from the package's public names.
So a new one fails here until it is drawn, or has a check.
"""

import inspect
import math
import random
import re
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np
import pytest
from definition import holds, simple_paths
from everyday import chances, problems, truth_of
from mixed_definition import terminals_of
from terminal_problems import from_cuts

import exactrel
from exactrel import InputError, LimitError, Network, Union
from exactrel.frontends import KINDS
from exactrel.methods.table import METHODS

pytestmark = pytest.mark.filterwarnings("ignore::exactrel.Note")

# They take no problem of the user's, or only networks like the paper's.
NOT_ANALYSES = {"check_method", "experiment_random", "experiment_pan_european"}
MOST_FOR_BASELINES = 10  # Vectors and cuts, for the methods whose work doubles with each.


def any_method(method):
    return True


def is_exact(method):
    return method.name == "auto" or (method.solver and method.gives != "estimate")


def takes_vectors(method):
    return is_exact(method) and method.name != "frontier"


def gives(*forms):
    return lambda method: method.name == "auto" or method.gives in forms


def is_network(problem):
    return isinstance(problem, Network)


def is_split(problem):
    return is_network(problem) and problem.question.split


def is_free(network):
    return network.question.time is network.question.budget is network.paths is None


def has_routes(problem):
    return is_network(problem) and not problem.question.split


class Analysis(NamedTuple):
    """Of `count` problems it takes those that it `fits`. It must take a method that `suits`."""

    check: Callable
    suits: Callable | None
    fits: Callable
    count: int


ANALYSES = {}


def analysis(suits=None, fits=lambda _: True, count=6):
    def register(check):
        ANALYSES[check.__name__.removeprefix("check_")] = Analysis(check, suits, fits, count)

    return register


def assert_is(result, value):
    if result.status == "estimated":
        assert abs(result.reliability - value) < 0.1
        return
    assert holds(result, value)
    if result.status == "bounded":
        assert result.upper - result.lower < 1e-9
    else:
        assert (result.reliability, result.unreliability) == (float(value), float(1 - value))
        assert result.fraction in (None, value)


def options(how, draw):
    method = METHODS[how["method"]]
    if not is_exact(method):
        return how | {"samples": 1000, "tolerance": 1e-10 if method.bounder else None}
    return how | {"exact": draw.random() < 0.5}


def asking(network, question):
    return truth_of(replace(network, question=question)).reliability


def least_states(problem, truth):
    """The vectors and the cuts. In an at-most union, less is better."""
    if getattr(problem, "sense", None) != "at-most":
        return sorted(truth.minimal), sorted(truth.maximal)
    return sorted(truth.edge(truth.table, 1)), sorted(truth.edge(~truth.table, -1))


@analysis(any_method, count=30)
def check_reliability(problem, truth, how, draw):
    result = exactrel.reliability(problem, **options(how, draw))
    assert_is(result, truth.reliability)
    assert result.vectors in (None, len(least_states(problem, truth)[0]))


@analysis(takes_vectors, count=12)
def check_union(problem, truth, how, draw):
    """The list is given twice over, and so is not minimal."""
    listed = exactrel.vectors(problem, engine=how["engine"]) if is_network(problem) else problem
    twice = Union(listed.components, listed.vectors.tolist() * 2, listed.sense)
    result = exactrel.union(twice, **options(how, draw))
    assert_is(result, truth.reliability)
    assert result.vectors == len(least_states(problem, truth)[0])


def lists(problem, truth):
    vectors, cuts = least_states(problem, truth)
    return {True: cuts} | ({False: vectors} if is_network(problem) else {})


@analysis(count=30)
def check_vectors(problem, truth, how, draw):
    for cuts, states in lists(problem, truth).items():
        assert truth.states_of(exactrel.vectors(problem, cuts=cuts, **how)) == states


@analysis(count=12)
def check_stream_vectors(problem, truth, how, draw):
    for cuts, states in lists(problem, truth).items():
        blocks = exactrel.stream_vectors(problem, cuts=cuts, **how)
        assert sorted(state for block in blocks for state in truth.states_of(block)) == states


@analysis(count=12)
def check_count_vectors(problem, truth, how, draw):
    for cuts, states in lists(problem, truth).items():
        assert exactrel.count_vectors(problem, cuts=cuts, **how) == len(states)


@analysis()
def check_likeliest_cuts(problem, truth, how, draw):
    def chance(state):
        pairs = zip(problem.components, state, strict=True)
        if getattr(problem, "sense", None) == "at-most":
            return math.prod(part.capacity.at_least(level) for part, level in pairs)
        return math.prod(part.capacity.between(0, level) for part, level in pairs)

    likeliest = sorted(map(chance, least_states(problem, truth)[1]), reverse=True)[:3]
    assert [cut.fraction for cut in exactrel.likeliest_cuts(problem, 3, **how)] == likeliest


@analysis(fits=has_routes)
def check_routes(network, truth, how, draw):
    found = exactrel.routes(network, all=True, **how)
    source, terminals = terminals_of(network)
    questions = [network.question.changed(source=source, sink=sink) for sink in terminals]
    paths = [(each, arcs) for each in questions for arcs, _ in simple_paths(network, each)]
    assert sorted(route.arcs for route in found) == sorted(
        tuple(arc.id for arc in arcs) for _, arcs in paths
    )
    for route in found[:2]:
        question = network.question.changed(source=source, sink=route.nodes[-1])
        alone = replace(network, paths=[route.arcs], question=question)
        assert route.fraction == truth_of(alone).reliability


@analysis(gives("circuit", "choices"))
def check_importance(problem, truth, how, draw):
    found = exactrel.importance(problem, **options(how, draw))
    assert_is(found.result, truth.reliability)
    for part in problem.components:
        levels = part.capacity.levels
        at = {x: truth.given({part.id: [int(x == own) for own in levels]}) for x in levels}
        worst, best = min(at.values()), max(at.values())
        measures = found.components[part.id]
        assert measures.birnbaum == float(best - worst)
        assert measures.gain == float(best - truth.reliability)
        assert measures.derivatives == {x: float(value - worst) for x, value in at.items()}
        if best < 1:
            assert measures.risk_achievement == float((1 - worst) / (1 - truth.reliability))
            assert measures.risk_reduction == float((1 - truth.reliability) / (1 - best))


@analysis(gives("choices"), count=12)
def check_terms(problem, truth, how, draw):
    cover = np.zeros(truth.table.shape, int)
    for term in exactrel.terms(problem, **how):
        ranges = [(part.capacity, *term.ranges[part.id]) for part in problem.components]
        cover[np.ix_(*([a <= x <= b for x in own.levels] for own, a, b in ranges))] += 1
        assert term.probability == math.prod(own.between(a, b) for own, a, b in ranges)
    assert (cover == truth.table).all()


def other_chances(problem, draw):
    return {part.id: chances(draw, len(part.capacity.levels)) for part in problem.components}


@analysis(gives("choices"))
def check_formula(problem, truth, how, draw):
    formula = exactrel.formula(problem, **how)
    assert formula.expression.xreplace(formula.values) == truth.reliability
    other = other_chances(problem, draw)
    levels = {part.id: part.capacity.levels for part in problem.components}
    sign = -1 if "<=" in formula.legend() else 1
    values = {
        symbol: sum(
            p for x, p in zip(levels[name], other[name], strict=True) if sign * (x - at) >= 0
        )
        for symbol, (name, at, _) in formula.symbols.items()
    }
    assert formula.expression.xreplace(values) == truth.given(other)


@analysis(gives("choices"))
def check_compile(problem, truth, how, draw):
    compiled = exactrel.compile(problem, **how)
    counts = {part.id: len(part.capacity.levels) - 1 for part in problem.components}
    sound = {
        name: [Fraction(1, 10**9)] * n + [1 - Fraction(n, 10**9)] for name, n in counts.items()
    }
    for other in ({}, sound, other_chances(problem, draw)):
        scenario = {name: list(map(float, own)) for name, own in other.items()}
        value = truth.given(other)
        found = compiled.reliability(scenario), compiled.unreliability(scenario)
        np.testing.assert_allclose(found, [float(value), float(1 - value)], rtol=1e-12)


@analysis(is_exact, count=2)
def check_verify(problem, truth, how, draw):
    found = exactrel.verify(problem, expect=truth.reliability, **how)
    assert found.verified and found.exact == truth.reliability


@analysis(any_method, count=2)
def check_compare(problem, truth, how, draw):
    name = how["method"]
    found = exactrel.compare(problem, methods=[name], samples=1000, engine=how["engine"])
    assert found.reference.fraction == truth.reliability and found.agree is not False
    if found.methods[name].status == "skipped":
        raise InputError(found.methods[name].reason)
    assert_is(found.methods[name], truth.reliability)


@analysis(is_exact, count=1)
def check_experiment_unions(problem, truth, how, draw):
    found = exactrel.experiment_unions([problem], [how["method"]], engine=how["engine"])
    if found.rows[-1]["status"] == "skipped":
        raise InputError(found.rows[-1]["reason"])
    row = found.rows[-1]
    assert found.agree and (
        row["status"] != "complete" or row["reliability"] == float(truth.reliability)
    )


@analysis(gives("choices"))
def check_draw(problem, truth, how, draw):
    try:
        drawing = exactrel.draw(problem, diagram=True, timeout=60, **how)
    except LimitError as error:
        assert "too large to draw" in str(error)
        return
    whole, _, less = re.search(r"R = (.*?)['\";]", repr(drawing))[1].partition(" - ")
    assert (
        abs(Fraction(whole) - Fraction(less or 0) - truth.reliability) <= truth.reliability / 10**5
    )


@analysis(any_method, fits=is_network, count=3)
def check_sweep(network, truth, how, draw):
    demand = network.question.demand
    points = exactrel.sweep(network, demand=[demand / 2, demand], **options(how, draw)).points
    assert [point.question.demand for point in points] == [demand / 2, demand]
    for point in points:
        assert_is(point, asking(network, point.question))


@analysis(any_method, fits=lambda problem: is_network(problem) and problem.paths is None, count=1)
def check_pairs(network, truth, how, draw):
    to = terminals_of(network)[1][0]
    found = exactrel.pairs(network, to=to, **options(how, draw)).points
    for point in found:
        if point.status == "skipped":
            raise InputError(point.reason)
    assert {point.question.source for point in found} == set(network.node_ids) - {to}
    for point in (found[0], found[-1]):
        assert_is(point, asking(network, point.question))


@analysis(takes_vectors, fits=has_routes, count=2)
def check_least_limits(network, truth, how, draw):
    """Some limits reach R itself, and any less of either does not."""
    front = exactrel.least_limits(network, truth.reliability, exact=True, **how)
    question = front.points[0].question
    assert front.points[0].fraction == asking(network, question) >= truth.reliability
    for limit in ("time", "budget"):
        if less := getattr(question, limit) * Fraction(999, 1000):
            assert asking(network, question.changed(**{limit: less})) < truth.reliability


@analysis(is_exact, fits=is_split, count=2)
def check_greatest_demand(network, truth, how, draw):
    (point,) = exactrel.greatest_demand(network, truth.reliability, exact=True, **how).points
    assert point.fraction == asking(network, point.question) >= truth.reliability
    more = point.question.changed(demand=point.question.demand + Fraction(1, 10))
    assert asking(network, more) < truth.reliability


def test_every_public_function_that_solves_has_a_check():
    def solves(name):
        function = getattr(exactrel, name)
        parameters = inspect.signature(function).parameters if inspect.isfunction(function) else {}
        kinds = [
            str(each.annotation) for each in parameters.values() if each.kind is each.VAR_KEYWORD
        ]
        return any(re.search("Keywords", kind) and "Question[" not in kind for kind in kinds)

    assert set(filter(solves, exactrel.__all__)) - NOT_ANALYSES == set(ANALYSES)


def may_refuse(name, problem):
    """Whether the method needs something of a question that this one may lack."""
    if name == "sampled-bounds":
        return not is_network(problem) or problem.paths is not None
    return name == "frontier" and not (is_network(problem) and is_free(problem))


def crossings():
    for kind in [*range(len(KINDS)), None]:
        ((example, _),) = problems(kind, 1)
        yield from ((kind, name) for name, own in ANALYSES.items() if own.fits(example))


@pytest.mark.parametrize(("kind", "name"), list(crossings()))
def test_each_method_is_right_or_refuses(engine, kind, name):
    check, suits, fits, count = ANALYSES[name]
    draw = random.Random(0)
    drawn = [each for each in problems(kind, count) if fits(each[0])]
    for problem, truth in drawn:
        is_small = max(map(len, least_states(problem, truth))) <= MOST_FOR_BASELINES
        for method in METHODS.values() if suits else [None]:
            how = {"engine": engine} | ({"method": method.name} if method else {})
            if how.get("method") == "inclusion-exclusion" and not is_small:
                continue
            try:
                with from_cuts(draw.random() < 0.5):
                    check(problem, truth, how, draw)
            except (InputError, LimitError):
                if not method or (suits(method) and not may_refuse(method.name, problem)):
                    raise
