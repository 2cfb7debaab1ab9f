"""The sweep on lattices: beside Graphillion with its best edge order, and with failing nodes.

Run: python benchmarks/lattices.py [--long]

`--long` adds the 13x13 and the 10x1000 lattices with failing nodes, which take five minutes.
"""

from __future__ import annotations

import argparse
import math
import random
from functools import partial
from time import perf_counter
from typing import Any

from measuring import Measured, Trial, measure, measured, whole_call
from peers import unit_seconds

import exactrel
from exactrel.text.tables import aligned
from exactrel.text.words import duration

CORNERS = (8, 9, 10, 12)
ALL_TERMINAL = (9, 10, 11, 12)
TRAVERSALS = ("as-is", "bfs", "greedy")
CAP_SECONDS = 15
# Wu and Sun (2024), with every link and node at 0.9.
PUBLISHED = {(11, 11): 0.714418, (12, 12): 0.714482, (13, 13): 0.714515, (10, 1000): 0.673028}


def links(rows: int, columns: int) -> list[tuple[int, int]]:
    across = [(n, n + 1) for n in range(rows * columns) if (n + 1) % columns]
    return sorted(across + [(n, n + columns) for n in range(columns * (rows - 1))])


def lattice(
    rows: int,
    columns: int,
    *,
    terminals: Any = None,
    shuffled: bool = False,
    nodes_fail: bool = False,
) -> exactrel.Network:
    names = list(range(rows * columns))
    pairs = links(rows, columns)
    if shuffled:
        random.Random(0).shuffle(names)
        random.Random(0).shuffle(pairs)
    link = exactrel.Distribution.up_or_down(0.9)
    return exactrel.Network(
        [exactrel.Arc(n, names[a], names[b], link) for n, (a, b) in enumerate(pairs)],
        nodes=[exactrel.Node(name, 0.9) for name in names if nodes_fail],
        question=exactrel.Question(names[0], names[-1], terminals=terminals),
    )


def ours(cap: float, *size: int, **shape: Any) -> Measured:
    make = partial(lattice, *size, **shape)
    return measured(partial(whole_call, exactrel.reliability, make), cap)


def graphillion(side: int, terminals: Any, traversal: str) -> Trial:
    from graphillion import GraphSet

    GraphSet.set_universe(links(side, side), traversal=traversal)
    chances = dict.fromkeys(links(side, side), 0.9)
    nodes = list(range(side**2)) if terminals else [0, side**2 - 1]

    def trial() -> Any:
        start = perf_counter()
        value = GraphSet.reliability(chances, nodes)
        return perf_counter() - start, lambda: value

    return trial


def race(side: int, terminals: Any) -> list[str]:
    plain, shuffled = (
        ours(CAP_SECONDS, side, side, terminals=terminals, shuffled=flag) for flag in (False, True)
    )
    runs = [measure(partial(graphillion, side, terminals, way), CAP_SECONDS) for way in TRAVERSALS]
    theirs = [run for run in runs if isinstance(run, Measured)]
    values = [shuffled.value.reliability, *(run.value for run in theirs)]
    if not all(math.isclose(each, plain.value.reliability, rel_tol=1e-12) for each in values):
        raise SystemExit(f"the values differ on the {side}x{side} lattice")
    peer = [f"over {CAP_SECONDS} s"]
    if theirs:
        peer = [duration(min(theirs).seconds), f"{min(theirs).seconds / plain.seconds:.1f}"]
    return [f"{side}x{side}", duration(plain.seconds), duration(shuffled.seconds), *peer]


def failing_row(size: tuple[int, int], unit: float) -> list[str]:
    run = ours(600, *size, nodes_fail=True)
    value = round(run.value.reliability, 6)
    if value != PUBLISHED.get(size, value):
        raise SystemExit(f"{size}: {value} is not the published value")
    figures = duration(run.seconds), f"{run.seconds / unit:.2g}", f"{run.peak_mb:.0f} MB"
    return ["x".join(map(str, size)), str(value), *figures]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--long", action="store_true")
    is_long = parser.parse_args().long
    header = ["exactrel", "shuffled", "Graphillion", "ratio"]
    print(aligned([["corner to corner", *header], *(race(side, None) for side in CORNERS)]))
    print()
    print(aligned([["all-terminal", *header], *(race(side, "all") for side in ALL_TERMINAL)]))
    unit = unit_seconds()
    sizes = [(11, 11), (12, 12), *[(13, 13)] * is_long, (10, 100), *[(10, 1000)] * is_long]
    print(f"\nu, CUDD's time on germany50-tight, is {duration(unit)}", flush=True)
    rows = [failing_row(size, unit) for size in sizes]
    print(aligned([["failing nodes", "R", "time", "u", "memory"], *rows]))


if __name__ == "__main__":
    main()
