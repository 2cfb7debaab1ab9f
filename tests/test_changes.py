"""A network that is changed for one run."""

import io
import json
from dataclasses import replace
from fractions import Fraction

import pytest

import exactrel
from exactrel import Arc, InputError, Network, Node, Note, Question, Risk, changed

pytestmark = pytest.mark.filterwarnings("ignore::exactrel.Note")

HALF = [0.5, 0.5]
# s - m - t beside s - t. The middle node is up with 1/2, and the duct holds `direct`.
TRIANGLE = Network(
    [Arc("in", "s", "m", HALF), Arc("out", "m", "t", HALF), Arc("direct", "s", "t", HALF)],
    nodes=[Node("m", availability=0.5)],
    risks=[Risk("duct", 0.5, ["direct"])],
    question=Question("s", "t"),
)


def exact(network, **keywords):
    return exactrel.reliability(network, exact=True, **keywords).fraction


def either(*chances):
    missed = Fraction(1)
    for chance in chances:
        missed *= 1 - Fraction(chance)
    return 1 - missed


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, either("1/8", "1/4")),
        ({"without": "direct"}, "1/8"),
        ({"without": ["node:m"]}, "1/4"),
        ({"without": "risk:duct"}, either("1/8", "1/2")),
        ({"without": ["in", "out"]}, "1/4"),
        ({"without": ["in", "direct"]}, 0),
        ({"without": ["in", "out", "direct"]}, 0),
        ({"without": "node:t"}, 0),
        ({"settings": {"in.availability": 1}}, either("1/4", "1/4")),
        ({"settings": {"in.capacity": "0:0.9,7:0.1"}}, either("1/40", "1/4")),
        ({"settings": {"node:m.availability": "100%"}}, either("1/4", "1/4")),
        ({"settings": {"node:s.availability": 0.5}}, either("1/8", "1/4") / 2),
        ({"settings": {"node:m.capacity": {0: 1}}}, "1/4"),
        ({"settings": {"risk:duct.probability": 1}}, "1/8"),
        ({"overlay": Network([Arc("new", "s", "t", HALF)])}, either("1/8", "1/4", "1/2")),
        ({"overlay": Network([Arc("direct", "s", "t", [0, 1])])}, either("1/8", "1/2")),
    ],
)
def test_values_by_hand(changes, expected):
    assert exact(changed(TRIANGLE, **changes)) == Fraction(expected)


def test_a_node_that_loses_its_arcs_must_still_be_reached_unless_it_is_removed():
    assert exact(changed(TRIANGLE, without=["in", "out"]), terminals="all") == 0
    assert exact(changed(TRIANGLE, without="node:m"), terminals="all") == Fraction(1, 4)


def test_availability_keeps_the_proportions_of_the_levels():
    network = Network([Arc("a", 1, 2, [0.2, 0.2, 0.6])])
    assert changed(network, settings={"a.availability": 0.8}) == network
    with pytest.warns(Note, match="proportions"):
        (arc,) = changed(network, settings={"a.availability": 0.4}).arcs
    assert arc.capacity == exactrel.Distribution([0.6, 0.1, 0.3])


def test_one_number_is_the_capacity_of_an_arc_that_is_up():
    other = changed(TRIANGLE, settings={"in.capacity": "10", "in.availability": 0.9})
    assert other.arcs[0].capacity == exactrel.Distribution({0: 0.1, 10: 0.9})


def test_the_networks_own_paths_lose_those_through_a_removed_arc():
    network = Network(TRIANGLE.arcs, paths=[["in", "out"], ["direct"]], question=TRIANGLE.question)
    assert exact(changed(network, without="direct")) == Fraction(1, 4)
    assert exact(changed(network, without=["direct", "in"])) == 0


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("n.csv", "from,to,availability\n0,3,0.5", either("0.97848", 0.5)),
        ("n.json", '{"arcs": [{"from": 0, "to": 3, "capacity": [1, 0]}]}', "0.97848"),
        ("n.json", '{"nodes": [{"id": 3, "availability": 0.5}]}', "0.48924"),
        ("n.json", '{"risks": [{"probability": 1, "arcs": ["a3"]}]}', "0.9639"),
        ("n.csv", "id,from,to,availability\na3,1,2,0", "0.9639"),
    ],
)
def test_a_file_replaces_only_the_ids_that_it_names(tmp_path, name, text, expected):
    (tmp_path / name).write_text(text)
    other = changed(exactrel.load("example:bridge"), overlay=tmp_path / name)
    assert exact(other) == Fraction(expected)


def test_the_same_table_twice_adds_two_arcs(tmp_path):
    (tmp_path / "new.csv").write_text("from,to,availability\ns,t,0.5")
    other = changed(TRIANGLE, overlay=[tmp_path / "new.csv"] * 2)
    assert [arc.id for arc in other.arcs[3:]] == ["new1", "new2-1"]


def test_a_new_arc_may_join_one_of_the_networks_risks(tmp_path):
    (tmp_path / "new.csv").write_text("from,to,availability,risks\ns,t,0.5,duct")
    assert exact(changed(TRIANGLE, overlay=tmp_path / "new.csv")) == either("1/8", "3/8")


def test_a_misspelt_node_is_refused(tmp_path):
    (tmp_path / "new.csv").write_text("from,to,availability\ns,T,0.5")
    with pytest.raises(InputError, match="'t' and 'T' differ only by case"):
        changed(TRIANGLE, overlay=tmp_path / "new.csv")
    other = changed(TRIANGLE, overlay=tmp_path / "new.csv", merge_names=True)
    assert exact(other) == either("1/8", "1/4", "1/2")


FIBRE = "id,from,to,availability,capacity (Gbps),delay (ms),cost\nx,A,B,0.5,10,2,3\n"


def laid_over(text, base=FIBRE):
    return changed(exactrel.load(io.StringIO(base)), overlay=io.StringIO(text))


@pytest.mark.parametrize(
    ("text", "capacity", "lead_time", "cost"),
    [
        ("id,from,to,availability\nx,A,B,0.9", {0: 0.1, 10: 0.9}, 2, 3),
        ("id,cost\nx,7", {0: 0.5, 10: 0.5}, 2, 7),
        ("id,availability,capacity,cost\nx,,40,", {0: 0.5, 40: 0.5}, 2, 3),
        ("id,capacity (Mbit/s),delay (us)\nx,100,900", {0: 0.5, "0.1": 0.5}, "0.9", 3),
        ("id,MTBF,MTTR,lead time (s)\nx,3,1,1", {0: 0.25, 10: 0.75}, 1000, 3),
        ("id,p0,p4\nx,0.2,0.8", {0: 0.2, 4: 0.8}, 2, 3),
        ('{"arcs": [{"id": "x", "lead_time": 0}]}', {0: 0.5, 10: 0.5}, 0, 3),
    ],
)
def test_a_known_arc_changes_only_in_what_is_given(text, capacity, lead_time, cost):
    (arc,) = laid_over(text).arcs
    assert replace(arc, repair_time=None) == Arc("x", "A", "B", capacity, lead_time, cost)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,capacity (MW)\nx,5", "'MW' cannot be converted to 'Gbps'"),
        ("id,availability\ny,0.9", "'y' is new to the network, and lacks 'from' and 'to'"),
        ("id,from,to,availability\nX,A,B,0.9", "'x' and 'X' differ"),
        ("id,Tariff\nx,5", "it changes nothing"),
    ],
)
def test_an_overlay_in_doubt_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        laid_over(text)


def test_a_new_arc_needs_the_figures_that_the_others_have_once_they_matter():
    other = laid_over("from,to,availability\nA,B,0.5")
    assert exact(other, source="A", sink="B") == Fraction(3, 4)
    with pytest.raises(InputError, match=r"lead time.*new1"):
        exact(other, source="A", sink="B", time=2)
    other = changed(other, settings={"new1.lead_time": 1})
    assert exact(other, source="A", sink="B", time=2) == Fraction(1, 2)


def test_a_new_arc_takes_the_networks_direction():
    base = "from,to,availability,directed\nA,B,0.5,yes"
    assert exact(laid_over("from,to,availability\nB,A,0.5", base), source="A", sink="B") == 0.5


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--without a11", "--without: unknown id 'a11'; did you mean 'a1'?"),
        ("--without 2", "did you mean 'node:2'?"),
        ("--set a1.leadtime=3", "--set 'a1.leadtime': unknown key 'leadtime'; did you mean"),
        ("--set a1.cost=-1", "cost is -1; it must be 0 or more"),
        ("--set a1.cost", "write ID.KEY=VALUE"),
        ("--set a1.capacity=0:0.5,3:0.6", "sum to 1.1"),
        ("--set a1.capacity=3", "give each level with its probability"),
        ("--set node:2.cost=3", "unknown key 'cost'; choose from availability, capacity"),
        ("--with nowhere.csv", "nowhere.csv: cannot read it"),
    ],
)
def test_a_slip_gets_one_message(cli, flags, message):
    code, out, err = cli("reliability", "example:smart-grid", *flags.split())
    assert (code, out, err.count("\n")) == (2, "", 1) and message in err


def test_a_union_is_refused():
    with pytest.raises(InputError, match="this is a union"):
        changed(exactrel.Union([HALF], [[1]]), without="a1")


@pytest.mark.parametrize(
    "command",
    [
        "reliability",
        "union",
        "vectors",
        "routes",
        "importance",
        "sweep",
        "compare",
        "verify",
        "terms",
        "formula",
        "draw",
        "import",
    ],
)
def test_every_command_sees_the_change_and_the_file_stays(cli, tmp_path, command):
    file = tmp_path / "net.json"
    arcs = [Arc("x.1=2", 0, 1, HALF), Arc("gone", 0, 1, HALF)]
    exactrel.save(Network(arcs, question=Question(0, 1)), file)
    before = file.read_bytes()
    flags = ["--without", "gone", "--set", "x.1=2.availability=0.625"]
    as_json = [] if command in ("draw", "import") else ["--json"]
    code, out, _ = cli(command, file, *flags, *as_json)
    assert code == 0 and "gone" not in out and ("0.625" in out or "5/8" in out)
    assert file.read_bytes() == before


def test_columns_that_were_named_hold_for_a_new_table_only_if_it_has_them(cli, tmp_path):
    (tmp_path / "net.csv").write_text("from,to,availability,Tariff\ns,t,0.5,9")
    (tmp_path / "same.csv").write_text("from,to,availability,Tariff\ns,t,0.9,9")
    (tmp_path / "plain.csv").write_text("from,to,availability,cost\ns,t,0.25,1")
    overlays = ["--with", tmp_path / "same.csv", "--with", tmp_path / "plain.csv"]
    flags = ["--column", "cost=Tariff", "--source", "s", "--sink", "t", "-b", "5", "--json"]
    _, out, _ = cli("reliability", tmp_path / "net.csv", *overlays, *flags)
    assert json.loads(out)["reliability"] == 0.25


def test_paths_and_arcs_that_would_go_unused_are_refused(tmp_path):
    arc = {"id": "new", "from": "s", "to": "t", "capacity": [0.5, 0.5]}
    (tmp_path / "new.json").write_text(json.dumps({"arcs": [arc], "paths": [["new"]]}))
    with pytest.raises(InputError, match="allows every path"):
        changed(TRIANGLE, overlay=tmp_path / "new.json")
    listed = replace(TRIANGLE, paths=[["direct"]])
    assert exact(changed(listed, overlay=tmp_path / "new.json")) == either("1/4", "1/2")
    with pytest.raises(InputError, match="none uses new1"):
        changed(listed, overlay=io.StringIO("from,to,availability\ns,t,0.5"))
