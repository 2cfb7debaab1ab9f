"""Files past a limit get the input error."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

import pytest
from file_helpers import imported, read
from file_samples import GRAPHML, NETWORK, WIDE

from exactrel import Distribution, InputError, load

TOO_MANY = 201_000
ENTITIES = '<!DOCTYPE g [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;">]><graphml>&b;</graphml>'
PAST_A_LIMIT = {
    "exponent in a table": (read, WIDE.replace("1.5", "1e999999999"), "exponent"),
    "exponent in JSON": (read, NETWORK.replace("1.5", "1e-999999999"), "exponent"),
    "exponent in GraphML": (
        lambda text: imported(text, cost="capacity"),
        GRAPHML.replace(">10<", ">1e999999999<"),
        "exponent",
    ),
    "digits in a table": (read, WIDE.replace("1.5", "9" * 5000), "1,000 digits"),
    "digits in JSON": (read, NETWORK.replace("1.5", "9" * 5000), "1,000 digits"),
    "nesting in JSON": (read, '{"meta": ' + "[" * 101 + "]" * 101 + "}", "nesting"),
    "lists in JSON": (read, '{"arcs": [], "meta": [' + "[]," * 5_000_000 + "]}", "lists and"),
    "endless JSON": (read, '{"arcs": ' + "[" * 100_000, "nesting"),
    "nesting in GML": (imported, "graph [ " + "a [ " * 100_000, "nesting"),
    "nesting in XML": (imported, "<graphml>" + "<a>" * 100_000, "nesting"),
    "entities": (imported, ENTITIES, "entities"),
    "arcs in a table": (read, "from,to,availability\n" + "1,2,1\n" * TOO_MANY, "200,000 arcs"),
    "arcs in JSON": (read, '{"arcs": [' + '{"from": 1},' * TOO_MANY, "200,000 arcs"),
    "arcs in GML": (imported, "graph [ " + "edge [ ] " * TOO_MANY, "200,000 arcs"),
    "arcs in XML": (imported, "<graphml>" + "<edge />" * TOO_MANY, "200,000 arcs"),
    "arcs in SNDlib": (imported, "?SNDlib\nLINKS (\n" + "L ( A B )\n" * TOO_MANY, "200,000 arcs"),
    "arcs in an edge list": (imported, "1 2\n" * TOO_MANY, "200,000 arcs"),
}


@pytest.mark.parametrize(("reader", "text", "message"), PAST_A_LIMIT.values(), ids=PAST_A_LIMIT)
def test_the_limit_is_named(reader: Callable[[str], object], text: str, message: str) -> None:
    with pytest.raises(InputError, match=message):
        reader(text)


def test_a_table_with_a_row_for_each_arc_is_refused_before_it_is_cut_up(monkeypatch):
    monkeypatch.delattr("exactrel.tables.delimited.text_grid")
    with pytest.raises(InputError, match="200,000 arcs"):
        read("from,to,availability\n" + "1,2,1\n" * (TOO_MANY + 1))


def test_empty_rows_and_broken_lines_are_no_arcs():
    remark = '"' + "x\n" * 50_000 + '"'
    rows = f"1,2,1,{remark}\n" * 5 + ",,,\n" * TOO_MANY
    assert len(read(f"from,to,availability,remark\n{rows}").arcs) == 5


def test_too_many_levels() -> None:
    with pytest.raises(InputError, match="100,000 capacity levels"):
        Distribution([0] * 100_000 + [1])


def test_too_many_bytes(tmp_path: Path) -> None:
    with (tmp_path / "huge.csv").open("wb") as stream:
        stream.truncate(100_000_001)
    with pytest.raises(InputError, match="100,000,000 bytes"):
        load(tmp_path / "huge.csv")


LONG = "from,to,capacity,probability\n"
PLAINLY_TOO_LARGE = {
    "arcs": (LONG + "1,2,0,0.5\n,,1,0.5\n" * TOO_MANY, "200,000 arcs"),
    "rows of levels": (LONG + "".join(f"1,2,{n},0\n" for n in range(100_001)), "100,000 capacity"),
    "any columns": ("from,to,availability" + ",x" * 900_000, "201,000 columns"),
    "columns": ("from,to," + ",".join(f"p{n}" for n in range(100_001)), "100,000 capacity"),
}


@pytest.mark.parametrize(("text", "message"), PLAINLY_TOO_LARGE.values(), ids=PLAINLY_TOO_LARGE)
def test_a_table_is_refused_before_its_arcs_are_made(text, message, monkeypatch):
    monkeypatch.delattr("exactrel.tables.layouts._law")
    with pytest.raises(InputError, match=message):
        read(text)
