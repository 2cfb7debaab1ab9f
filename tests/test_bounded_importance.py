"""Importance within certified bounds, held to the definition."""

import json
import math
from fractions import Fraction
from itertools import islice
from unittest.mock import patch

import pytest
from definition import states
from hypothesis import given, settings
from hypothesis import strategies as st
from mixed_definition import mixed_networks, state_test
from problems import lattice, seeds, wide_union

import exactrel
from exactrel.analyses.ranking.bounding import Bounding
from exactrel.methods.cut_search import CutSearch
from exactrel.model.answer import UNKNOWN, Answer
from exactrel.solving.planner import Planner

pytestmark = pytest.mark.filterwarnings("ignore::exactrel.Note")


def with_no_circuit():
    return patch.object(Planner, "circuit_or_bounds", lambda *_: UNKNOWN)


def with_few_cuts(passes):
    steps = CutSearch.steps
    return patch.object(CutSearch, "steps", lambda own: islice(filter(None, steps(own)), passes))


def with_no_runs_of_their_own():
    return patch.object(Bounding, "_one_by_one", lambda _: None)


def true_measures(network):
    works = state_test(network)
    failing = [(state, p) for state, p in states(network.components) if not works(state)]
    failure = sum(p for _, p in failing)
    found = {}
    for part in network.components:
        ends = part.capacity.items()[0], part.capacity.items()[-1]
        low, top = (sum(p for s, p in failing if s[part.id] == x) / own for x, own in ends)
        found[part.id] = {"birnbaum": low - top, "gain": failure - top}
        if failure:
            found[part.id]["risk_achievement"] = low / failure
            found[part.id]["risk_reduction"] = failure / top if top else math.inf
    return found


def check(found, truth):
    assert found.result.status == "bounded"
    order = sorted((own["birnbaum"] for own in truth.values()), reverse=True)
    for name, own in truth.items():
        for measure, value in own.items():
            low, high = found.components[name].bounds[measure]
            assert low <= value <= high, (name, measure)
        best, worst = found.ranks[name]
        assert best <= order.index(own["birnbaum"]) + 1
        assert len(order) - order[::-1].index(own["birnbaum"]) <= worst


@settings(max_examples=40)
@given(mixed_networks, st.sampled_from([0, 1, 2, 3, 99]))
def test_any_number_of_cuts_gives_true_bounds(kernel, network, passes):
    with with_no_circuit(), with_few_cuts(passes), with_no_runs_of_their_own():
        found = exactrel.importance(network, tolerance=1e-9)
    check(found, true_measures(network))


@settings(max_examples=20)
@given(mixed_networks, st.sampled_from([0, 99]))
def test_the_bounds_come_within_the_tolerance(kernel, network, passes):
    with with_no_circuit(), with_few_cuts(passes):
        found = exactrel.importance(network, tolerance=1e-9)
    check(found, true_measures(network))
    spans = [measures.bounds["birnbaum"] for measures in found.components.values()]
    assert max(high - low for low, high in spans) <= 1e-9


@settings(max_examples=4)
@given(seeds, st.sampled_from(["at-least", "at-most"]))
def test_a_union_is_bounded_by_runs_for_each_component(kernel, draw, sense):
    drawn = wide_union(draw, 6, 7, 3)
    union = exactrel.Union(drawn.components, drawn.vectors, sense)
    exact = exactrel.importance(union, exact=True).components
    with with_no_circuit():
        found = exactrel.importance(union, tolerance=1e-9).components
    for name, measures in found.items():
        low, high = measures.bounds["birnbaum"]
        assert low <= Fraction(str(exact[name].exact["birnbaum"])) <= high <= low + 1e-9


def test_a_few_cuts_settle_the_first_ranks(kernel):
    """The sweep gives the exact values, by a way that shares nothing with the cuts."""
    grid = exactrel.changed(lattice(5, 5, "0.99"), settings={"0.availability": "0.9"})
    exact = exactrel.importance(grid, method="frontier").components
    with with_no_circuit(), with_no_runs_of_their_own():
        found = exactrel.importance(grid, tolerance=1e-4)
    for name, measures in found.components.items():
        low, high = measures.bounds["birnbaum"]
        assert low <= exact[name].birnbaum <= high <= low + 1e-4
    first = next(iter(exact))
    assert found.ranks[first] == (1, 1) and found.components[first].birnbaum is None


def test_bounds_are_labelled_in_every_format(cli, kernel):
    line = ["importance", "example:smart-grid", "-T", "9", "--tolerance", "1e-3"]
    with with_no_circuit():
        text, table, document = (cli(*line, *flag)[1] for flag in ([], ["--csv"], ["--json"]))
        drawing = cli("draw", *line[1:])[1]
    assert text.startswith("rank") and "certified bounds" in text and "certain" in text
    assert table.startswith("id,birnbaum_lower,birnbaum_upper,")
    arc = json.loads(document)["arcs"]["a1"]
    assert (arc["birnbaum"], arc["from"], len(arc["bounds"]["gain"])) == (None, "1", 2)
    assert "certified bounds on importance" in drawing


def test_a_tolerance_that_floats_cannot_show_is_not_said_to_be_reached(kernel):
    close = Answer.between(Fraction("0.97848"), Fraction("0.97848") + Fraction(1, 10**14))
    reached = exactrel.Result(close, "bdd", seconds={"vectors": 0, "union": 0})
    with (
        with_no_circuit(),
        with_few_cuts(0),
        with_no_runs_of_their_own(),
        patch.object(Bounding, "_solve", return_value=reached),
    ):
        found = exactrel.importance(exactrel.load("example:bridge"), tolerance=1e-20, timeout=60)
    assert found.result.reason == "the time ran out"


def test_a_small_problem_stays_exact_under_a_stop():
    found = exactrel.importance(exactrel.load("example:bridge"), tolerance=0.1, timeout=60)
    assert found.arcs["a3"].birnbaum == 0.0162
    assert (found.ranks["a3"], found.ranks["a1"]) == ((5, 5), (1, 4))


def test_ctrl_c_keeps_the_ranking_so_far(cli, kernel):
    with with_no_circuit(), patch.object(Bounding, "_one_by_one", side_effect=KeyboardInterrupt):
        code, out, _ = cli("importance", "example:bridge", "--tolerance", "1e-6")
    assert code == 130 and out.startswith("rank") and "interrupted" in out
