"""Terminals and shared risks, held to a brute force and to published values."""

from dataclasses import replace
from fractions import Fraction

import pytest
from definition import holds
from hypothesis import given, settings
from hypothesis import strategies as st
from mixed_definition import (
    backbones,
    mixed_networks,
    mixed_truth,
    unlimited_mixed_networks,
)
from problems import lattice
from sweeping import assert_same_sweeps
from terminal_problems import ALL, LINK, complete, from_cuts

import exactrel
from exactrel import Arc, Distribution, Network, Node, Question, Risk


def with_failing_nodes(network):
    return replace(network, nodes=[Node(node, "0.9") for node in network.node_ids])


@settings(max_examples=70)
@given(mixed_networks, st.booleans())
def test_every_mixture_equals_the_definition(engine, network, by_cuts):
    truth = mixed_truth(network)
    with from_cuts(by_cuts):
        for method in ("auto", "hybrid", "bdd", "rsdp", "ordered", "enumeration", "state-space"):
            result = exactrel.reliability(network, method=method, exact=True, engine=engine)
            assert result.fraction == truth.reliability
        vectors = exactrel.vectors(network, engine=engine)
        cuts = exactrel.vectors(network, cuts=True, engine=engine)
        assert exactrel.count_vectors(network, engine=engine) == len(vectors)
    assert bool(result.reason) == (not truth.reliability)
    assert truth.states_of(cuts) == sorted(truth.maximal)
    assert exactrel.union(vectors, exact=True).fraction == truth.reliability
    assert truth.states_of(vectors) == sorted(truth.minimal)


@settings(max_examples=70)
@given(unlimited_mixed_networks)
def test_the_sweep_equals_the_definition(engine, network):
    truth = mixed_truth(network).reliability
    how = {"method": "frontier", "engine": engine}
    assert exactrel.reliability(network, exact=True, **how).fraction == truth
    assert exactrel.importance(network, exact=True, **how).result.fraction == truth
    result = exactrel.reliability(network, **how)
    assert (result.reliability, result.unreliability) == (float(truth), float(1 - truth))


@settings(max_examples=25)
@given(mixed_networks, st.booleans())
def test_bounds_and_estimates_hold(engine, network, by_cuts):
    truth = mixed_truth(network).reliability
    with from_cuts(by_cuts):
        for method in ["bdd"] + ["sampled-bounds"] * (network.paths is None):
            result = exactrel.reliability(network, method=method, tolerance=1e-6, engine=engine)
            assert holds(result, truth) and result.upper - result.lower <= 1e-6
        estimate = exactrel.reliability(network, method="monte-carlo", samples=2000, engine=engine)
    assert abs(estimate.reliability - truth) < 0.06


@settings(max_examples=50)
@given(backbones)
def test_reductions_and_the_kernel_change_nothing(kernel, network):
    assert_same_sweeps(network)
    reduced = exactrel.reliability(network, method="frontier", exact=True).fraction
    assert exactrel.importance(network, method="frontier", exact=True).result.fraction == reduced
    assert exactrel.reliability(network, method="hybrid", exact=True).fraction == reduced


@pytest.mark.parametrize("directed", [False, True])
def test_a_frontier_of_over_sixteen_nodes(kernel, directed):
    """Sure links join two layers of 18. Only the five links from the source can fail."""
    arcs = [Arc(f"s{n}", "s", "hub", LINK) for n in range(5)]
    arcs += [Arc(f"h{n}", "hub", f"u{n}", {1: 1}) for n in range(18)]
    pairs = [(m, n) for m in range(18) for n in range(18)]
    arcs += [Arc(f"{m}-{n}", f"u{m}", f"v{n}", {1: 1}, directed=directed) for m, n in pairs]
    network = Network(arcs, question=Question("s", terminals=[f"v{n}" for n in range(17)]))
    result = exactrel.reliability(network, method="frontier", exact=True)
    assert result.fraction == 1 - Fraction(1, 10**5) and result.work["frontier"] > 16


# OEIS A359992 and A001187 count the connected spanning subgraphs.
@pytest.mark.parametrize(
    ("network", "count"),
    [
        *zip(
            (lattice(n, n, "1/2") for n in range(2, 6)), (5, 431, 555195, 10286937043), strict=True
        ),
        *zip((complete(n, "1/2") for n in range(3, 7)), (4, 38, 728, 26704), strict=True),
    ],
)
def test_published_counts(engine, network, count):
    result = exactrel.reliability(network, terminals="all", exact=True, engine=engine)
    assert result.fraction == Fraction(count, 2 ** len(network.arcs))


def test_the_published_lattice_with_failing_nodes_needs_little_memory(kernel):
    result = exactrel.reliability(with_failing_nodes(lattice(10, 10)), max_memory="40MB")
    assert (round(result.reliability, 6), result.method) == (0.714299, "frontier")  # Wu and Sun.


def test_a_long_lattice_takes_linear_work_in_flat_memory(kernel):
    short, long = (
        exactrel.reliability(with_failing_nodes(lattice(6, n)), method="frontier", max_memory="1MB")
        for n in (40, 400)
    )
    assert long.work["states"] < 12 * short.work["states"]


def test_the_vectors_are_the_spanning_trees(kernel):
    assert len(exactrel.vectors(complete(6, "0.9"))) == 6**4  # Cayley's formula.
    assert exactrel.count_vectors(lattice(4, 4), terminals="all") == 100352  # OEIS A007341.


def test_chains_and_spurs_add_no_states(kernel):
    grid = lattice(6, 6)
    arcs = []
    for arc in grid.arcs:
        nodes = [arc.start, *(f"{arc.id}.{n}" for n in range(9)), arc.end]
        arcs += [Arc(f"{arc.id}-{n}", nodes[n], nodes[n + 1], LINK) for n in range(10)]
        arcs += [Arc(f"{arc.id}-{n}-spur", nodes[n], f"{arc.id}.{n}.end", LINK) for n in range(10)]
    plain = exactrel.reliability(grid, terminals="all")
    long = exactrel.reliability(Network(arcs, question=ALL))
    assert long.work["states"] < 1.5 * plain.work["states"] + len(arcs)


def test_a_ring_and_a_tree_by_hand(kernel):
    count = 2000
    up = Fraction(9, 10)
    ring = Network([Arc(n, n, (n + 1) % count, LINK) for n in range(count)], question=ALL)
    truth = up**count + count * up ** (count - 1) * (1 - up)
    assert exactrel.reliability(ring, exact=True).fraction == truth
    assert exactrel.reliability(ring).reliability == float(truth)
    tree = Network([Arc(n, (n - 1) // 2, n, LINK) for n in range(1, count)], question=ALL)
    ranking = exactrel.importance(tree)
    assert ranking.arcs["7"].birnbaum == float(up ** (count - 2))


def test_a_tiny_unreliability_keeps_its_digits(kernel):
    down = Fraction(1, 10**100)
    result = exactrel.reliability(complete(3, 1 - down), method="frontier")
    assert result.unreliability == float(3 * down**2 * (1 - down) + down**3)


def test_a_value_halfway_between_two_floats_is_settled_exactly(kernel):
    halfway = Fraction(1, 2) + Fraction(1, 2**54)
    arcs = [
        Arc("a", 1, 2, Distribution.up_or_down(halfway * Fraction(10, 7))),
        Arc("b", 2, 3, Distribution.up_or_down("0.7")),
    ]
    result = exactrel.reliability(Network(arcs, question=ALL), method="frontier")
    assert (result.reliability, result.lower < halfway < result.upper) == (0.5, True)


def test_every_city_under_limits(kernel):
    network = exactrel.load("example:pan-european")
    asked = {"source": "Frankfurt", "terminals": "all", "time": 50, "budget": 850}
    result = exactrel.reliability(network, **asked)
    assert result.vectors is None and result.work["cuts"] > 1000
    sampled = exactrel.reliability(network, method="sampled-bounds", tolerance=1e-3, **asked)
    estimate = exactrel.reliability(network, method="monte-carlo", **asked)
    for other in (sampled, estimate):
        assert other.lower <= result.reliability <= other.upper


def test_a_few_terminals_need_neither_product_nor_cuts(kernel):
    network = exactrel.load("example:pan-european")
    asked = {"terminals": ["Rome", "Oslo", "Madrid"], "time": 75}
    result = exactrel.reliability(network, method="hybrid", exact=True, **asked)
    assert result.work["unions"] == 7
    assert (
        result.fraction
        == exactrel.reliability(network, method="ordered", exact=True, **asked).fraction
    )


def test_two_fibres_in_one_duct(engine):
    fibre = Distribution.up_or_down("0.999")
    arcs = [Arc("a", "s", "t", fibre), Arc("b", "s", "t", fibre)]
    network = Network(arcs, question=Question("s", "t"), risks=[Risk("duct", "0.001", ["a", "b"])])
    result = exactrel.reliability(network, exact=True, engine=engine)
    assert result.fraction == Fraction(999, 1000) * (1 - Fraction(1, 10**6))
    vectors = exactrel.vectors(network, engine=engine)
    assert [part.id for part in vectors.components] == ["a", "b", "risk:duct"]
    assert vectors.vectors.tolist() == [[1, 0, 1], [0, 1, 1]]


def test_risks_to_spurs_add_no_states(kernel):
    grid = lattice(6, 6)
    spurs = [Arc(f"spur{arc.id}", arc.start, f"end{arc.id}", LINK) for arc in grid.arcs]
    risks = [Risk(arc.id, "0.01", [arc.id, f"spur{arc.id}"]) for arc in grid.arcs]
    plain = exactrel.reliability(grid, terminals="all", exact=True)
    result = exactrel.reliability(
        Network([*grid.arcs, *spurs], question=ALL, risks=risks), exact=True
    )
    assert result.fraction == plain.fraction * Fraction(891, 1000) ** len(spurs)
    assert result.work["states"] < 1.5 * plain.work["states"]


def test_a_few_risks_that_overlap_in_every_way(kernel):
    """Arc n is under the risks that are the binary digits of n, so any spared one leaves a way."""
    arcs = [Arc(n, "s", "t", {1: 1}) for n in range(1, 256)]
    risks = [Risk(k, "1/2", [n for n in range(256) if n >> k & 1]) for k in range(8)]
    network = Network(arcs, question=Question("s", "t"), risks=risks)
    assert exactrel.reliability(network, method="frontier").unreliability == 1 / 256


def test_too_many_open_risks_leave_the_work_to_other_methods(kernel):
    arcs = [Arc(n, "s", "t", {1: 1}) for n in range(71)]
    risks = [Risk(n, "0.01", [0, n]) for n in range(1, 71)]
    network = Network(arcs, question=Question("s", "t"), risks=risks)
    truth = 1 - Fraction(1, 100**70)
    assert exactrel.reliability(network, exact=True).fraction == truth
    with pytest.raises(exactrel.LimitError, match="more than 64 risks"):
        exactrel.reliability(network, method="frontier")
