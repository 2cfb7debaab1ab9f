"""The analyses, the commands and the messages, for terminals and shared risks."""

import json
from dataclasses import replace
from fractions import Fraction
from unittest.mock import patch

import pytest
from problems import lattice
from terminal_problems import LINK, complete, from_cuts

import exactrel
from exactrel import Arc, InputError, Network, Question, Risk
from exactrel.frontends.exposure import Exposure

pytestmark = pytest.mark.filterwarnings("ignore::exactrel.Note")

METERS = "example:smart-meters"


@pytest.mark.parametrize(
    ("method", "by_cuts"), [("frontier", False), ("bdd", False), ("bdd", True)]
)
def test_the_polynomial_of_a_triangle(method, by_cuts):
    with from_cuts(by_cuts):
        found = exactrel.formula(complete(3, "0.9"), common="p", method=method)
    assert str(found) == "-2*p**3 + 3*p**2"


def test_verify_beyond_a_proof(kernel):
    verification = exactrel.verify(lattice(5, 5, "1/2"), terminals="all")
    assert verification.verified and verification.exact == Fraction(10286937043, 2**40)
    assert any("too large" in what for what in verification.unchecked)


@pytest.mark.parametrize("asked", [{}, {"sink": "meter1"}, {"time": "inf"}])
def test_verify_catches_a_solver_that_forgets_the_risks(asked):
    network = exactrel.load(METERS)
    assert exactrel.verify(network, **asked).verified
    with patch.object(Exposure, "lifted", lambda _, vectors: vectors):
        assert not exactrel.verify(network, **asked).verified


def test_a_zero_names_the_terminals_out_of_reach():
    arcs = [Arc("a", "s", "near", LINK, 1), Arc("b", "near", "far", LINK, 5)]
    network = Network([*arcs, Arc("c", "x", "y", LINK)], question=Question("s", terminals="all"))
    assert exactrel.reliability(network).reason.startswith("terminals x, y are out of reach")
    late = exactrel.reliability(network, terminals=["near", "far"], time=3)
    assert late.reason.startswith("terminal far is out of reach") and "time of 7" in late.reason


def test_options_and_files_override_each_other(cli):
    def asked(*options):
        code, out, _ = cli("reliability", METERS, "--json", *options)
        assert code == 0
        question = json.loads(out)["question"]
        return question["sink"], question.get("terminals")

    assert asked() == (None, ["meter1", "meter2", "meter3", "meter4"])
    assert asked("--sink", "mast") == ("mast", None)
    assert asked("--terminal", "mast", "--terminal", "north") == (None, ["mast", "north"])
    assert asked("--all-terminals") == (None, "all")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (f"reliability {METERS} --terminal metre1", "did you mean 'meter1'"),
        (f"reliability {METERS} --terminal control", "nothing to reach"),
        (f"reliability {METERS} --terminal mast --sink north", "leave out --sink"),
        (f"reliability {METERS} --terminal mast --all-terminals", "leave out --terminal"),
        (f"reliability {METERS} --split -T inf", "--sink, or ask about one path with --no-split"),
        ("sweep example:data-centres --all-terminals --target 0.9", "--no-split"),
        (f"sweep {METERS} --all-pairs --all-terminals", "does not go with a run over pairs"),
        (f"generate redraw {METERS}", "--sink"),
    ],
)
def test_refusals(cli, arguments, words):
    code, _, error = cli(*arguments.split())
    assert code == 2 and words in error


def test_only_mere_connection_needs_no_source():
    network = complete(3, "0.9")
    assert str(exactrel.reliability(network).question) == "all nodes connected, d = 1"
    with pytest.raises(InputError, match="no source"):
        exactrel.reliability(network, time=5)
    with pytest.raises(InputError, match="no source"):
        exactrel.reliability(
            replace(network, arcs=[replace(a, directed=True) for a in network.arcs])
        )


@pytest.mark.parametrize(
    "command",
    [
        "vectors",
        "vectors --cuts",
        "importance",
        "sweep -T 11:12",
        "sweep --target 0.999",
        "sweep --to meter1",
        "verify",
        "terms -T 5",
        "compare -T 5 --timeout 1",
    ],
)
def test_commands_answer_in_each_form(cli, command):
    name, *options = command.split()
    for form in ([], ["--json"], ["--csv"]):
        code, out, _ = cli(name, METERS, *options, *form)
        assert code == 0 and out and "['" not in out


def test_risks_are_ranked_and_drawn(cli):
    network = exactrel.load(METERS)
    ranking = exactrel.importance(network)
    assert next(iter(ranking.components)) == "risk:duct"
    assert (list(ranking.risks), sorted(ranking.nodes)) == (["duct"], ["north", "south"])
    assert len(ranking.to_dict()["arcs"]) == len(network.arcs)
    risks = [Risk("<b>$x$ & co", "0.1", ["tie"], ["mast"]), *network.risks]
    drawing = exactrel.draw(replace(network, risks=risks))
    assert "risk &lt;b&gt;$x$ &amp; co" in drawing.to_dot()
    assert drawing.to_dot().count("(terminal)") == 4


def test_a_count_that_needs_too_long_a_list_does_not_advise_counting():
    with pytest.raises(exactrel.LimitError, match="can be counted only from a list"):
        exactrel.count_vectors(exactrel.load("example:bridge"), terminals="all", max_paths=1)
