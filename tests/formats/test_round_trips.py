"""Random networks and unions are written in every format, and read back as the same problem."""

import io
import json
import random
from dataclasses import replace
from fractions import Fraction

import networkx as nx
import pandas as pd
import pytest
from file_helpers import workbook, xlsx

import exactrel
from exactrel import Arc, Distribution, InputError, Network, Node, Question, Risk, Union
from exactrel.text.csv_cells import csv_rows

pytestmark = [
    pytest.mark.filterwarnings("ignore::exactrel.Note"),
    pytest.mark.parametrize("seed", range(40)),
]

PLAIN = ["Ayr", "Bern", "Cork", "n4", "5", "60"]
ODD = [
    "007",
    "1.5",
    "Perth, WA",
    "Łódź",
    "=A1",
    "O'Hare",
    'the "hub"',
    "NA",
    "a;b",
    "-x",
    "京",
    "to",
]


def amount(draw):
    return Fraction(draw.randrange(2000), draw.choice([1, 1, 1, 3, 8, 1000, 10**15]))


def distribution(draw, most):
    levels = {Fraction(0), *(1 + amount(draw) for _ in range(draw.randint(1, most)))}
    whole = draw.choice([7, 100, 10**18])
    cuts = sorted(draw.sample(range(1, whole), len(levels) - 1))
    shares = (Fraction(b - a, whole) for a, b in zip([0, *cuts], [*cuts, whole], strict=True))
    return Distribution(dict(zip(sorted(levels), shares, strict=True)))


def random_network(seed, names):
    draw = random.Random(seed)
    nodes, most, one_way = draw.sample(names, 4), draw.choice([1, 3]), draw.choice([0, 0.5, 1])
    return Network(
        Arc(
            id,
            *draw.sample(nodes, 2),
            distribution(draw, most),
            amount(draw),
            amount(draw),
            draw.random() < one_way,
            repair_time=amount(draw) if seed % 4 == 0 else None,
        )
        for id in draw.sample(names, draw.randint(1, 6))
    )


def random_union(seed, most, names):
    draw = random.Random(seed)
    ids = draw.sample(names, draw.randint(1, 5))
    up = (Fraction(draw.randint(1, 99), draw.choice([100, 300])) for _ in ids)
    laws = {
        id: distribution(draw, most) if most > 1 else Distribution.up_or_down(next(up))
        for id in ids
    }
    vectors = [
        {id: draw.choice(laws[id].levels[1:]) for id in draw.sample(ids, draw.randint(1, len(ids)))}
        for _ in range(draw.randint(1, 6))
    ]
    sense = draw.choice(["at-least", "at-most"]) if most > 1 else "at-least"
    return Union(laws, vectors, sense, failure=draw.random() < 0.3)


def test_a_network_in_each_format_that_we_write(seed, tmp_path):
    network = random_network(seed, PLAIN + ODD)
    for ending in ("json", "csv", "tsv", "xlsx"):
        exactrel.save(network, tmp_path / f"n.{ending}")
        assert exactrel.load(tmp_path / f"n.{ending}") == network, ending
    frame = pd.read_csv(tmp_path / "n.csv", dtype=str, keep_default_na=False)
    assert exactrel.load(frame) == network


def test_a_whole_network_in_json_and_in_a_workbook_of_three_sheets(seed, tmp_path):
    draw = random.Random(seed)
    arcs = random_network(seed, PLAIN).arcs
    nodes = [Node(arcs[0].start, Fraction(draw.randint(1, 99), 100))]
    risks = [Risk("duct", "1/300", [arcs[-1].id], [arcs[0].end])]
    network = Network(arcs, nodes=nodes, risks=risks)
    exactrel.save(Network(arcs), tmp_path / "n.csv")
    book = workbook(
        Links=[line.split(",") for line in (tmp_path / "n.csv").read_text().splitlines()],
        Nodes=[["node", "availability"], [nodes[0].id, float(nodes[0].availability)]],
        Risks=[
            ["risk", "probability", "arcs", "nodes"],
            ["duct", "1/300", arcs[-1].id, arcs[0].end],
        ],
    )
    assert exactrel.load(io.BytesIO(xlsx(book))) == network
    arcs = [replace(arc, unknown=draw.choice([[], ["cost"]])) for arc in arcs]
    asked = Question(arcs[0].start, arcs[0].end, 10**6, split=False)
    network = replace(network, arcs=arcs, question=asked, units={"lead_time": "ms"})
    back = exactrel.load(io.StringIO(exactrel.dumps(network)))
    assert (back, back.units, back.ask()) == (network, network.units, asked)
    assert [arc.unknown for arc in back.arcs] == [arc.unknown for arc in arcs]


def as_graph(network):
    graph = nx.MultiDiGraph() if network.arcs[0].directed else nx.MultiGraph()
    for arc in network.arcs:
        levels = ",".join(f"{level}:{share}" for level, share in arc.capacity.items())
        figures = {"lead_time": str(arc.lead_time), "cost": str(arc.cost)}
        graph.add_edge(arc.start, arc.end, distribution=levels, **figures)
    return graph


def unordered(network):
    def key(arc):
        ends = (arc.start, arc.end) if arc.directed else tuple(sorted((arc.start, arc.end)))
        return ends, arc.directed, arc.capacity.items(), arc.lead_time, arc.cost

    return sorted(map(key, network.arcs))


def test_a_network_in_each_format_that_networkx_writes(seed):
    arcs = random_network(seed, PLAIN + ODD).arcs
    network = Network(replace(arc, directed=arcs[0].directed) for arc in arcs)
    graph = as_graph(network)
    texts = [
        "\n".join(nx.generate_gml(graph)),
        "\n".join(nx.generate_graphml(graph)),
        json.dumps(nx.node_link_data(graph, edges="edges")),
    ]
    for text in texts:
        assert unordered(exactrel.load(io.StringIO(text))) == unordered(network)
    assert unordered(exactrel.from_networkx(exactrel.to_networkx(network))) == unordered(network)


def test_a_union_in_json_and_as_a_matrix(seed, tmp_path):
    union = random_union(seed, 3, PLAIN + ODD)
    exactrel.save(union, tmp_path / "u.json")
    assert exactrel.load(tmp_path / "u.json") == union
    levels = sorted({level for part in union.components for level in part.capacity.levels})
    chances = pd.DataFrame(
        [[str(part.capacity.between(x, x)) for x in levels] for part in union.components],
        [part.id for part in union.components],
        [f"p{level}" for level in levels],
    )
    text = exactrel.vectors_csv(union)
    sheet = xlsx(
        workbook(V=[[f"'{c}" if c[:1] == "=" else c for c in row] for row in csv_rows(text)])
    )
    for vectors in (text.encode(), sheet):
        for given in (tmp_path / "u.json", chances, io.StringIO(chances.to_csv())):
            assert (
                exactrel.load(io.BytesIO(vectors), probabilities=given, failure=union.failure)
                == union
            )
    assert Union(chances, union.to_pandas(), failure=union.failure) == union


def test_sets_in_dnf_and_as_they_are_pasted(seed, tmp_path):
    union = random_union(seed, 1, PLAIN)
    exactrel.save(union, tmp_path / "u.dnf")
    numbered = {n: part.capacity for n, part in enumerate(union.components, 1)}
    rows = [{index + 1 for index in vector} for vector in union.sparse()]
    assert exactrel.load(tmp_path / "u.dnf") == Union(numbered, rows, failure=union.failure)
    sets = [[union.components[index].id for index in vector] for vector in union.sparse()]
    chances = "\n".join(f"{part.id} = {part.capacity.at_least(1)}" for part in union.components)
    for text in (
        repr(sets),
        repr(list(map(tuple, sets))),
        json.dumps(sets, indent=1),
        "\n".join(map(" ".join, sets)),
        "\n".join(f"{n}) {' * '.join(names)}" for n, names in enumerate(sets, 1)),
        ", ".join("{" + ", ".join(names) + "}" for names in sets),
    ):
        options = {"sets": True, "probabilities": io.StringIO(chances), "failure": union.failure}
        assert exactrel.load(io.StringIO(text), **options) == union, text


def test_names_that_would_not_read_back_are_refused_and_never_changed(seed, tmp_path):
    awkward = [
        "Total",
        "#1",
        "# a",
        "%",
        " a",
        "a",
        "A",
        "1",
        "1.0",
        "'=a",
        "#N/A",
        "_x000D_",
        "id",
    ]
    network = random_network(seed, awkward)
    for ending in ("csv", "xlsx"):
        try:
            exactrel.save(network, tmp_path / f"n.{ending}")
        except InputError as error:
            assert "would not give back" in str(error)
        else:
            assert exactrel.load(tmp_path / f"n.{ending}") == network
