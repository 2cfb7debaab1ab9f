"""`routes`, held to the definition of a delivery."""

import json
from dataclasses import replace
from fractions import Fraction
from unittest.mock import patch

import pytest
from definition import delivers, simple_paths, states
from hypothesis import given, settings
from hypothesis import strategies as st
from mixed_definition import mixed_networks, terminals_of
from problems import lattice, networks

import exactrel
from exactrel import InputError, LimitError
from exactrel.frontends.single_path import routes

pytestmark = pytest.mark.filterwarnings("ignore::exactrel.Note")

GRID = exactrel.load("example:smart-grid")


@settings(max_examples=40)
@given(networks)
def test_each_path_has_its_own_probability_or_a_reason(engine, network):
    question = network.question
    expected = {}
    for arcs, nodes in simple_paths(network, question):
        working = (
            chance
            for state, chance in states(network.components)
            if delivers(network, question, arcs, nodes, state)
        )
        figures = sum(arc.lead_time for arc in arcs), sum(arc.cost for arc in arcs), sum(working)
        expected[tuple(arc.id for arc in arcs), tuple(nodes)] = figures
    found = exactrel.routes(network, all=True, engine=engine)
    assert {(r.arcs, r.nodes): (r.lead_time, r.cost, r.fraction) for r in found} == expected
    assert len(found) == len(expected)
    assert [r.fraction for r in found] == sorted((r.fraction for r in found), reverse=True)
    assert all(bool(r.reason) != bool(r.fraction) for r in found)
    usable = [route for route in found if route.fraction]
    assert list(exactrel.routes(network, engine=engine)) == usable
    assert list(exactrel.routes(network, first=2, engine=engine)) == usable[:2]


@settings(max_examples=60)
@given(mixed_networks, st.integers(1, 4))
def test_the_search_finds_what_the_listing_ranks_first(network, first):
    listed = exactrel.routes(network, split=False)
    with patch.object(routes, "_LITTLE_EFFORT", -1):
        found = exactrel.routes(network, first=first, split=False)
    assert [route.fraction for route in found] == [route.fraction for route in listed][:first]
    assert len(set(found) & set(listed)) == len(found)


def test_the_search_tells_apart_chances_that_no_float_can():
    downs = [Fraction(n, 10**300) for n in (3, 1, 4, 2)]
    arcs = [exactrel.Arc(n, "s", "t", [down, 1 - down]) for n, down in enumerate(downs)]
    found = exactrel.routes(exactrel.Network(arcs), source="s", sink="t", first=2, max_paths=2)
    assert [route.arcs for route in found] == [("1",), ("3",)]


def test_the_likeliest_of_too_many(kernel):
    """From corner to corner, each of the shortest paths has 38 links."""
    found = exactrel.routes(lattice(20, 20), first=3)
    assert [route.fraction for route in found] == [Fraction(9, 10) ** 38] * 3
    assert found.usable is None and len(set(found)) == 3


def test_the_papers_nine_paths(cli):
    _, out, _ = cli("routes", "example:smart-grid", "--all", "--json")
    first, *others = json.loads(out)["routes"]
    assert (first["arcs"], first["capacity"], first["exact"]) == (["a1", "a6"], 3, "17/25")
    assert (first["lead_time"], first["cost"], first["total_cost"]) == (4, 3, 30)
    # The paper's filter passes four, of which three then lack the capacity.
    only_narrow = [r for r in others if r["reason"].startswith("too narrow")]
    assert (len(others), len(only_narrow)) == (8, 3)
    reasons = {" ".join(route["arcs"]): route["reason"] for route in others}
    assert reasons["a3 a8"] == "too costly: 60 is over b = 50"
    assert reasons["a2 a7"] == "too narrow: a2 carries at most 3"
    assert reasons["a3 a5 a7"].startswith("too slow")


def test_a_route_must_be_spared_by_each_risk_once():
    risks = [exactrel.Risk("duct", "1/2", ["a1", "a6"]), exactrel.Risk("far", "1/2", ["a8"])]
    (route,) = exactrel.routes(replace(GRID, risks=risks))
    assert route.fraction == Fraction(17, 50)


def test_each_terminal_has_its_routes():
    meters = exactrel.load("example:smart-meters")
    each = [exactrel.routes(meters, sink=sink) for sink in terminals_of(meters)[1]]
    assert set(exactrel.routes(meters)) == {route for own in each for route in own}


def test_with_no_route_it_says_what_would_do():
    assert "a time of 7" in str(exactrel.routes(GRID, time=3))


def test_refusals():
    with pytest.raises(InputError, match="split flow takes no single route"):
        exactrel.routes(exactrel.load("example:data-centres"))
    with pytest.raises(LimitError, match="leave out all=True"):
        exactrel.routes(GRID, all=True, max_paths=5)
