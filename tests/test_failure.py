"""A union that is the event of failure gives every analysis as the network of its cuts does."""

import io
import json
from fractions import Fraction

import pytest

import exactrel
from exactrel import Arc, InputError, Network, Question, Union
from exactrel.methods.table import METHODS
from exactrel.model.answer import UNKNOWN

pytestmark = pytest.mark.filterwarnings("ignore::exactrel.Note")

DOWN = {"pump": Fraction(1, 10), "valve": Fraction(1, 5), "fire": Fraction(1, 4)}
UP = {name: 1 - chance for name, chance in DOWN.items()}
CUTS = [["pump", "valve"], ["fire"]]
R = Fraction(147, 200)  # (1 - 1/50) * 3/4
ENDS = {"pump": "sm", "valve": "sm", "fire": "mt"}
PLANT = Network(
    [Arc(name, *ENDS[name], [DOWN[name], UP[name]]) for name in DOWN], question=Question("s", "t")
)
either_sense = pytest.mark.parametrize(
    "union", [Union(DOWN, CUTS, failure=True), Union(UP, CUTS, "at-most", failure=True)]
)


def plug_in(union):
    return exactrel.union(union, exact=True).fraction


@either_sense
def test_every_method(union):
    for method in [*METHODS.keys() - {"frontier", "sampled-bounds"}, plug_in]:
        result = exactrel.union(union, method=method)
        assert result.lower <= R <= result.upper < result.lower + 0.02, method
    assert exactrel.compare(union).agree
    assert exactrel.union(union, exact=True).vectors == 2


@either_sense
def test_every_analysis(union):
    assert exactrel.verify(union, expect=R).verified
    assert sum(term.probability for term in exactrel.terms(union)) == R
    formula = exactrel.formula(union)
    assert formula.expression.subs(formula.values) == R
    assert exactrel.compile(union).unreliability() == pytest.approx(float(1 - R))
    assert exactrel.union(exactrel.vectors(union, cuts=True), exact=True).fraction == 1 - R
    cuts = exactrel.likeliest_cuts(union)
    assert [(list(cut.levels), cut.probability) for cut in cuts] == [
        (["fire"], Fraction(1, 4)),
        (["pump", "valve"], 0.02),
    ]


@either_sense
def test_importance_sets_a_component_failed(union, monkeypatch):
    expected = exactrel.importance(PLANT, exact=True).components
    assert expected["fire"].exact["risk_achievement"] == 1 / (1 - R)
    found = exactrel.importance(union, exact=True).components
    assert {k: own.exact for k, own in found.items()} == {
        k: own.exact for k, own in expected.items()
    }
    monkeypatch.setattr("exactrel.solving.planner.Planner.circuit_or_bounds", lambda *_: UNKNOWN)
    bounded = exactrel.importance(union, tolerance=1e-9)
    assert bounded.result.status == "bounded"
    for name, measures in bounded.components.items():
        for key, (low, high) in measures.bounds.items():
            assert low <= getattr(expected[name], key) <= high < low + 1e-6


def test_importance_of_sets_needs_a_choice_even_after_saving():
    union = Union(DOWN, CUTS)
    for given in (union, exactrel.load(io.StringIO(exactrel.dumps(union)))):
        with pytest.raises(InputError, match=r"failure=True.*failure=False"):
            exactrel.importance(given)
    assert exactrel.importance(union, failure=True).result.reliability == float(R)
    assert exactrel.importance(union, failure=False).result.reliability == float(1 - R)


@pytest.mark.parametrize(
    ("heading", "chances", "options", "expected"),
    [
        ("probability", DOWN, {"failure": True}, R),
        ("failure probability", DOWN, {"failure": True}, R),
        ("availability", UP, {"failure": True}, R),
        ("availability", UP, {"sense": "at-most"}, 1 - R),
        ("unavailability", DOWN, {"sense": "at-most"}, 1 - R),
        ("q", DOWN, {"failure": False}, 1 - (1 - UP["pump"] * UP["valve"]) * DOWN["fire"]),
        ("failure probability", DOWN, {}, None),
    ],
)
def test_the_heading_says_what_the_probabilities_are_of(heading, chances, options, expected):
    def load():
        table = io.StringIO("\n".join(f"{k},{p}" for k, p in [("name", heading), *chances.items()]))
        return exactrel.load(
            io.StringIO("pump valve\nfire"), sets=True, probabilities=table, **options
        )

    if expected is None:
        with pytest.raises(InputError, match=r"failure=True.*failure=False"):
            load()
    else:
        assert exactrel.union(load(), exact=True).fraction == expected


def test_our_own_cuts_read_back_as_cuts(cli, tmp_path):
    for name in ("c.csv", "c.tsv", "c.xlsx"):
        assert cli("vectors", "example:bridge", "--cuts", "-o", tmp_path / name)[0] == 0
        line = "union", tmp_path / name, "--probabilities", "example:bridge", "--json"
        assert json.loads(cli(*line)[1])["reliability"] == 0.02152
        assert json.loads(cli(*line, "--failure")[1])["reliability"] == 0.97848
    cuts = exactrel.vectors(PLANT, cuts=True)
    assert Union(PLANT.components, cuts.to_pandas()) == cuts
