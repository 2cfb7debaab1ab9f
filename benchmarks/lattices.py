"""The frontier sweep on square lattices, beside Graphillion with its best edge order.

Run: python benchmarks/lattices.py
"""

from __future__ import annotations

import math
import random
from functools import partial
from time import perf_counter
from typing import Any

from measuring import Measured, Trial, measure

import exactrel
from exactrel.text.tables import aligned
from exactrel.text.words import duration

SIDES = (8, 9, 10, 12)
TRAVERSALS = ("as-is", "bfs", "greedy")
CAP_SECONDS = 15


def links(side: int) -> list[tuple[int, int]]:
    across = [(n, n + 1) for n in range(side**2) if (n + 1) % side]
    return sorted(across + [(n, n + side) for n in range(side * (side - 1))])


def ours(side: int, shuffled: bool) -> Trial:
    names, pairs = list(range(side**2)), links(side)
    if shuffled:
        random.Random(0).shuffle(names)
        random.Random(0).shuffle(pairs)
    arcs = [exactrel.Arc(n, names[a], names[b], [0.1, 0.9]) for n, (a, b) in enumerate(pairs)]
    network = exactrel.Network(arcs, question=exactrel.Question(names[0], names[-1]))

    def trial() -> Any:
        start = perf_counter()
        value = exactrel.reliability(network).reliability
        return perf_counter() - start, lambda: value

    return trial


def graphillion(side: int, traversal: str) -> Trial:
    from graphillion import GraphSet

    GraphSet.set_universe(links(side), traversal=traversal)
    chances = dict.fromkeys(links(side), 0.9)

    def trial() -> Any:
        start = perf_counter()
        value = GraphSet.reliability(chances, [0, side**2 - 1])
        return perf_counter() - start, lambda: value

    return trial


def main() -> None:
    rows = [["lattice", "exactrel", "shuffled", "Graphillion", "ratio"]]
    for side in SIDES:
        plain, shuffled = (
            measure(partial(ours, side, flag), CAP_SECONDS) for flag in (False, True)
        )
        assert isinstance(plain, Measured) and isinstance(shuffled, Measured)
        runs = [measure(partial(graphillion, side, order), CAP_SECONDS) for order in TRAVERSALS]
        theirs = [run for run in runs if isinstance(run, Measured)]
        if not all(
            math.isclose(run.value, plain.value, rel_tol=1e-12) for run in [shuffled, *theirs]
        ):
            raise SystemExit(f"the values differ on the {side}x{side} lattice")
        peer = [f"over {CAP_SECONDS} s"]
        if theirs:
            peer = [duration(min(theirs).seconds), f"{min(theirs).seconds / plain.seconds:.0f}"]
        rows.append([f"{side}x{side}", duration(plain.seconds), duration(shuffled.seconds), *peer])
    print(aligned(rows))


if __name__ == "__main__":
    main()
