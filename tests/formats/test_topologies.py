"""Topology files, and the traps of the public collections."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

import pytest
from file_helpers import chances, each, ends, imported, imported_noting, read, read_noting
from file_samples import GML, GRAPHML, LONG, NODE_LINK, SNDLIB, SNDLIB_XML, TOPOLOGIES, UNION, YED

import exactrel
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


def test_a_fallback_holds_when_no_link_has_the_attribute():
    network, told = imported_noting(GML, capacity="LinkSpeedRaw/1e9 or 3")
    assert max(chances(network.arcs[0])) == 3
    assert "capacity is 3 for the 3 links without" in told
    with pytest.raises(InputError, match="did you mean 'capacity'"):
        imported(GML, cost="capcity or 2")
    assert each(imported(ZOO, lead_time="km/200 or 5"), "lead_time") == [5] * 4


def test_a_nested_graph_has_its_own_direction():
    text = """<graphml><graph edgedefault="undirected"><node id="G"><graph edgedefault="directed">
    <node id="A"/><node id="B"/><edge source="B" target="A"/></graph></node>
    <node id="C"/><edge source="B" target="C"/></graph></graphml>"""
    assert each(imported(text), "directed") == [True, False]


@pytest.mark.parametrize(
    ("tail", "head", "expected"),
    [
        ("none", "none", ("A", "B", False)),
        ("none", "standard", ("A", "B", True)),
        ("delta", "none", ("B", "A", True)),
        ("standard", "standard", ("A", "B", False)),
    ],
)
def test_a_drawing_is_read_by_its_arrowheads(tail, head, expected):
    graphml = YED.replace('source="none" target="none"', f'source="{tail}" target="{head}"')
    arrows = {"sourceArrow": tail, "targetArrow": head}
    drawn = " ".join(f'{key} "{kind}"' for key, kind in arrows.items() if kind != "none")
    gml = f"""Creator "yFiles" Version "2.20" graph [ directed 1 node [ id 0 label "A" ]
    node [ id 1 label "B" ] edge [ source 0 target 1 graphics [ fill "#000000" {drawn} ] ] ]"""
    for text in (graphml, gml):
        (arc,) = imported(text).arcs
        assert (arc.start, arc.end, arc.directed) == expected


def test_a_drawings_labels_are_attributes_and_its_y_axis_is_turned():
    network = imported(YED, availability="label", cost="cost", lead_time="delay")
    (arc,) = network.arcs
    assert (chances(arc)[1], arc.cost, arc.lead_time) == (Fraction(4, 5), 3, 2)
    assert [node.position for node in network.nodes] == [(0, -10), (0, -80)]
    assert imported(sndlib("A B")).nodes[0].position == (283, -248)


FAILING_NODES = """graph [ node [ id 0 label "s" ] node [ id 1 label "m" up 0.5 size 4 ]
node [ id 2 label "t" ] edge [ source 0 target 1 ] edge [ source 1 target 2 ] ]"""


@pytest.mark.parametrize(
    ("figures", "time", "expected"),
    [
        ({}, 1, "81/100"),
        ({"node_availability": "up or 1"}, 1, "81/200"),
        ({"node_availability": 0.5}, 1, "81/800"),
        ({"node_capacity": "size or inf"}, 1, "0"),
        ({"node_capacity": "size or inf", "node_availability": "up or 1"}, 2, "81/200"),
    ],
)
def test_nodes_fail_as_asked(figures, time, expected):
    network = imported(FAILING_NODES, capacity=8, source="s", sink="t", **figures)
    result = exactrel.reliability(network, demand=8, time=time, exact=True)
    assert result.exact == Fraction(expected)


def test_unused_node_attributes_are_listed():
    assert "not used: up, size; node_availability and" in imported_noting(FAILING_NODES)[1]
    assert "node attributes" not in imported_noting(GML)[1]
    with pytest.raises(InputError, match=r"2 of 3 nodes.*node_capacity='size or inf'"):
        imported(FAILING_NODES, node_capacity="size")


@pytest.mark.parametrize(
    ("one", "other", "are_alike"),
    [
        ("St. Gallen", "St Gallen", True),
        ("Bus-1", "bus_1", True),
        ("Zürich", "Zurich", True),
        ("1-12", "11-2", False),
        ("-1", "1", False),
        ("कल", "काल", False),
    ],
)
def test_every_reader_notes_two_spellings_of_a_name(one, other, are_alike):
    arc = f'{{"from": "{one}", "to": "{other}", "capacity": [0, 1]}}'
    notes = [
        read_noting(f'{{"arcs": [{arc}]}}')[1],
        read_noting(f"from,to,availability\n{one},{other},1")[1],
        imported_noting(f'{{"links": [{{"source": "{one}", "target": "{other}"}}]}}')[1],
    ]
    assert ["different nodes" in told for told in notes] == [are_alike] * 3
