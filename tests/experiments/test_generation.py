"""Seeded networks and vector sets, against the paper's recipe and networkx's paths."""

from __future__ import annotations

import math
from fractions import Fraction
from itertools import permutations
from pathlib import Path
from statistics import mean

import networkx as nx
import pytest
from batch_helpers import graph, path_figures, run

import exactrel
from exactrel.experiments.rules import PathMeans
from exactrel.solving.options import start_run

PAN_EUROPEAN = exactrel.load("example:pan-european")


@pytest.mark.parametrize("seed", range(3))
def test_the_question_follows_the_papers_rule(seed: int) -> None:
    for network in (
        exactrel.generate_network(11, 20, seed=seed),
        exactrel.generate_lattice(3, 4, seed=seed),
        exactrel.redraw(exactrel.load("example:smart-grid"), seed=seed),
    ):
        capacity, lead, cost = map(mean, path_figures(network))
        demand, time, budget = list(vars(network.question).values())[2:5]
        assert (demand, time) == (math.ceil(capacity), math.ceil(lead))
        assert budget == math.ceil(demand * cost)


def test_the_pan_european_network_has_the_papers_1274_paths() -> None:
    means = PathMeans(PAN_EUROPEAN, start_run({}))
    assert (means.paths.size, means.question()) == (1274, PAN_EUROPEAN.question)


def test_slack_scales_the_best_paths() -> None:
    network = exactrel.generate_lattice(3, slack="1.5")
    _, leads, costs = path_figures(network)
    assert network.question.time == min(leads) * 3 // 2
    assert network.question.budget == 20 * (min(costs) * 3 // 2)


@pytest.mark.parametrize(("nodes", "fewest", "most"), [(11, 15, 34), (30, 42, 52), (3, 3, 3)])
def test_sizes_and_arc_data_span_the_papers_ranges(nodes: int, fewest: int, most: int) -> None:
    networks = [exactrel.generate_network(nodes, seed=seed, slack=2) for seed in range(120)]
    assert {len(network.arcs) for network in networks} == set(range(fewest, most + 1))
    for links in map(graph, networks):
        assert len(links) == nodes and nx.is_biconnected(links)
    arcs = [arc for network in networks for arc in network.arcs]
    assert {arc.capacity.levels[-1] for arc in arcs} == set(range(10, 51))
    assert {arc.lead_time for arc in arcs} == set(range(5, 11))
    assert {arc.cost for arc in arcs} == set(range(5, 21))
    dead, *middle, _ = arcs[0].capacity.probabilities
    assert 0.01 <= float(dead) <= 0.05 and set(middle) == {Fraction("0.004")}


def test_a_seed_names_one_network() -> None:
    first, again, other = (exactrel.generate_network(12, seed=seed) for seed in (5, 5, 6))
    assert first == again and first.arcs != other.arcs


def test_a_redraw_keeps_the_topology() -> None:
    drawn = exactrel.redraw(PAN_EUROPEAN, levels="four", demand=400, budget="inf", sink="Rome")
    assert [(a.id, a.start, a.end) for a in drawn.arcs] == [
        (a.id, a.start, a.end) for a in PAN_EUROPEAN.arcs
    ]
    assert drawn.nodes == PAN_EUROPEAN.nodes
    assert {arc.capacity.levels for arc in drawn.arcs} == {(0, 10, 40, 100)}
    assert (drawn.question.sink, drawn.question.demand, drawn.question.budget) == (
        "Rome",
        400,
        None,
    )


def test_vector_sets_are_minimal_and_grow() -> None:
    few, every = (exactrel.generate_union(n, components=6, length=3).vectors for n in (5, 20))
    assert (every[:5] == few).all() and ((every > 0).sum(axis=1) == 3).all()
    assert not any((one <= other).all() for one, other in permutations(every, 2))


@pytest.mark.parametrize(
    "kind", ["network 11", "lattice 2 3 --slack 2", "redraw example:bridge", "union 7 --top 2"]
)
def test_each_command_writes_a_file_that_solves(kind: str, tmp_path: Path) -> None:
    assert run(f"generate {kind} --seed 4 -o {tmp_path / 'drawn.json'}") == 0
    drawn = exactrel.load(tmp_path / "drawn.json")
    assert drawn.name.endswith("seed-4") and exactrel.reliability(drawn).reliability > 0.5


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("network 2", "nodes is 2; give a whole number from 3"),
        ("network 5 --arcs 11", "from 5 to 10"),
        ("network 11 --levels for", "did you mean 'four'"),
        ("lattice 1", "number of arcs is 0"),
        ("lattice 3 --slack 0.5", "above 1"),
        ("union 21 --components 6 --length 3", "from 1 to 20"),
    ],
)
def test_bad_sizes_get_one_message(
    arguments: str, message: str, capsys: pytest.CaptureFixture[str]
) -> None:
    assert run(f"generate {arguments}") == 2
    assert message in capsys.readouterr().err
