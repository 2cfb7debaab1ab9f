"""TNTP road networks and DIMACS flow problems."""

from fractions import Fraction

import pytest
from file_helpers import chances, each, ends, imported, read
from file_samples import DIMACS, TNTP

import exactrel
from exactrel import InputError


def test_a_road_network_brings_its_own_figures():
    network = imported(TNTP)
    assert ends(network) == [("1", "2"), ("2", "3"), ("1", "4"), ("4", "3")]
    assert all(each(network, "directed"))
    assert chances(network.arcs[0])[Fraction("900.5")] == Fraction(9, 10)
    assert (each(network, "lead_time"), each(network, "cost")) == ([1, 2, 3, 4], [0, 7, 0, 0])
    assert each(imported(TNTP, lead_time="length/10", cost=0), "lead_time") == [5] * 4
    assert max(chances(imported(TNTP, distribution="0:0.1,2:0.9").arcs[0])) == 2


@pytest.mark.parametrize("heading", ["", "~ Init node Term node Capacity Length Free Flow Time ;"])
def test_columns_without_a_clear_heading_are_in_the_usual_order(heading):
    text = f"<NUMBER OF NODES> 2\n<END OF METADATA>\n{heading}\n1 2 900 50 3 0.15 4 0 8 1;"
    (arc,) = imported(text).arcs
    assert (arc.lead_time, arc.cost) == (3, 8)


def test_no_route_passes_through_a_zone():
    with_zones = TNTP.replace("<FIRST THRU NODE> 1", "<FIRST THRU NODE> 4")
    network = imported(with_zones, source=1, sink=3)
    assert exactrel.reliability(network, exact=True).exact == Fraction(81, 100)
    with pytest.raises(InputError, match=r"3 nodes are zones.*source="):
        imported(with_zones)


def test_a_maximum_flow_file_names_its_ends():
    network = imported("c pipes\np max 3 2\nn 1 s\nn 3 t\na 1 2 5\na 2 3 4\n")
    assert exactrel.reliability(network, demand=4, time=1, exact=True).exact == Fraction(81, 100)
    assert exactrel.reliability(network, demand=5, time=1).reliability == 0


def test_a_least_cost_file_gives_costs_and_a_demand():
    network = imported(DIMACS)
    assert network.question == exactrel.Question("1", "3", 4, split=True)
    assert each(network, "cost") == [2, 3]


def test_declared_nodes_stay_and_endless_figures_are_large():
    network = imported("p min 3 1\nd 2 euclid\nv 0 0\nx seed 1\na 1 2 0 -1 5")
    assert network.node_ids == ("1", "2", "3")
    assert (
        exactrel.reliability(network, source=1, sink=2, demand=1e9, split=True).reliability == 0.9
    )
    closed = imported(TNTP.replace("50\t1\t", "50\tinf\t").replace("NODES> 4", "NODES> 5"))
    assert len(closed.node_ids) == 5
    assert exactrel.reliability(closed, source=1, sink=3, time=1000).reliability == 0.81


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("<NUMBER OF ZONES> 2\n<END OF METADATA>\nOrigin 1\n2 : 5.0;", "line 3.*network file"),
        ("p max 3 3\na 1 2 5\na 2 3 5", "declares 3 links, but has 2"),
        ("p max 2 2\na 1 2 5\na 2 3 5", "declares 2 nodes, but has 3"),
        (TNTP.replace("LINKS> 4", "LINKS> 5"), "declares 5 links"),
        ("p min 2 1\na 1 2 1 4 3", "line 2.*lower bound"),
        ("p max 2 1\na 1 2", "line 2.*a FROM TO CAPACITY"),
        ("p min 2 1\na 1 2 0 4 -3", "cost is -3"),
    ],
)
def test_errors(text, message):
    with pytest.raises(InputError, match=message):
        imported(text)


@pytest.mark.parametrize("text", [TNTP, DIMACS])
def test_loading_gives_the_import_command(text):
    with pytest.raises(InputError, match="import_topology"):
        read(text)
