"""Unions that come from no single path, by exactrel and by general decision-diagram libraries.

Run: python benchmarks/unions.py [FOLDER] [--peers CUDD,OxiDD] [--shuffle SEED] [--cap SECONDS]

Without a folder the unions are generated. A peer takes the components in the order that a file has
under `good_order` in its `meta`, or else in the file's own. With --shuffle, exactrel alone gets
them in a random order.
"""

from __future__ import annotations

import argparse
import math
import random
from collections.abc import Callable
from functools import partial
from itertools import combinations, product
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import numpy as np
from measuring import Measured, Trial, measure
from peers import PEERS, Problem

import exactrel
from exactrel.model.sparse import SparseVectors
from exactrel.model.union import sparse_form, union_from
from exactrel.text.tables import aligned
from exactrel.text.words import duration

Maker = Callable[[], exactrel.Union]

SUFFIXES = (".dnf", ".dnf.gz", ".json", ".json.gz")


def lattice_flows(size: int, demand: int) -> exactrel.Union:
    """The d-MPs of a square lattice whose arcs lead right and down: all sums of d paths."""
    arcs = [(node, way) for node in product(range(size), repeat=2) for way in (0, 1)]
    arcs = [(node, way) for node, way in arcs if node[way] < size - 1]
    moves = range(2 * size - 2)
    paths = []
    for downs in combinations(moves, size - 1):
        node = [0, 0]
        paths.append(np.zeros(len(arcs), int))
        for move in moves:
            paths[-1][arcs.index((tuple(node), int(move in downs)))] = 1
            node[move in downs] += 1
    flows = np.zeros((1, len(arcs)), int)
    for _ in range(demand):
        flows = np.unique(np.concatenate([flows + path for path in paths]), axis=0)
    return exactrel.Union([["0.05", "0.1", "0.15", "0.7"]] * len(arcs), flows[flows.max(1) <= 3])


GENERATED: dict[str, Maker] = {
    **{
        f"fault tree {sets}, seed {seed}": partial(exactrel.generate_fault_tree, sets, seed=seed)
        for sets in (10_000, 100_000)
        for seed in (1, 2, 3)
    },
    "6 out of 20": partial(exactrel.generate_k_out_of_n, 6, 20),
    "3 out of 100": partial(exactrel.generate_k_out_of_n, 3, 100),
    "5 in a row of 2000": partial(exactrel.generate_k_out_of_n, 5, 2000, consecutive=True),
    "d-MPs 4x4, d = 5": partial(lattice_flows, 4, 5),
    "d-MPs 5x5, d = 3": partial(lattice_flows, 5, 3),
    "d-MPs 6x6, d = 2": partial(lattice_flows, 6, 2),
}


def shuffled(union: exactrel.Union, seed: int) -> exactrel.Union:
    sparse = sparse_form(union)
    draw = random.Random(seed)
    order = draw.sample(range(len(sparse.components)), len(sparse.components))
    place = {old: new for new, old in enumerate(order)}
    rows = [sorted((place[part], rank) for part, rank in row) for row in sparse.vectors.rows()]
    draw.shuffle(rows)
    components = tuple(sparse.components[old] for old in order)
    return union_from(sparse._replace(components=components, vectors=SparseVectors.of(rows)))


def our_trial(make: Maker, seed: int | None) -> Trial:
    union = make() if seed is None else shuffled(make(), seed)

    def trial() -> Any:
        result = exactrel.union(union)
        return sum(result.seconds.values()), lambda: result

    return trial


def peer_trial(make: Maker, peer: str) -> Trial:
    union = make()
    order = (union.meta or {}).get("good_order", range(len(union.components)))
    return partial(PEERS[peer], Problem(union, order))


def race(name: str, make: Maker, options: argparse.Namespace) -> tuple[list[str], float | None]:
    """A row of the table, and the quickest peer's time over exactrel's, for their first runs."""
    ours = measure(partial(our_trial, make, options.shuffle), options.cap, repeat_seconds=0)
    peers = [
        measure(partial(peer_trial, make, peer), options.cap, repeat_seconds=0)
        for peer in options.peers.split(",")
    ]
    times = [run if isinstance(run, str) else duration(run.first_seconds) for run in [ours, *peers]]
    if isinstance(ours, str):
        return [name, "", "", *times], None
    finished = [run for run in peers if isinstance(run, Measured)]
    for run in finished:
        if not math.isclose(run.value, ours.value.reliability, rel_tol=1e-9):
            raise SystemExit(f"{name}: {ours.value.reliability} is not {run.value}")
    row = [name, f"{ours.value.vectors:,}", ours.value.method, *times]
    if not finished:
        return row, None
    ratio = min(run.first_seconds for run in finished) / ours.first_seconds
    return [*row, f"{ratio:.2f}"], ratio


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path)
    parser.add_argument("--peers", default="CUDD,OxiDD", help=f"of {', '.join(PEERS)}")
    parser.add_argument("--shuffle", type=int, metavar="SEED")
    parser.add_argument("--cap", type=float, default=30, help="seconds for each run")
    options = parser.parse_args()

    makers = GENERATED
    if options.folder:
        files = sorted(file for file in options.folder.iterdir() if file.name.endswith(SUFFIXES))
        makers = {file.name: partial(exactrel.load, file) for file in files}
    races = [race(name, make, options) for name, make in makers.items()]
    head = ["union", "vectors", "method", "exactrel", *options.peers.split(","), "peer / exactrel"]
    print(aligned([head, *(row for row, _ in races)]))
    if ratios := [ratio for _, ratio in races if ratio]:
        print(f"\nGeometric mean {geometric_mean(ratios):.2f}, least {min(ratios):.2f}")


if __name__ == "__main__":
    main()
