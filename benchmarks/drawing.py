"""Laying out, painting and saving large networks. Importance is made up, so none is worked out.

Run: python benchmarks/drawing.py [NODES ...]

Each time is also given in units of the time for the pan-European network, of 28 nodes.
"""

from __future__ import annotations

import random
import sys
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import Any

import networkx as nx
from measuring import Measured, Trial, ladder_network, measured

import exactrel
from exactrel.drawing.drawing import Drawing
from exactrel.drawing.network import Findings, network_scene
from exactrel.text.tables import aligned
from exactrel.text.words import duration

USUAL_SIZE = 1000
ENDINGS = ("png", "svg", "pdf")
CAP_SECONDS = 60
KINDS = {
    "lattice": lambda size: nx.grid_2d_graph(25, size // 25),
    "map": lambda size: nx.random_geometric_graph(size, (1.6 / size) ** 0.5, seed=0),
    "tree": lambda size: nx.barabasi_albert_graph(size, 1, seed=0),
    "chain": nx.path_graph,
    "random": lambda size: nx.gnm_random_graph(size, 3 * size, seed=0),
}


def generated(kind: str, size: int) -> exactrel.Network:
    graph = nx.convert_node_labels_to_integers(KINDS[kind](size))
    link = exactrel.Distribution.up_or_down(0.9)
    return exactrel.Network(
        [exactrel.Arc(f"a{n}", a, b, link) for n, (a, b) in enumerate(graph.edges)],
        nodes=[exactrel.Node(node, position=place) for node, place in graph.nodes(data="pos")],
        question=exactrel.Question(0, size - 1),
    )


def saving(network: exactrel.Network, ending: str) -> Trial:
    chance = random.Random(0)
    values = {arc.id: chance.paretovariate(0.5) / 1e9 for arc in network.arcs}
    findings = Findings(network.question, values=values)
    drawing = Drawing(network_scene(network, findings, "Importance"))

    def trial() -> Any:
        with TemporaryDirectory() as folder:
            start = perf_counter()
            drawing.save(Path(folder, f"picture.{ending}"))
            return perf_counter() - start, lambda: None

    return trial


def run(network: exactrel.Network, ending: str) -> Measured:
    return measured(partial(saving, network, ending), CAP_SECONDS, repeat_seconds=4)


def row(kind: str, size: int, unit: float) -> list[str]:
    network = generated(kind, size)
    runs = [run(network, ending) for ending in ENDINGS]
    times = (f"{duration(each.seconds)} = {each.seconds / unit:.1f} u" for each in runs)
    peak = max(each.peak_mb for each in runs)
    return [kind, f"{size:,}", f"{len(network.arcs):,}", *times, f"{peak:.0f} MB"]


def main() -> None:
    sizes = list(map(int, sys.argv[1:])) or [USUAL_SIZE]
    unit = run(ladder_network("pan-european"), "png").seconds
    print(f"u, the time for the pan-European network as PNG, is {duration(unit)}", flush=True)
    rows = [row(kind, size, unit) for size in sizes for kind in KINDS]
    print(aligned([["network", "nodes", "arcs", *ENDINGS, "memory"], *rows]))


if __name__ == "__main__":
    main()
