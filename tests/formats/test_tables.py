"""Tables as people save them give the clean file's network, or a message that settles it."""

from __future__ import annotations

import re
from fractions import Fraction

import pytest
from file_helpers import chances, each, ends, read, read_noting
from file_samples import LONG, NETWORK, WIDE

from exactrel import Arc, InputError, Network

CLEAN = Network(
    [
        Arc("a1", "Zürich", "Bern", ["0.1", "0.2", "0.7"], "1.5", 2),
        Arc("a2", "Bern", "Genève", ["0.05", "0.95"], 3, "0.25"),
    ]
)
GERMAN = WIDE.replace(",", ";").replace(".", ",")
UP = "from,to,availability"
SAME_NETWORK = {
    "wide": WIDE,
    "long": LONG,
    "long, all filled in": LONG.replace(",,,,,1", "a1,Zürich,Bern,1.5,2,1"),
    "long, without ids": re.sub(r"(?m)^\w*,", "", LONG),
    "tabs": WIDE.replace(",", "\t"),
    "semicolons and decimal commas": GERMAN,
    "separator hint": "sep=;\n" + GERMAN,
    "quoted decimal commas": re.sub(r"(\d+)\.(\d+)", r'"\1,\2"', WIDE),
    "spaces after commas": WIDE.replace(",", ", "),
    "percentages": WIDE.replace("0.1,0.2,0.7", "10%,20 %,70.0%"),
    "fractions and exponents": WIDE.replace("0.1,0.2,0.7", "1/10,2E-01,.7"),
    "binary noise": WIDE.replace("0.1,0.2", "0.09999999999999998,0.20000000000000004"),
    "noise in a percentage": WIDE.replace("0.7", "69.999999999999996%"),
    "noise for a zero": WIDE.replace("0.95,", "0.95,-5.55111512312578E-17"),
    "a dash for a zero": WIDE.replace("0.95,", "0.95,-"),
    "capitals": WIDE.replace("id,from,to,lead_time,cost,p0", "ID,FROM,To,Lead Time,COST,P0"),
    "synonyms": WIDE.replace("id,from,to,lead_time,cost", "Link,Source,Target,Delay,Unit cost"),
    "units in headings": WIDE.replace("lead_time,cost", "lead_time_ms,Cost ($)"),
    "units in cells": WIDE.replace(",1.5,", ",1.5 ms,").replace(",3,", ",3 ms,"),
    "levels in brackets": WIDE.replace("p0,p1,p2", "P(0),P(1),P(X=2)"),
    "bare levels": WIDE.replace("p0,p1,p2", "0,1,2"),
    "two-row header": WIDE.replace("p0,p1,p2", "Probability,,\n,,,,,0,1,2"),
    "title": "Links from north to south\n\n" + WIDE,
    "empty rows": LONG.replace("a2", ",,,,,,\n\na2") + ",,,\n",
    "repeated header": WIDE.replace("a2", WIDE.split()[0] + "\na2"),
    "total": WIDE + "Total,,,4.5,2.25,,,\n",
    "footnote": WIDE + "All figures are from May\n",
    "index column": "".join(f"{n or ''},{line}\n" for n, line in enumerate(WIDE.split())),
    "notes column": WIDE.replace("p2", "p2,Notes").replace("0.7", '0.7,"old,\nbut sound"'),
    "remark without a heading": WIDE.replace("0.7", "0.7,checked"),
    "decomposed accents": WIDE.replace("ü", "u\N{COMBINING DIAERESIS}"),
}


@pytest.mark.parametrize("text", SAME_NETWORK.values(), ids=SAME_NETWORK)
def test_spelling_does_not_change_the_network(text: str) -> None:
    assert read(text) == CLEAN


@pytest.mark.parametrize("text", [GERMAN, NETWORK], ids=["table", "json"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_line_ends(text: str, line_end: str, encoding: str) -> None:
    assert read(text.replace("\n", line_end).encode(encoding)) == CLEAN


def test_a_guessed_code_page_is_told_and_can_be_named() -> None:
    content = f"{UP}\nŁódź,Kraków,0.9".encode("cp1250")
    assert "encoding=" in read_noting(content)[1]
    assert ends(read(content, encoding="cp1250")) == [("Łódź", "Kraków")]


@pytest.mark.parametrize("name", ["007", "NA", "null", "1e3", "1.10", "Perth, WA", "#1", "=A1"])
def test_names_stay_as_typed(name: str) -> None:
    assert ends(read(f'{UP}\n"{name}",7,0.9')) == [(name, "7")]


def test_node_numbers_that_went_through_floats() -> None:
    assert ends(read(f"{UP}\n1.0,2,0.9\n2.0,3,0.9")) == [("1", "2"), ("2", "3")]
    assert ends(read(f"{UP}\n1.0,1.1,0.9\n2.0,1.0,0.9")) == [("1.0", "1.1"), ("2.0", "1.0")]


@pytest.mark.parametrize(
    ("heading", "cell", "up"),
    [
        ("availability", "99.9%", "0.999"),
        ("Availability (%)", "99.9", "0.999"),
        ("unavailability", "1e-24", "0." + "9" * 24),
        ("availability", "0.9999999999999999", "0.9999999999999999"),
        ("reliability", "0.333333333333333", "1/3"),
    ],
)
def test_up_or_down(heading: str, cell: str, up: str) -> None:
    (arc,) = read(f"from,to,capacity,{heading}\nA,B,10,{cell}").arcs
    assert chances(arc) == {0: 1 - Fraction(up), 10: Fraction(up)}


def test_a_long_table_keeps_parallel_arcs_apart() -> None:
    network = read("from,to,state,prob\nA,B,5,0.9\nA,B,0,0.1\nA,B,5,0.5\nA,B,0,0.5")
    assert [chances(arc)[Fraction(5)] for arc in network.arcs] == [Fraction(9, 10), Fraction(1, 2)]


def test_direction_comes_from_a_column_or_else_the_option() -> None:
    text = f"{UP},directed\nA,B,1,yes\nB,C,1,no\nC,D,1,"
    assert each(read(text), "directed") == [True, False, False]
    assert each(read(text, directed=True), "directed") == [True, False, True]


@pytest.mark.parametrize(
    ("row", "decimal", "cost"),
    [
        ("0,9;1.250", None, "1250"),
        ("0.9;1.250", None, "1.25"),
        ("0.9;1,250", None, "1250"),
        ("1;1.250,5", None, "1250.5"),
        ("1;1 250", None, "1250"),
        ("1;1,250", "comma", "1.25"),
        ("1;1,250", "point", "1250"),
    ],
)
def test_the_other_numbers_show_the_decimal_mark(row: str, decimal: str | None, cost: str) -> None:
    network = read(f"from;to;availability;cost\nA;B;{row}", decimal=decimal)
    assert each(network, "cost") == [Fraction(cost)]


def test_columns_can_be_chosen_or_set_aside() -> None:
    columns = {"from": "x", "to": "y", "availability": "ok", "cost": "Tariff", "lead_time": ""}
    network = read("x,y,ok,Tariff,time\nA,B,0.5,7,2019", columns=columns)
    assert network == Network([Arc("a1", "A", "B", ["1/2", "1/2"], cost=7)])


def test_normalize_rescales_and_says_so() -> None:
    network, told = read_noting("from,to,p0,p1,p2\nA,B,0.33,0.33,0.33", normalize=True)
    assert network.arcs[0].capacity.probabilities == (Fraction(1, 3),) * 3
    assert "rescaled the probabilities of row 2" in told


@pytest.mark.parametrize("text", [WIDE, LONG, GERMAN])
def test_a_clean_table_needs_no_note(text: str) -> None:
    assert read_noting(text)[1] == ""


@pytest.mark.parametrize(
    ("text", "told"),
    [
        (f"{UP},csot\nA,B,0.9,3", "ignored column 'csot'"),
        (f"{UP},Level,State\nA,B,0.9,110,WA", "ignored columns 'Level', 'State'"),
        (f"{UP},Time\nA,B,0.9,3", "read column 'Time' as lead time"),
        (f"{UP}\nA,B,0.9\n# B,C,0.9", "ignored rows that hold no data: 3"),
        (f"{UP}\nA,Zürich,0.9\nZurich,C,0.9", "'Zürich' and 'Zurich' are different nodes"),
        (f"{UP},notes\nA,B,0,9", "can carry nothing: a1"),
    ],
)
def test_what_could_mislead_is_told(text: str, told: str) -> None:
    assert re.search(told, read_noting(text)[1])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "from;to;availability;cost\nA;B;1;1,250",
            "row 2, column 'cost'.*1.25 or 1250.*decimal='comma'",
        ),
        (f"{UP} (%)\nA,B,0.99", "row 2.*probability or a percentage"),
        (f"{UP}\nA,B,99.9", "row 2.*at most 1.*%"),
        (f"{UP}\nA,B,0,9", "row 2 has 4 cells"),
        (f"{UP},notes\nPerth, WA,B,0.9,", "row 2, column 'availability'"),
        (f"{UP}\nA,,0.9", "row 2, column 'to'.*empty"),
        (f"{UP}\nA,B,#DIV/0!", "row 2, column 'availability'.*not a number"),
        (f"{UP},cost\nA,B,1,-2", "row 2.*cost is -2"),
        (f"{UP},cost\nA,B,1,2 ms\nB,C,1,2 s", "row ., column 'cost'"),
        (f"{UP},delay,latency\nA,B,1,2,3", "{'lead_time': 'HEADING'}"),
        (f"{UP},p0,p1\nA,B,1,0,1", "both give probabilities"),
        (f'{UP},notes\nA,B,1,"old\nB,C,1,x', "row 2.*quotation mark"),
        (f"id,{UP}\nx,A,B,1\nx,B,C,1", "row 3: duplicate id 'x', also in row 2"),
        (UP, "no arcs follow"),
        ("from,to,length\nA,B,3", "import_topology"),
        ("1 0\n0 1", "probabilities=\\."),
        ("from,to,capacity,probability\nA,B,5,0.9", "{'availability': 'probability'}"),
        (WIDE.replace("0.7", "0.6"), "row 2 .a1.: .*sum to 0.9"),
        (WIDE.replace("0.7", "0.700000000001"), "sum to 1.000000000001"),
        (LONG.replace(",,,,,1,", ",,,,9,1,"), "row 3, column 'cost'.*row 2"),
        (LONG.replace(",,,,,1,", ",,,,,2,"), "row 3.*already has the capacity 2"),
        (" \n", "empty"),
        (f"{UP}\nA,#N/A,0.9", "row 2, column 'to': #N/A is a spreadsheet's error"),
        (f"{UP}\nA,B,0.9\n#B,C,0.9", "row 3: '#B' could be a name, or start a comment"),
        ("from,to,p0,p1\nA,B,3,100", "sum to 103, not 1; rounding cannot explain"),
        ("Arc,Cost,Capacity,Probability," * 2 + "\n,,5,0.7,,,2,0.85", "two blocks"),
        ("id,from,to,capacity,probability\n,,,5,0.7\na,1,2,0,0.3", "row 2 names no arc.*middle"),
    ],
)
def test_errors_name_the_file_and_the_place(text: str, message: str) -> None:
    with pytest.raises(InputError, match=f"(?s)input: .*{message}"):
        read(text)


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Type", ("Directed", "Undirected")),
        ("Kind of line", ("one-way", "two way")),
        ("Bidirectional", ("no", "yes")),
    ],
)
def test_a_column_of_directions_is_found_under_any_heading(heading, cells):
    text = f"Source,Target,{heading},Availability\nA,B,{cells[0]},1\nB,C,{cells[1]},1"
    assert each(read(text), "directed") == [True, False]
    assert each(read(text, columns={"directed": ""}), "directed") == [False, False]


def test_a_type_that_is_no_direction_is_ignored_and_a_mixed_one_refused():
    text = "Source,Target,Type,Availability\nA,B,fibre,1\nB,C,{},1"
    assert each(read(text.format("copper")), "directed") == [False, False]
    with pytest.raises(InputError, match="row 2, column 'Type'"):
        read(text.format("Directed"))
