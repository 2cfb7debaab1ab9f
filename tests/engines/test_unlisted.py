"""The methods that list no paths: the frontier sweep, Monte Carlo and sampled bounds."""

import random
from dataclasses import replace
from fractions import Fraction
from math import comb

import pytest
from definition import holds, simple_paths, true_reliability
from hypothesis import given, settings
from problems import lattice, networks, unlimited_networks

import exactrel
from exactrel import Arc, Distribution, Network, Question
from exactrel.methods.monte_carlo import interval

LINK = Distribution.up_or_down("0.9")


@settings(max_examples=200)
@given(unlimited_networks)
def test_the_sweep_equals_the_definition(engine, network):
    result = exactrel.reliability(network, method="frontier", exact=True, engine=engine)
    assert (result.fraction, result.vectors) == (true_reliability(network), None)


@settings(max_examples=200)
@given(networks)
def test_auto_with_a_low_path_cap(engine, network):
    result = exactrel.reliability(network, max_paths=1, tolerance=1e-3, engine=engine)
    assert holds(result, true_reliability(network))
    assert result.upper - result.lower <= (1e-3 if result.status == "bounded" else 1e-15)


@given(networks)
def test_sampled_bounds_hold(engine, network):
    network = replace(network, paths=None)
    result = exactrel.reliability(network, method="sampled-bounds", tolerance=0.01, engine=engine)
    assert result.status == "bounded" and holds(result, true_reliability(network))


@pytest.mark.parametrize(("side", "published"), [(6, 0.975644995285163), (8, 0.9756612644820717)])
def test_lattices_agree_with_graphillion(kernel, side, published):
    result = exactrel.reliability(lattice(side, side))
    assert (result.method, result.reliability) == ("frontier", pytest.approx(published, rel=1e-14))


def test_loose_limits_are_swept_and_tight_ones_are_not(kernel):
    network = lattice(5, 5, lead_time=1, cost=1)
    loose = exactrel.reliability(network, time=25, budget=24, max_paths=50)
    assert (loose.method, loose.reliability) == (
        "frontier",
        exactrel.reliability(network).reliability,
    )
    tight = exactrel.reliability(network, time=24, max_paths=50, tolerance=0.1)
    assert (tight.method, tight.reason) == ("sampled-bounds", "the tolerance was reached")


def test_shuffling_changes_neither_value_nor_much_work(kernel):
    network, draw = lattice(7, 7), random.Random(0)
    plain = exactrel.reliability(network)
    for _ in range(4):
        name = dict(zip(network.node_ids, draw.sample(range(999), 49), strict=True))
        arcs = [replace(a, start=name[a.end], end=name[a.start]) for a in network.arcs]
        draw.shuffle(arcs)
        shuffled = exactrel.reliability(Network(arcs), source=name["(0, 0)"], sink=name["(6, 6)"])
        assert shuffled.reliability == plain.reliability
        assert shuffled.work["gates"] < 2 * plain.work["gates"]


def test_a_ladder_takes_linear_work(kernel):
    short, long = (exactrel.reliability(lattice(2, n)).work["gates"] for n in (100, 1000))
    assert long < 11 * short


def test_a_frontier_of_over_fifteen_nodes(kernel):
    """Sure links between two layers of 17 leave only the layers' outer links to fail."""
    arcs = [Arc(f"s{n}", "s", f"u{n}", LINK, directed=True) for n in range(17)]
    arcs += [Arc(f"{m}-{n}", f"u{m}", f"v{n}", {1: 1}) for m in range(17) for n in range(17)]
    arcs += [Arc(f"t{n}", f"v{n}", "t", LINK, directed=True) for n in range(17)]
    result = exactrel.reliability(Network(arcs, question=Question("s", "t")), exact=True)
    assert result.fraction == (1 - Fraction(1, 10**17)) ** 2 and result.work["frontier"] > 15


@settings(max_examples=40)
@given(networks)
def test_searching_and_listing_judge_every_sample_alike(engine, network):
    network = replace(network, paths=None)
    listed = [[arc.id for arc in arcs] for arcs, _ in simple_paths(network, network.question)]
    searched, looked_up = (
        exactrel.reliability(problem, method="monte-carlo", samples=500, seed=7, engine=engine)
        for problem in (network, replace(network, paths=listed))
    )
    assert searched.work["failures"] == looked_up.work["failures"]
    assert abs(searched.reliability - true_reliability(network)) < 0.12


def test_the_interval_holds_about_99_times_in_100():
    bridge = exactrel.load("example:bridge")
    runs = [
        exactrel.reliability(bridge, method="monte-carlo", samples=2000, seed=n) for n in range(100)
    ]
    assert sum(holds(run, Fraction("0.97848")) for run in runs) >= 96
    assert len({run.reliability for run in runs}) > 10
    assert {run.status for run in runs} == {"estimated"}


@pytest.mark.parametrize("successes", [0, 1, 17, 39, 40])
def test_the_interval_leaves_half_a_percent_in_each_tail(successes):
    def at_most(count, chance):
        return sum(comb(40, k) * chance**k * (1 - chance) ** (40 - k) for k in range(count + 1))

    low, high = interval(successes, 40)
    assert high == 1 if successes == 40 else 0.00499 < at_most(successes, high) <= 0.005
    assert low == 0 if successes == 0 else 0.00499 < 1 - at_most(successes - 1, low) <= 0.005
