"""Bare rows are read in the layout that they show, and refused where that is in doubt."""

import io
import random

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from file_helpers import each, ends, imported, workbook, xlsx

from exactrel import InputError


def drawn(network):
    return " ".join(f"{a.start}{'>' if a.directed else '-'}{a.end}" for a in network.arcs)


@pytest.mark.parametrize(
    ("text", "links"),
    [
        ("0,1,1,0\n1,0,1,1\n1,1,0,1\n0,1,1,0", "1-2 1-3 2-3 2-4 3-4"),
        ("0 1 1\n1 0 1\n1 1 0", "1-2 1-3 2-3"),
        ("0 1 0\n0 0 1\n0 0 0", "1>2 2>3"),
        ("0 5 3\n5 0 2\n3 2 0", "1-2 1-3 2-3"),
        ("1 .9 0\n.9 1 .8\n0 .8 1", "1-2 2-3"),
        ("0 4 inf inf\n4 0 2 inf\ninf 2 0 7\ninf inf 7 0", "1-2 2-3 3-4"),
        ("- 1 1\n1 - 0\n1 0 -", "1-2 1-3"),
        ("3\n0 1 0\n1 0 1\n0 1 0", "1-2 2-3"),
        ("A = [0 1 0; 1 0 1; 0 1 0];", "1-2 2-3"),
        ("array([[0., 1., 0.],\n       [1., 0., 1.],\n       [0., 1., 0.]])", "1-2 2-3"),
        (",A,B,C\nA,0,1,0\nB,1,0,1\nC,0,1,0", "A-B B-C"),
        ("node;A;B;C\nC;;x;\nA;;x;\nB;x;;x", "A-B B-C"),
        ("A B C\nA 0 1 0\nB 1 0 1\nC 0 1 0", "A-B B-C"),
        ("A,B,C\n0,1,0\n1,0,1\n0,1,0", "A-B B-C"),
        ("A,0,1,0\nB,1,0,1\nC,0,1,0", "A-B B-C"),
        (",0,1,2\n0,0,1,0\n1,1,0,1\n2,0,1,0", "0-1 1-2"),
        (",source,x,sink\nsource,0,1,0\nx,0,0,1\nsink,0,0,0", "source>x x>sink"),
        ("1 -- 2\n2 -- 3", "1-2 2-3"),
        ("a -> b;\nb <- c;\nc <-> d;", "a>b c>b c-d"),
        ("a->b->c\nc--d", "a>b b>c c-d"),
        ("A,->,B\nB,->,C", "A>B B>C"),
        ("Bus 1 → Bus 2\nBus 2 → Bus 3", "Bus 1>Bus 2 Bus 2>Bus 3"),
        ("New York - Perth 5\nPerth - Oslo 7", "New York-Perth Perth-Oslo"),
        ("1-2\n2-3", "1-2 2-3"),
        ("N-1,N-2\nN-2,N-3", "N-1-N-2 N-2-N-3"),
        ("Gare - Nord,Lyon\nLyon,Gare - Est", "Gare - Nord-Lyon Lyon-Gare - Est"),
        ("LINK,A,B,length\n1,1,2,6\n2,2,3,4\n3,3,4,5", "1-2 2-3 3-4"),
        ("Link,X,Y\nL1,A,B\nL2,B,C", "A-B B-C"),
        ("1 1 2\n2 2 3\n3 3 4\n4 1 4", "1-2 2-3 3-4 1-4"),
        ("e1 A B 5\ne2 B C 5", "A-B B-C"),
        ("10 1 2\n20 2 3\n30 1 3", "1-2 2-3 1-3"),
        ("1 2 5\n2 3 4\n3 4 7", "1-2 2-3 3-4"),
        ("1 2 1\n2 3 1\n3 4 1", "1-2 2-3 3-4"),
        ("A H 5\nB H 6\nC H 7", "A-H B-H C-H"),
        ("1 2\n1 2\n2 2\n3 4", "1-2 1-2 2-2 3-4"),
        ("10.0.0.1 10.0.0.2\n10.0.0.2 10.0.0.3", "10.0.0.1-10.0.0.2 10.0.0.2-10.0.0.3"),
        ("4\n1 2\n2 3\n3 4", "1-2 2-3 3-4"),
        ("4 3\n0 1\n1 2\n2 3", "0-1 1-2 2-3"),
        ("4 3\n1,2,9\n2,3,9\n3,4,9", "1-2 2-3 3-4"),
        ("%%MatrixMarket\n3 3 2\n2 1 7\n3 2 7", "2-1 3-2"),
        ("1 2 3\n2 3 4\n3 4\n4", "1-2 1-3 2-3 2-4 3-4"),
        ("Links of the grid\n\n0,1,0\n1,0,1\n0,1,0", "1-2 2-3"),
        ("sep=;\nLINK;A;B\n1;1;2\n2;2;3", "1-2 2-3"),
        ("A: B, C\nB: A\nC: A", "A-B A-C"),
        ("A: B, C\nB: A", "A-B A-C"),
        ("e 1 2 0.5\ne 2 3 0.5\ne 1 3 0.5", "1-2 2-3 1-3"),
        ("[(1, 2), (2, 3), (3, 4), (4, 1), (1, 3)]", "1-2 2-3 3-4 4-1 1-3"),
        ("edges = [('a', 'b'), ('b', 'New York')]", "a-b b-New York"),
        ("'a' 'b'\n'b' 'New York'", "a-b b-New York"),
        ("O'Hare,Xi'an\nXi'an,Rome", "O'Hare-Xi'an Xi'an-Rome"),
        ("%%MatrixMarket matrix coordinate real general\n3 3 2\n2 1 7\n3 2 7", "2>1 3>2"),
    ],
)
def test_a_layout_that_shows_is_read(text, links):
    assert drawn(imported(text)) == links


@pytest.mark.parametrize(
    ("text", "advice", "options", "links"),
    [
        ("4 3\n1 2\n2 3\n3 4", "row 1.*skip_rows=1", {"skip_rows": 1}, "1-2 2-3 3-4"),
        ("4 3\n1 2\n2 3\n3 4", "skip_rows=0", {"skip_rows": 0}, "4-3 1-2 2-3 3-4"),
        ("0 1\n1 0", "layout='matrix'", {"layout": "matrix"}, "1-2"),
        ("0 1\n1 0", "edge list", {"layout": "edge-list"}, "0-1"),
        (
            "1 2 3\n2 3 4\n3 1 2",
            "'from': 'column2', 'to': 'column3'",
            {"columns": {"from": "column2", "to": "column3"}},
            "2-3 3-4 1-2",
        ),
        ("A B C\nB D\nC D", "adjacency-list", {"layout": "adjacency-list"}, "A-B A-C B-D C-D"),
        ("My own network\nA -> B\nB -> C", "row 1.*skip_rows", {"skip_rows": 1}, "A>B B>C"),
    ],
)
def test_doubt_names_the_option_that_settles_it(text, advice, options, links):
    with pytest.raises(InputError, match=advice):
        imported(text)
    assert drawn(imported(text, **options)) == links


@pytest.mark.parametrize(
    "text",
    [
        "0.1 0.9\n0.2 0.8\n0.3 0.7",
        "1 0 0 1 1\n0 1 1 0 1\n1 1 0 0 0",
        "Oslo 10.75 59.91\nBergen 5.32 60.39\nBodø 14.4 67.28",
        "pump 1\npipe 2\nvalve 3\ntank 4",
        "Dear reader, this is\nno network at all",
        "(0, 0) (0, 1)\n(0, 1) (1, 1)",
        '*Vertices 2\n1 "A"\n2 "B"\n*Edges\n1 2',
        "digraph G {\n a -> b\n}",
        "a -> b c\nb -> c d, e",
        "a -> b 5\nb -> c",
        "n/a,1,1,0\n1,0,1,1\n1,1,0,1\n0,1,1,0",
        ",A,B,C\nA,0,2,0\nB,2,0,4\nC,0,4,0\nTotal,2,6,4",
        ",A,B,C\nAy,0,2,0\nB,2,0,4\nC,0,4,0",
    ],
)
def test_what_shows_no_sign_of_being_links_is_refused(text):
    with pytest.raises(InputError):
        imported(text)


def test_entries_and_trailing_numbers_are_attributes():
    assert each(imported("0;2,5;0\n2,5;0;4\n0;4;0", cost="weight"), "cost") == [2.5, 4]
    assert each(imported("a -> b: 5\nb -> c, 7", cost="column3"), "cost") == [5, 7]


def test_a_link_number_becomes_the_arcs_id():
    assert each(imported("LINK,A,B\n7,1,2\n9,2,3"), "id") == ["7", "9"]


def test_a_matrix_in_a_workbook():
    rows = [[None, "A", "B", "C"], ["A", None, 1], ["B", 1, None, 1], ["C", None, 1]]
    assert drawn(imported(xlsx(workbook(Matrix=rows)))) == "A-B B-C"


def test_direction_can_be_chosen():
    assert drawn(imported("0 1 0\n1 0 1\n0 1 0", directed=True)) == "1>2 2>3 2>1 3>2"
    assert drawn(imported("0 1 0\n0 0 1\n0 0 0", undirected=True)) == "1-2 2-3"
    assert drawn(imported("a -> b\nb -> a", undirected=True)) == "a-b"
    assert drawn(imported("# Directed graph\n1 2\n2 3")) == "1>2 2>3"
    assert drawn(imported("# Directed graph\n1 2\n2 3", undirected=True)) == "1-2 2-3"
    assert drawn(imported("# Undirected graph, not directed\n1 2\n2 3")) == "1-2 2-3"


def numpy_text(graph):
    stream = io.StringIO()
    np.savetxt(stream, nx.to_numpy_array(graph))
    return stream.getvalue()


def with_weights(graph):
    return pd.DataFrame([(*edge, random.Random(str(edge)).randint(1, 9)) for edge in graph.edges])


WRITERS = {
    "savetxt": numpy_text,
    "labelled matrix": lambda graph: nx.to_pandas_adjacency(graph).to_csv(),
    "printed matrix": lambda graph: nx.to_pandas_adjacency(graph, dtype=int).to_string(),
    "matrix with a header": lambda graph: nx.to_pandas_adjacency(graph).to_csv(index=False),
    "adjacency list": lambda graph: "\n".join(nx.generate_adjlist(graph)),
    "pairs": lambda graph: "\n".join(nx.generate_edgelist(graph, data=False)),
    "weights": lambda graph: with_weights(graph).to_csv(header=False, index=False),
    "numbered links": lambda graph: with_weights(graph).to_csv(header=False),
    "data frame": lambda graph: with_weights(graph).to_csv(),
    "counts": lambda graph: (
        f"{len(graph)} {graph.size()}\n" + with_weights(graph).to_csv(header=False, index=False)
    ),
}


@pytest.mark.parametrize("write", WRITERS.values(), ids=WRITERS)
def test_random_graphs_are_read_rightly_or_refused(write):
    refused = 0
    for seed in range(60):
        size = 4 + seed % 7
        graph = nx.connected_watts_strogatz_graph(size, 2 + seed % 3, 0.5, seed=seed)
        graph = nx.convert_node_labels_to_integers(graph, 1)
        try:
            found = ends(imported(write(graph)))
        except InputError:
            refused += 1
            continue
        assert sorted(sorted(map(int, pair)) for pair in found) == sorted(map(sorted, graph.edges))
    assert refused <= 6


def test_nodes_that_are_counted_stay_even_without_links():
    assert imported("5 3\n1 2 7\n2 3 7\n1 3 7", layout="edge-list").node_ids == tuple("12345")
