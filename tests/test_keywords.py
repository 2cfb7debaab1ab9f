"""Messages speak their reader's language, and a keyword is honoured or refused."""

import json
from fractions import Fraction

import pytest

import exactrel
from exactrel import Arc, InputError, Node, Union

BRIDGE = exactrel.load("example:bridge")
GRID = exactrel.load("example:smart-grid")


@pytest.mark.parametrize(
    ("keywords", "flags", "in_python", "in_a_shell"),
    [
        ({"threads": 0}, "--threads 0", "threads is 0", "--threads is 0"),
        ({"max_paths": 0}, "--max-paths 0", "max_paths is 0", "--max-paths is 0"),
        ({"method": "frontier"}, "-m frontier", "use method='auto'", "use --method auto"),
        (
            {"method": "monte-carlo", "exact": True},
            "-m monte-carlo --exact",
            "drop exact=True",
            "drop --exact",
        ),
    ],
)
def test_one_fault_in_two_languages(cli, keywords, flags, in_python, in_a_shell):
    assert in_a_shell in cli("reliability", "example:smart-grid", *flags.split())[2]
    with pytest.raises(InputError, match=in_python) as refusal:
        exactrel.reliability(GRID, **keywords)
    assert "--" not in str(refusal.value)


@pytest.mark.parametrize(
    ("table", "advice"),
    [
        ("from,to,availability,my cost\nA,B,0.9,3", "--column 'cost=my cost'"),
        ("a,b,availability\nA,B,0.9", "--column from=HEADING --column to=HEADING"),
        ("from,to,availability\nA,B,0.9\nB,A,0.9", "add --directed"),
    ],
)
def test_the_readers_advise_flags_in_a_shell(cli, tmp_path, table, advice):
    (tmp_path / "net.csv").write_text(table)
    _, _, err = cli("reliability", tmp_path / "net.csv", "--source", "A", "--sink", "B", "-b", 5)
    assert advice in err


def test_a_users_text_is_never_respelt(cli):
    _, _, err = cli("reliability", "example:bridge", "--sink", "max_memory")
    assert "unknown node 'max_memory'" in err


def test_a_worker_words_its_reasons_for_the_shell(cli):
    line = "sweep example:smart-grid --to 5 -T 14 -b 90 -m bdd --max-paths 1 --jobs 2 --json"
    _, out, _ = cli(*line.split())
    assert all("raise --max-paths" in point["reason"] for point in json.loads(out)["points"])


def test_an_arc_or_a_node_names_itself():
    with pytest.raises(InputError, match=r"^arc fibre: the probabilities sum to 0.9"):
        Arc("fibre", "A", "B", [0.1, 0.8])
    with pytest.raises(InputError, match=r"^arc 7: cost is -1"):
        Arc(7, "A", "B", [0.1, 0.9], cost=-1)
    with pytest.raises(InputError, match=r"^node B: availability is 2"):
        Node("B", availability=2)


def test_a_file_names_a_faulty_arc_once(tmp_path):
    arc = {"id": "fibre", "from": "A", "to": "B", "capacity": [0.1, 0.9], "cost": -1}
    (tmp_path / "net.json").write_text(json.dumps({"arcs": [arc]}))
    with pytest.raises(InputError, match=r"net.json: arc fibre: cost is -1"):
        exactrel.load(tmp_path / "net.json")


def draw_diagram(network, **keywords):
    return exactrel.draw(network, diagram=True, **keywords)


@pytest.mark.parametrize("method", ["rsdp", "hybrid", "enumeration", "sampled-bounds"])
@pytest.mark.parametrize(
    "function", [exactrel.compile, exactrel.formula, exactrel.terms, draw_diagram]
)
def test_a_method_whose_gates_would_be_misread_is_refused(function, method):
    with pytest.raises(InputError, match=f"^{method} makes .*bdd, ordered, frontier"):
        function(BRIDGE, method=method)


@pytest.mark.parametrize("method", ["auto", "bdd", "frontier"])
def test_the_other_methods_give_the_bridges_value(method):
    assert exactrel.compile(BRIDGE, method=method).unreliability() == pytest.approx(0.02152)
    terms = exactrel.terms(BRIDGE, method=method)
    assert sum(term.probability for term in terms) == Fraction("0.97848")
    formula = exactrel.formula(BRIDGE, method=method)
    assert formula.expression.subs(formula.values) == Fraction("0.97848")


@pytest.mark.parametrize(
    ("function", "keywords"),
    [
        (exactrel.compile, {"exact": True}),
        (exactrel.compile, {"tolerance": 0.1}),
        (exactrel.formula, {"samples": 10}),
        (exactrel.terms, {"tolerance": 0.1}),
        (exactrel.verify, {"tolerance": 0.1}),
        (exactrel.draw, {"samples": 10}),
        (exactrel.vectors, {"method": "rsdp"}),
        (exactrel.vectors, {"order": "shortest"}),
        (exactrel.experiment_pan_european, {"demand": 3}),
    ],
)
def test_a_keyword_that_cannot_be_honoured_is_refused(function, keywords):
    (keyword,) = keywords
    with pytest.raises(InputError, match=f"{keyword}.*leave it out|leave out {keyword}"):
        function(BRIDGE, **keywords)


def test_verify_needs_an_exact_method():
    with pytest.raises(InputError, match="no exact value"):
        exactrel.verify(BRIDGE, method="sampled-bounds")


def test_a_sense_cannot_overrule_a_unions_own():
    with pytest.raises(InputError, match="sense is for matrices"):
        exactrel.union(Union([[0.25, 0.75]], [[0]]), sense="at-most")
    assert (
        exactrel.union(Union([[0.25, 0.75]], [[0]], "at-most"), None, "at-most").reliability == 0.25
    )


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("-d -1", "the demand is -1; it must be more than 0"),
        ("-m bdd --max-memory 4", "--max-memory 4 counts bytes; give a unit, as in 4GB"),
        ("-m frontier -T inf -b inf --max-memory 4", "more than 4 bytes of memory"),
    ],
)
def test_a_refused_number_is_explained_in_its_own_terms(cli, flags, message):
    assert message in cli("reliability", "example:smart-grid", *flags.split())[2]
