"""The methods on vectors, on each engine, in floats and exactly, against the definition."""

import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
import sympy
from definition import holds, true_reliability, true_union
from hypothesis import given
from problems import LEVELS, distribution, lattice, networks, seeds, small_network

import exactrel
from exactrel import Arc, Component, Distribution, InputError, LimitError, Network, Question, Union
from exactrel.methods import table

# The exact methods that take any vectors.
METHODS = [
    name
    for name, method in table.METHODS.items()
    if name == "auto" or (method.solver and method.gives != "estimate" and name != "frontier")
]
GRID = exactrel.load("example:smart-grid")
EUROPE = exactrel.load("example:pan-european")


def assert_every_method_gives(truth, problem, engine, **options):
    for method in METHODS:
        exact = exactrel.reliability(problem, method=method, engine=engine, exact=True, **options)
        rounded = exactrel.reliability(problem, method=method, engine=engine, **options)
        assert exact.fraction == truth, method
        assert (rounded.reliability, rounded.unreliability) == (float(truth), float(1 - truth))
        assert rounded.status == "complete" and rounded.exact is None and holds(rounded, truth)


@given(networks)
def test_networks(engine, network):
    assert_every_method_gives(true_reliability(network), network, engine)


@given(seeds)
def test_unions(engine, draw):
    components = [Component(f"c{n}", distribution(draw)) for n in range(draw.randint(1, 5))]
    vectors = [
        [Fraction(draw.choice(LEVELS)) for _ in components] for _ in range(draw.randint(0, 8))
    ]
    sense = draw.choice(["at-least", "at-most"])
    order = draw.choice(["given", "shortest", "longest", "likeliest", "lexicographic", "random"])
    truth = true_union(components, vectors, sense)
    assert_every_method_gives(truth, Union(components, vectors, sense), engine, order=order)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("exact", [False, True])
def test_conformance(engine, method, exact):
    assert exactrel.check_method(method, exact=exact, engine=engine) > 80


def test_the_papers_example():
    result = exactrel.reliability(GRID, demand=10, time=8, budget=50, method="rsdp", exact=True)
    assert result.exact == sympy.Rational(17, 25) and isinstance(result.exact, sympy.Rational)
    assert exactrel.vectors(GRID).vectors.tolist() == [[3, 0, 0, 0, 0, 3, 0, 0]]
    assert len(exactrel.vectors(GRID, time="inf", budget="inf")) == 9


@pytest.mark.parametrize("method", ["auto", "bdd", "rsdp"])
def test_pan_european(kernel, method):
    result = exactrel.reliability(EUROPE, method=method)
    assert (result.vectors, f"{result.reliability:.15f}") == (550, "0.995291331189944")


@given(networks)
def test_both_algorithms_give_the_same_vectors(network):
    assert exactrel.vectors(network, "lin") == exactrel.vectors(network, "filter-first")


@pytest.mark.parametrize("links", [2, 40])
def test_tiny_unreliability_keeps_its_digits(engine, links):
    link = Distribution.up_or_down("0.999999999999")
    network = Network([Arc(n, "s", "t", link) for n in range(links)], question=Question("s", "t"))
    for method in METHODS if links == 2 else METHODS[:3]:
        result = exactrel.reliability(network, method=method, engine=engine)
        assert result.unreliability == float(Fraction(1, 10 ** (12 * links)))
        assert str(result).split()[1:3] == ["1", "-"]


def test_a_long_chain_needs_no_recursion_and_prints_in_full(engine):
    result = exactrel.reliability(lattice(1, 3001, "0.999"), exact=True, engine=engine)
    assert result.fraction == Fraction(999, 1000) ** 3000
    assert len(result.to_dict()["exact"]) == 18001
    assert exactrel.reliability(lattice(1, 200), engine=engine).reliability == float(
        Fraction(9, 10) ** 199
    )


def test_amounts_too_long_for_a_machine_word(engine):
    tiny, link = Fraction(1, 10**40), {0: "0.5", 10**30: "0.5"}
    arcs = [Arc(n, "s", "t", link, lead_time=1 + n * tiny, cost=1 + n * tiny) for n in range(3)]
    network = Network(arcs, question=Question("s", "t", demand=10**30))
    for limit in ({"time": 2 + tiny}, {"budget": 10**30 * (1 + tiny)}):
        assert exactrel.reliability(network, engine=engine, **limit).reliability == 0.75
        assert holds(exactrel.reliability(network, method="sampled-bounds", **limit), 0.75)


def test_a_maze_behind_one_node_is_not_searched(kernel):
    maze = [replace(arc, id=f"m{arc.id}") for arc in lattice(9, 9).arcs]
    arcs = [Arc("in", "s", "(4, 4)", [0.5, 0.5]), *maze, Arc("out", "(4, 4)", "t", [0.5, 0.5])]
    assert len(exactrel.vectors(Network(arcs), source="s", sink="t")) == 1


@pytest.mark.parametrize(
    ("asked", "reason"),
    [
        ({"time": 4}, "the least that would do is a time of 7"),
        ({"budget": 4}, "the least that would do is a budget of 30"),
        ({"time": 2, "budget": 4}, "the quickest needs a time of 7 and a budget of 30"),
    ],
)
def test_zero_says_why(engine, asked, reason):
    assert exactrel.reliability(GRID, engine=engine, **asked).reason.endswith(reason)


def test_zero_without_a_path():
    network = Network([Arc("a", "t", "s", [0.1, 0.9], directed=True)])
    for method in ("auto", "frontier"):
        result = exactrel.reliability(network, source="s", sink="t", method=method)
        assert (result.upper, result.reason) == (0, "no path that can carry data leads from s to t")


def test_numpy_matrices():
    chances = np.array([[0.25, 0.75], [0.5, 0.5]])
    assert exactrel.union(np.eye(2, dtype=bool), chances).reliability == 1 - 0.25 * 0.5
    assert exactrel.union(np.zeros((1, 2)), chances, "at-most").reliability == 0.25 * 0.5


def test_order_changes_the_textbook_work_and_not_the_value(kernel):
    union = exactrel.vectors(EUROPE, time=75)
    short, long = (
        exactrel.union(union, method="rsdp-textbook", order=order, exact=True)
        for order in ("shortest", "longest")
    )
    assert short.fraction == long.fraction and short.work["terms"] < long.work["terms"]


def test_inclusion_exclusion_has_a_term_for_each_subset(engine):
    result = exactrel.reliability(
        GRID, time=14, budget=90, method="inclusion-exclusion", engine=engine
    )
    assert (result.vectors, result.work["terms"]) == (9, 2**9 - 1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "inclusion-exclusion"}, r"2\^550 - 1 terms.*bdd"),
        ({"method": "enumeration"}, r"about 10\^\d+ states.*bdd"),
        ({"method": "bdd", "max_paths": 100}, "more than 100 paths.*max_paths"),
        ({"exact": True, "max_paths": 100}, "more than 100 paths"),
        ({"method": "bdd", "max_memory": "600KB"}, "max_memory"),
    ],
)
def test_limits(options, message):
    with pytest.raises(LimitError, match=message):
        exactrel.reliability(EUROPE, **options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sink": "1"}, "both '1'"),
        ({"sink": "55"}, "unknown node '55'"),
        ({"demand": 0}, "more than 0"),
        ({"time": -1}, "0 or more"),
        ({"method": "rdsp"}, "did you mean 'rsdp'"),
        ({"methd": "rsdp"}, "did you mean 'method'"),
        ({"order": "best"}, "unknown order"),
        ({"threads": 0}, "^threads is 0"),
        ({"timeout": float("nan")}, "^timeout is nan"),
        ({"max_memory": "lots"}, "max_memory"),
        ({"method": "monte-carlo", "exact": True}, "drop exact=True"),
        ({"method": "frontier"}, "rule out no path"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(InputError, match=message):
        exactrel.reliability(GRID, **options)


@pytest.mark.parametrize("path", [["a1"], ["a1", "a7"], ["a1", "a6", "a5"], ["a1", "a1", "a6"], []])
def test_a_given_path_must_be_one(path):
    with pytest.raises(InputError, match=r"path 2 .* is not a simple path from '1' to '5'"):
        exactrel.reliability(replace(GRID, paths=[["a6", "a1"], path]))


def test_the_random_networks_are_varied():
    values = [true_reliability(small_network(random.Random(seed))) for seed in range(60)]
    assert sum(0 < value < 1 for value in values) >= 30


@given(seeds)
def test_the_lexicographic_order_sorts_by_levels(draw):
    components = [distribution(draw) for _ in range(4)]
    rows = [[draw.choice(part.levels) for part in components] for _ in range(8)]
    given_to_method = []

    def spy(union):
        given_to_method.extend(union.vectors.tolist())
        return 0

    union = Union(components, rows, draw.choice(["at-least", "at-most"]))
    exactrel.union(union, method=spy, order="lexicographic")
    assert given_to_method == sorted(given_to_method)
