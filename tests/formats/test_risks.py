"""Terminals and shared risks in network files, tables and workbooks."""

import json
from fractions import Fraction

import openpyxl
import pytest

import exactrel
from exactrel import InputError, Note, Risk

ARCS = [
    ["id", "from", "to", "availability", "Shared risks"],
    ["a", "s", "t", 0.9, "north duct; storm"],
    ["b", "s", "t", 0.9, "north duct"],
    ["c", "t", "u", 0.9, ""],
]
CHANCES = [["risk", "probability"], ["north duct", 0.001], ["storm", 0.25]]
RISKS = (Risk("north duct", "0.001", ["a", "b"]), Risk("storm", "1/4", ["a"]))


def written(path, rows):
    path.write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
    return path


def workbook(path, **sheets):
    book = openpyxl.Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def network_file(path, **keys):
    arcs = [{"id": "a1", "from": "s", "to": "t", "capacity": [0.1, 0.9]}]
    path.write_text(json.dumps({"arcs": arcs, **keys}))
    return path


@pytest.mark.filterwarnings("ignore::exactrel.Note")
def test_a_network_comes_back_whole(tmp_path):
    network = exactrel.load("example:smart-meters")
    exactrel.save(network, tmp_path / "copy.json")
    assert exactrel.load(tmp_path / "copy.json") == network
    again = exactrel.from_networkx(exactrel.to_networkx(network))
    assert (again.risks, again.question) == (network.risks, network.question)
    exactrel.save(exactrel.vectors(network), tmp_path / "vectors.json")
    assert exactrel.load(tmp_path / "vectors.json").question == network.question


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"risks": [{"id": "duct", "probability": 0.1, "arcs": ["a9"]}]}, "duct: unknown arc 'a9'"),
        ({"risks": [{"probability": 0.1, "nodes": ["x"]}]}, "risk r1: unknown node 'x'"),
        ({"risks": [{"id": "duct", "probability": 1.5, "arcs": ["a1"]}]}, "risk duct: probability"),
        ({"risks": [{"id": "duct", "probability": -1, "arcs": ["a1"]}]}, "risk duct: probability"),
        ({"risks": [{"id": "duct", "arcs": ["a1"]}]}, "'probability' is missing"),
        ({"risks": [{"id": "duct", "probability": 0.1}]}, "takes nothing down"),
        ({"risks": [{"id": "duct", "probability": 0.1, "arcs": "a1"}]}, "must be a list"),
        ({"risks": [{"id": "duct", "probability": 0.1, "arcs": ["a1"]}] * 2}, "duplicate risk"),
        ({"terminals": "t"}, "give a list of nodes"),
        ({"terminals": []}, "terminals is empty"),
        ({"terminals": ["x"]}, "terminals: unknown node 'x'"),
    ],
)
def test_bad_network_files(tmp_path, keys, words):
    with pytest.raises(InputError, match=f"net.json: .*{words}"):
        exactrel.load(network_file(tmp_path / "net.json", **keys))


def test_a_second_table(tmp_path):
    arcs = written(tmp_path / "arcs.csv", ARCS)
    assert exactrel.load(arcs, risks=written(tmp_path / "risks.csv", CHANCES)).risks == RISKS
    assert {risk.probability for risk in exactrel.load(arcs, risks="0.5").risks} == {Fraction(1, 2)}
    spared = [["risk", "availability"], ["north duct", "99.9%"], ["storm", "75%"]]
    assert exactrel.load(arcs, risks=written(tmp_path / "spared.csv", spared)).risks == RISKS


def test_the_second_table_may_list_members(tmp_path):
    rows = [[*row, nodes] for row, nodes in zip(CHANCES, ["nodes", "", "u"], strict=True)]
    risks = written(tmp_path / "r.csv", rows)
    network = exactrel.load(written(tmp_path / "a.csv", ARCS), risks=risks)
    assert network.risks == (RISKS[0], Risk("storm", "1/4", ["a"], ["u"]))
    risks = written(risks, [["risk", "arcs", "probability"], ["", "", "(%)"], ["duct", "a1", 5]])
    network = exactrel.load(network_file(tmp_path / "n.json"), risks=risks)
    assert network.risks == (Risk("duct", "1/20", ["a1"]),)


def test_a_long_table_names_its_risks_once(tmp_path):
    rows = [["id", "from", "to", "capacity", "probability", "srlg"], ["a", "s", "t", 0, 0.5, "1 2"]]
    arcs = written(tmp_path / "arcs.csv", [*rows, ["", "", "", 2, 0.5, ""]])
    chances = written(tmp_path / "risks.csv", [["srlg", "p"], [1, 0.1], [2, 0.2], [3, 0.3]])
    with pytest.warns(Note, match="no arc is under these risks: 3"):
        risks = exactrel.load(arcs, risks=chances).risks
    assert risks == (Risk(1, "0.1", ["a"]), Risk(2, "0.2", ["a"]))


@pytest.mark.filterwarnings("ignore::exactrel.Note")
def test_a_second_sheet(tmp_path):
    assert exactrel.load(workbook(tmp_path / "a.xlsx", Links=ARCS, Risks=CHANCES)).risks == RISKS
    other = workbook(tmp_path / "b.xlsx", Hazards=CHANCES, Links=ARCS)
    assert exactrel.load(other, risks="hazards").risks == RISKS
    assert exactrel.load(tmp_path / "a.xlsx", columns={"risks": ""}).risks == ()


def test_a_column_of_risks_without_probabilities_is_refused(tmp_path, cli):
    code, _, error = cli("reliability", written(tmp_path / "arcs.csv", ARCS), "--all-terminals")
    assert code == 2 and "--risks" in error and "--column risks=" in error
    assert (
        cli("reliability", tmp_path / "arcs.csv", "--all-terminals", "--column", "risks=")[0] == 0
    )


@pytest.mark.parametrize(
    ("arcs", "chances", "words"),
    [
        (ARCS, CHANCES[:2], "the risks of arc a: unknown risk 'storm'"),
        (ARCS, [*CHANCES[:2], ["storm", 2]], "risks.csv: row 3, column 'probability'"),
        ([row[:4] for row in ARCS], CHANCES, "no column names the arcs' risks"),
    ],
)
def test_bad_tables(tmp_path, arcs, chances, words):
    risks = written(tmp_path / "risks.csv", chances)
    with pytest.raises(InputError, match=words):
        exactrel.load(written(tmp_path / "arcs.csv", arcs), risks=risks)


def test_a_table_refuses_to_lose_the_risks(tmp_path):
    network = exactrel.load(written(tmp_path / "arcs.csv", ARCS), risks=0.1)
    with pytest.raises(InputError, match="cannot hold shared risks"):
        exactrel.save(network, tmp_path / "copy.csv")


def test_a_polynomial_leaves_each_risk_its_own_probability(tmp_path):
    network = exactrel.load(written(tmp_path / "arcs.csv", ARCS), risks="1/3")
    polynomial = exactrel.formula(network, source="s", sink="t", common="p").expression
    # The duct is spared, and then b is up or, if the storm spares it, a: 2/3 (p + (1 - p) 2p/3).
    assert str(polynomial) == "-4*p**2/9 + 10*p/9"
