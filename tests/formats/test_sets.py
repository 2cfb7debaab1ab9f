"""Sets of names, with one probability or a table of them."""

from __future__ import annotations

import gzip
import json
from fractions import Fraction

import pytest
from file_helpers import notes, read, read_noting, saved, workbook, xlsx

import exactrel
from exactrel import InputError, Union

SETS = "pump valve\npump bypass\n"
CHANCES = "name,probability\npump,0.9\nvalve,0.8\nbypass,0.5\n"
PLANT = Union(
    {"pump": ["0.1", "0.9"], "valve": ["0.2", "0.8"], "bypass": ["0.5", "0.5"]},
    [[1, 1, 0], [1, 0, 1]],
)


def with_table(sets, table=CHANCES, **options):
    with saved(table, "chances") as path:
        return read(sets, sets=True, probabilities=path, **options)


def with_number(sets, number=0.9):
    return read_noting(sets, sets=True, probabilities=number)


def ids(union):
    return [component.id for component in union.components]


@pytest.mark.parametrize(
    "sets",
    [
        SETS,
        "{pump, valve}\n{pump, bypass}",
        "valve*pump\nbypass * pump\n",
        "# paths\n\npump\tvalve\r\n% the other\npump,bypass,,\r\n",
        "pump;valve;pump\npump & bypass",
        "{pump,valve},{pump,bypass}",
        "{pump valve} {pump bypass},",
        "{'pump', 'valve'}\n{'pump', 'bypass'}",
        '["pump", "valve"]\n("pump", "bypass")',
        "[['pump', 'valve'], ['pump', 'bypass']]",
        '[\n ["pump",\n  "valve"],\n ["pump", "bypass"]\n]',
        "cuts = {frozenset({'pump', 'valve'}), frozenset({'pump', 'bypass'})}",
        "{{pump, valve}, {pump, bypass}}",
        "1) pump valve\n2) pump bypass",
        "1. pump valve\n2. pump bypass",
        "1 pump valve\n2 pump bypass",
        "C1 = {pump, valve}\nC2 = {pump, bypass}",
        "C1 = {pump, valve}, C2 = {pump, bypass}.",
        "MP1: pump, valve\nMP2: pump, bypass",
        "[pump valve; pump bypass]",
        "Minimal path sets\npump valve\npump bypass",
        "sep=;\npump;valve;NA\npump;bypass;NA",
        "pump valve 0\npump bypass 0",
        SETS.encode("utf-16"),
        gzip.compress(SETS.encode(), mtime=0),
        xlsx(workbook(Sets=[["pump", "valve"], [], ["pump*bypass"]])),
    ],
    ids=lambda sets: sets if isinstance(sets, str) else "binary",
)
def test_ways_to_write_sets(sets):
    assert with_table(sets) == PLANT


@pytest.mark.parametrize(
    "table",
    [
        "pump,0.9\nvalve,0.8\nbypass,0.5\n",
        "pump\t90%\nvalve\t4/5\nbypass\t5e-1\n",
        "# chances\nevent  its probability\npump  0.9\nvalve 0.8\nbypass 0.5\n",
        "pump=0.9\nvalve = 0.8\nbypass=0.5\n",
        "{'pump': 0.9, 'valve': 0.8, 'bypass': 0.5}",
        '{\n "pump": 0.9,\n "valve": "4/5",\n "bypass": 0.5\n}',
        "pump: 0.9, valve: 0.8, bypass: 0.5",
        "name,probability\n,(%)\npump,90\nvalve,80\nbypass,50\nTotal,220\n",
        "name,MTBF (h),MTTR (min)\npump,9,60\nvalve,8,120\nbypass,5,300\n",
        "pump 0,9\nvalve 0,8\nbypass 0,5\n",
        "Plant\n\nName;Reliability (%);Notes\npump;90;new\nvalve;80,0;\nbypass;50;old\n",
        ",name,cost,p\n0,pump,5,0.9\n1,valve,7,0.8\n2,bypass,1,0.5\n",
        "probability,name\n0.9,pump\n0.8,valve\n0.5,bypass\n",
        "id,p0,p1\npump,0.1,0.9\nvalve,0.2,0.8\nbypass,0.5,0.5\n",
        "id,from,to,availability\npump,A,B,0.9\nvalve,B,C,0.8\nbypass,B,C,0.5\n",
        xlsx(workbook(Chances=[["pump", 0.9], ["valve", 0.8], ["bypass", 0.5]])),
    ],
    ids=lambda table: table if isinstance(table, str) else "xlsx",
)
def test_ways_to_write_the_table(table):
    assert with_table(SETS, table) == PLANT


@pytest.mark.parametrize("table", ["1,0.9\n2,0.8\n", "event p\n1 0.9\n2 0.8\n", "0,9\n0,8\n"])
def test_names_that_are_numbers(table):
    assert with_table("2 1\n", table) == Union({"1": [0.1, 0.9], "2": [0.2, 0.8]}, [[1, 1]])


def test_the_order_of_the_components():
    assert ids(with_table("bypass valve\n")) == ["pump", "valve", "bypass"]
    assert ids(with_number("e9 e10\ne2 e9\n")[0]) == ["e9", "e10", "e2"]


def test_a_table_may_list_odd_names():
    table = "main pump,0.9\n-a,0.8\nV(1),0.5\n"
    union = with_table('main pump, -a\n"V(1)"\n', table)
    assert union.vectors.tolist() == [[1, 1, 0], [0, 0, 1]]
    assert with_table("-a 'V(1)'\n-a -a\n", table).vectors.tolist() == [[0, 1, 1], [0, 1, 0]]
    assert ids(with_number('"main pump" valve')[0]) == ["main pump", "valve"]


def test_cut_sets_with_the_chances_of_working():
    cuts = with_table("pump\nvalve bypass\n", sense="at-most")
    # 0.1 + 0.9 * 0.2 * 0.5
    assert exactrel.union(cuts, exact=True).fraction == Fraction("0.19")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("a*b + c*d", "it holds a sum"),
        ("a*b, c*d", "it is not clearly one set"),
        ("a*b c*d", "it is not clearly one set"),
        ("a b; c d", "it is not clearly one set"),
        ("{a,b}*{c,d}", "write only sets"),
        ("a, {b, c}", "write only sets"),
        ("main pump, valve", "it has both spaces and commas"),
        ("{a, b", "its brackets do not pair up"),
        ("{ }", "it holds an empty set"),
        *((f"b {name}", ".* is a negation") for name in ("!a", "~a", "-a", "/a", "a'", "NOT a")),
        *((f"a {word} b", ".* does not look like") for word in ("AND", "=", "#", "0.01", "1e-4")),
        ("a b: c", "'b:' does not look like a name"),
        ("a->b", "'a->b' does not look like a name"),
    ],
)
def test_a_line_that_is_not_plainly_a_set_is_refused(line, message):
    with pytest.raises(InputError, match=f"input: line 3: {message}"):
        with_number(f"a b\n\n{line}\n")


@pytest.mark.parametrize(
    ("sets", "table", "message"),
    [
        ("pump\npump vlave", CHANCES, "input: line 2: unknown component 'vlave'; did you mean"),
        ("pump !valve", CHANCES, "line 1: '!valve' is a negation"),
        ("# nothing\n", CHANCES, "it holds no sets"),
        (SETS, CHANCES + "pump,0.1\n", "chances: row 5: duplicate id 'pump', also in"),
        (SETS, CHANCES.replace("0.8", "80"), "row 3, column 'probability': .* is 80"),
        (SETS, CHANCES.replace("0.8", "0,8"), "row 3: it has more numbers"),
        (SETS, CHANCES.replace("0.8", ""), "row 3, .*the cell is empty"),
        (SETS, CHANCES.replace("0.9", "?"), "row 2, .*'.' is not a number"),
        (SETS, "name,a,b\npump,0.1,0.9\n", "not clear which column"),
        (SETS, CHANCES.replace("probability", "rate (1/h)"), "is a rate"),
        (SETS, CHANCES.replace("probability", "probability per year"), "'per year' is not"),
        (SETS, SETS, "it holds no probabilities"),
    ],
)
def test_refusals_with_a_table(sets, table, message):
    with pytest.raises(InputError, match=message):
        with_table(sets, table)


@pytest.mark.parametrize(
    ("sets", "advice", "options", "names"),
    [
        ("Pump valve\npump", "merge_names=True", {"merge_names": True}, "Pump valve"),
        ("Pump valve\npump", "merge_names=False", {"merge_names": False}, "Pump valve pump"),
        ("Cooling water\n1 4\n1 5", "skip_rows=1", {"skip_rows": 1}, "1 4 5"),
        ("Tank a\nb c\nb d", "skip_rows=0", {"skip_rows": 0}, "Tank a b c d"),
        ("1 1 0\n0 1 1", "leave out sets=True", {"sets": False}, "a1 a2 a3"),
    ],
)
def test_a_likely_slip_is_refused_with_the_option_that_settles_it(sets, advice, options, names):
    with pytest.raises(InputError, match=advice):
        with_number(sets)
    assert ids(read(sets, **{"sets": True, "probabilities": 0.9} | options)) == names.split()


@pytest.mark.parametrize("sets", ["A.B\nA.C", "x1x2\nx1x3", "1 4 0\n1 3 5", "1 1 4\n2 2 5"])
def test_what_may_be_no_name_needs_quotes_or_a_table(sets):
    with pytest.raises(InputError, match=r"several names|padding|numbered"):
        with_number(sets)


def test_what_only_looks_odd_is_a_name():
    assert ids(with_number('"A.B"\n"A.C"')[0]) == ["A.B", "A.C"]
    assert ids(with_number("fire\npump valve\npump relay")[0]) == ["fire", "pump", "valve", "relay"]
    assert ids(with_number("0 1\n0 2\n1 2 3")[0]) == ["0", "1", "2", "3"]


def test_sound_sets_give_no_note():
    assert with_number("a b\nc d\n")[1] == with_number(SETS)[1] == ""


@pytest.mark.parametrize("sets", [SETS, "{pump, valve}\n", "{'pump'}\n", "1 4\n1 3 5\n", "pump\n"])
@pytest.mark.parametrize("chances", [(), ("--probabilities", 0.9), ("--probabilities", "p.csv")])
def test_without_the_option_the_message_names_it(cli, sets, chances, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "p.csv").write_text(CHANCES)
    (tmp_path / "sets.txt").write_text(sets)
    assert "--sets" in cli("union", "sets.txt", *chances)[2]


def test_sets_need_probabilities():
    with pytest.raises(InputError, match="sets need probabilities"):
        read(SETS, sets=True)
    with pytest.raises(InputError, match="probabilities: the probability is 90"):
        with_number(SETS, "90")


def test_one_number_suits_a_matrix_of_zeros_and_ones():
    with notes():
        assert read("1 0\n0 1\n", probabilities="0,8") == Union([[0.2, 0.8]] * 2, [[1, 0], [0, 1]])


@pytest.mark.parametrize("command", ["union", "compare -m bdd", "verify", "terms", "formula"])
def test_each_command_reads_sets(cli, command):
    with saved(SETS) as path:
        code, out, _ = cli(*command.split(), path, "--sets", "--probabilities", "0.9", "--json")
    assert code == 0 and json.loads(out)
