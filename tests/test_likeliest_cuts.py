"""The likeliest ways to fail, from the search and from the listing."""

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
from problems import lattice

import exactrel
from exactrel import Arc, Network, Question
from exactrel.analyses import cuts
from exactrel.engine.run import OutOfTime
from exactrel.methods.cut_search import CutSearch

pytestmark = pytest.mark.filterwarnings("ignore::exactrel.Note")


def true_cuts(network):
    """Each maximal failing state's lowered components, and the probability of being below it."""
    works = state_test(network)
    ladders = {part.id: part.capacity for part in network.components}
    found = {}
    for state, _ in states(network.components):
        low = {name: x for name, x in state.items() if x < ladders[name].levels[-1]}
        raised = (
            state | {name: min(x for x in ladders[name].levels if x > level)}
            for name, level in low.items()
        )
        if not works(state) and all(map(works, raised)):
            chances = (ladders[name].between(0, level) for name, level in low.items())
            found[frozenset(low.items())] = math.prod(chances)
    return found


def only(way):
    """A network with its own `paths` has no judge, and so is always listed."""
    if way == "listing":
        return patch.object(CutSearch, "steps", lambda _: iter(()))
    listing = cuts._Hunt.list_all
    return patch.object(cuts._Hunt, "list_all", lambda h, s: h._steps or listing(h, s))


@settings(max_examples=30)
@given(
    mixed_networks, st.sampled_from(["search", "search", "listing"]), st.sampled_from([1, 3, 99])
)
def test_they_are_the_likeliest_of_the_definition(engine, network, way, first):
    truth = true_cuts(network)
    with only(way):
        found = exactrel.likeliest_cuts(network, first, engine=engine)
    assert [cut.fraction for cut in found] == sorted(truth.values(), reverse=True)[:first]
    assert all(truth[frozenset(cut.levels.items())] == cut.fraction for cut in found)
    assert all(cut.is_certain for cut in found)
    assert found.union == exactrel.vectors(network, cuts=True, first=first, engine=engine)


def test_a_lattice_whose_cuts_cannot_be_listed(kernel):
    """Each corner has a cut of two links and two of three. No other has fewer than four."""
    found = exactrel.likeliest_cuts(lattice(12, 12), 7)
    expected = [Fraction(1, 100)] * 2 + [Fraction(1, 1000)] * 4 + [Fraction(1, 10000)]
    assert [cut.fraction for cut in found] == expected
    assert found[-1].is_certain


def test_a_search_that_is_cut_short_says_so(kernel):
    steps = CutSearch.steps

    def until_four_passes(search):
        yield from islice(filter(None, steps(search)), 4)
        raise OutOfTime

    with patch.object(CutSearch, "steps", until_four_passes), only("search"):
        found = exactrel.likeliest_cuts(lattice(12, 12), 50)
    assert 2 <= len(found) < 50
    assert "missing has a probability of at most" in str(found)


def test_a_cut_that_is_shown_in_a_hurry_is_minimal_for_all_the_terminals(engine):
    """The first terminal is lost with a and b, but the second with a alone."""
    link = [0.9, 0.1]
    arcs = [Arc("a", "s", "far", link, 1), Arc("b", "s", "near", link, 1)]
    arcs.append(Arc("c", "far", "near", [0, 1], 1, directed=True))
    network = Network(arcs, question=Question("s", time=9, terminals=["near", "far"]))
    fill = CutSearch._fill

    def first_terminal_only(search, gaps, least):
        yield from fill(search, gaps, least)
        raise OutOfTime

    with patch.object(CutSearch, "_fill", first_terminal_only), only("search"):
        (cut,) = exactrel.likeliest_cuts(network, engine=engine)
    assert (cut.levels, cut.fraction) == ({"a": 0}, Fraction(9, 10))


def test_words(cli):
    _, out, _ = cli("vectors", "example:smart-meters", "--cuts", "--first", "3")
    assert "0.0004 radio-c (control - mast) carries at most 1 and risk duct strikes" in " ".join(
        out.split()
    )
    network = Network(
        [Arc("a", "s", "t", [0.1, 0.9], directed=True)],
        nodes=[exactrel.Node("t", 0.5)],
        question=Question("s", "t"),
    )
    words = [cut.words for cut in exactrel.likeliest_cuts(network)]
    assert words == ["node t is down", "a (s to t) is down"]


def test_the_json_is_a_union_file(cli, tmp_path):
    """The bridge's two likeliest cuts are at its ends, and share no link."""
    cli("vectors", "example:bridge", "--cuts", "--first", "2", "-o", tmp_path / "cuts.json")
    union = exactrel.load(tmp_path / "cuts.json")
    assert exactrel.union(union, exact=True).fraction == 1 - Fraction(99, 100) ** 2
    assert [cut["exact"] for cut in union.meta["cuts"]] == ["1/100"] * 2


def test_a_union_has_likeliest_cuts_too():
    union = exactrel.Union({"a": 0.9, "b": 0.5, "c": 0.8}, [["a", "b"], ["a", "c"]])
    found = exactrel.likeliest_cuts(union)
    assert [cut.words for cut in found] == ["a is at most 0", "b is at most 0 and c is at most 0"]


def test_the_likeliest_vectors(cli):
    _, out, _ = cli("vectors", "example:bridge", "--first", "2", "--json")
    assert [sum(vector) for vector in json.loads(out)["vectors"]] == [2, 2]
