"""Topology files, and the traps of the public collections."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

import pytest
from file_helpers import chances, each, ends, imported, imported_noting, read
from file_samples import GML, GRAPHML, LONG, NODE_LINK, SNDLIB, SNDLIB_XML, TOPOLOGIES, UNION

from exactrel import InputError

TRIANGLE = [("Ayr", "Bath"), ("Bath", "Cork"), ("Ayr", "Cork")]
ZOO = """graph [
  node [ id 0 label "Z&#252;rich" ] node [ id 1 label "None" ] node [ id 2 label "None" ]
  node [ id 3 label "Alone [1]" ]
  edge [ source 0 target 1 id "e0" LinkSpeedRaw 1.0E9 ] edge [ source 1 target 0 ]
  edge [ source 1 target 2 ] edge [ source 2 target 2 ]
]"""


def sndlib(*links: str) -> str:
    lines = "".join(f"L{n} ( {pair} ) 0.00 0 0 0 ( 40 1 )\n" for n, pair in enumerate(links))
    return f"NODES (\nA ( 283 248 )\nB ( 451 201 )\nC ( 10 5 )\n)\nLINKS (\n{lines})"


@pytest.mark.parametrize("text", TOPOLOGIES.values(), ids=TOPOLOGIES)
def test_each_format_gives_the_triangle(text: str) -> None:
    network = imported(text, capacity="capacity/5", cost=2)
    assert ends(network) == TRIANGLE
    assert [chances(arc) for arc in network.arcs] == [
        {0: Fraction(1, 10), level: Fraction(9, 10)} for level in (2, 5, 8)
    ]
    assert each(network, "cost") == [2, 2, 2]
    assert not any(each(network, "directed"))
    assert imported(text.replace("\n", "\r\n").encode("utf-16"), capacity="capacity/5", cost=2) == (
        network
    )


@pytest.mark.parametrize("text", TOPOLOGIES.values(), ids=TOPOLOGIES)
def test_loading_a_topology_gives_the_import_command(text: str) -> None:
    with pytest.raises(InputError, match=r"import_topology\(\S+input', availability="):
        read(text)


def test_parallel_links_loops_and_shared_labels_are_kept() -> None:
    network, told = imported_noting(ZOO)
    assert ends(network) == [
        ("Zürich", "None#1"),
        ("None#1", "Zürich"),
        ("None#1", "None#2"),
        ("None#2", "None#2"),
    ]
    for fact in ("4 nodes and 4 links", "1 parallel link", "self loops", "Alone [1]", "label#id"):
        assert fact in told
    assert "assumed for every link: capacity 1, lead time 0, cost 0" in told
    assert "not used: LinkSpeedRaw" in told


def test_a_fallback_fills_in_for_a_missing_attribute() -> None:
    network, told = imported_noting(ZOO, cost="linkspeedraw*1e-6 or 10")
    assert each(network, "cost") == [1000, 10, 10, 10]
    assert "cost is 10 for the 3 links without" in told


def test_a_distribution_is_scaled_by_the_capacity() -> None:
    network = imported(GML, distribution="0:0.1, 1/2:0.2, 1:0.7", capacity="capacity")
    assert chances(network.arcs[0]) == {0: Fraction("0.1"), 5: Fraction("0.2"), 10: Fraction("0.7")}


@pytest.mark.parametrize("text", [GML, SNDLIB])
def test_lead_time_from_distance(text: str) -> None:
    # A degree and two quarters of a great circle, on a sphere of radius 6,371 km.
    lengths = [Fraction(km) for km in ("111.195", "10007.543", "10007.543")]
    assert each(imported(text, lead_time="km/200"), "lead_time") == [km / 200 for km in lengths]


@pytest.mark.parametrize(
    "text",
    [
        GML.replace("graph [", "graph [ directed 1"),
        GRAPHML.replace("undirected", "directed"),
        NODE_LINK.replace("false", "true"),
    ],
)
def test_one_way_links_stay_one_way(text: str) -> None:
    assert each(imported(text), "directed") == [True] * 3


def test_links_listed_both_ways_are_not_doubled() -> None:
    mirrored = sndlib("A B", "B C", "B A", "C B")
    network, told = imported_noting(mirrored)
    assert ends(network) == [("A", "B"), ("B", "C")]
    assert "merged 2 pairs" in told
    assert len(imported(mirrored, merge_opposite=False).arcs) == 4
    assert each(imported(mirrored, directed=True), "directed") == [True] * 4


def test_one_opposite_pair_is_parallel_unless_merged() -> None:
    network, told = imported_noting(sndlib("A B", "B C", "B A"))
    assert len(network.arcs) == 3
    assert "merge_opposite=True" in told
    assert len(imported(sndlib("A B", "B C", "B A"), merge_opposite=True).arcs) == 2


def test_sndlib_modules_and_dropped_parts() -> None:
    network, told = imported_noting(SNDLIB, cost="routing_cost", lead_time="module_cost or 0")
    assert (each(network, "cost"), each(network, "lead_time")) == ([1, 2, 3], [7, 0, 8])
    assert "dropped the file's demands and admissible paths" in told


def test_d3_links_refer_to_nodes_by_place() -> None:
    text = '{"nodes": [{"name": "A"}, {"name": "B"}], "links": [{"source": 1, "target": 0}]}'
    assert ends(imported(text)) == [("B", "A")]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("# a comment\n007 7\n7 NA\n", [("007", "7"), ("7", "NA")]),
        ("New York\tPerth, WA\t5\n", [("New York", "Perth, WA")]),
        ("A B 0,5\nB C 1,5\n", [("A", "B"), ("B", "C")]),
        ("x,y,km\nA,B,5\n", [("A", "B")]),
        ("source,target\nsource,A\n", [("source", "A")]),
        ("u v\nv w\n", [("u", "v"), ("v", "w")]),
        ("start A\nstart end\n", [("start", "A"), ("start", "end")]),
        ("source sink 4\nsource A 5\n", [("source", "sink"), ("source", "A")]),
    ],
)
def test_edge_lists(text: str, expected: list[tuple[str, str]]) -> None:
    assert ends(imported(text)) == expected


GRID = "NODES (\n{}\n)\nLINKS (\nL ( N0 N1 )\n)".format(
    "\n".join(f"N{n} ( {n} {2 * n} )" for n in range(8))
)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (GML, {"availability": None}, "either availability.*or distribution"),
        (GML, {"availability": 99}, "at most 1"),
        (GML, {"capacity": "capacty"}, "did you mean 'capacity'"),
        (GML, {"source": "Bth"}, "did you mean 'Bath'"),
        (GML, {"distribution": "0:0.1,1:0.8"}, "distribution: .*sum to 0.9"),
        (GML.replace("target 2", "target 9"), {}, "link 2: its node '9'"),
        (GML[:-3], {}, "ends before"),
        (GRAPHML.replace("</graph>", ""), {}, "line 13.*broken XML"),
        (
            ZOO,
            {"capacity": "LinkSpeedRaw"},
            "unknown for 3 of 4 links.*capacity='LinkSpeedRaw or 1'",
        ),
        (ZOO, {"lead_time": "km"}, "positions"),
        (sndlib("A B"), {"capacity": "capacity"}, "unknown for 1 of 1 link"),
        (sndlib("A B"), {"lead_time": "km"}, "pixels"),
        (SNDLIB_XML, {"lead_time": "km"}, "pixels"),
        (GRID, {"lead_time": "km"}, "pixels"),
        ("A B\nNew York C\n", {}, "row 2 is not a link"),
        (LONG, {}, "its own figures"),
        (UNION, {}, "union file"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_errors(text: str, options: dict[str, Any], message: str) -> None:
    with pytest.raises(InputError, match=f"input: .*{message}"):
        imported(text, **options)
