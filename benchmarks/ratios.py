"""What start-up, growth and the analyses cost, each as a ratio within this run.

Run: python benchmarks/ratios.py
"""

from __future__ import annotations

import os
import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from measuring import Trial, ladder_network, least_seconds, measured

import exactrel
from exactrel.model.sparse import SparseUnion, SparseVectors
from exactrel.model.union import union_from
from exactrel.text.tables import aligned
from exactrel.text.words import duration

Row = list[str]


def ratio(what: str, seconds: float, base: float) -> Row:
    return [what, duration(seconds), duration(base), f"{seconds / base:.2f}"]


def start_up() -> Iterator[Row]:
    command = [str(Path(sys.executable).with_name("exactrel")), "reliability", "example:smart-grid"]
    # Bytecode is cached, as it is after any install that is not editable.
    cached = {key: value for key, value in os.environ.items() if key != "PYTHONDONTWRITEBYTECODE"}
    lines = (command, [sys.executable, "-c", "import numpy, typer"])
    starts = [partial(subprocess.check_output, line, env=cached) for line in lines]
    # They take turns, as the machine's speed drifts by more than they differ.
    rounds = [[least_seconds(start, 0.25) for start in starts] for _ in range(20)]
    ours, bare = np.min(rounds, axis=0)
    yield ratio("the whole command / importing numpy and typer", ours, bare)


def analyses() -> Iterator[Row]:
    for name in ("random20", "pan-european"):
        network = ladder_network(name)
        alone = least_seconds(partial(exactrel.reliability, network))
        ranking = least_seconds(partial(exactrel.importance, network))
        yield ratio(f"importance / R, {name}", ranking, alone)
        yield ratio(
            f"verify / R, {name}", least_seconds(partial(exactrel.verify, network), 3), alone
        )
    compiled, draw = exactrel.compile(network), np.random.default_rng(0)
    batch = {name: draw.dirichlet([1] * len(xs), 1000) for name, xs in compiled.levels.items()}
    scenarios = least_seconds(partial(compiled.reliability, batch))
    yield ratio("1,000 scenarios / R, pan-european", scenarios, alone)


def grown(shape: str, size: int) -> Trial:
    links = [exactrel.Distribution.up_or_down(f"0.99{n % 97:02}") for n in range(3 * size)]
    problem: exactrel.Network | exactrel.Union
    if shape == "independent vectors":
        needs = SparseVectors.of([(3 * n + k, 1) for k in range(3)] for n in range(size))
        problem = union_from(SparseUnion(exactrel.Union(links, []).components, needs))
    else:
        ends: list[Any] = [(n, n + 1) for n in range(size)]
        if shape == "ladder rungs":
            ends += [(f"b{a}", f"b{b}") for a, b in ends] + [(a, f"b{a}") for a, _ in ends]
        arcs = [exactrel.Arc(n, *pair, links[n]) for n, pair in enumerate(ends)]
        problem = exactrel.Network(arcs, question=exactrel.Question(0, size))

    def trial() -> Any:
        return sum(exactrel.reliability(problem).seconds.values()), lambda: None

    return trial


def growth() -> Iterator[Row]:
    for shape, size in (
        ("arcs in series", 3000),
        ("independent vectors", 3000),
        ("ladder rungs", 1000),
    ):
        small, large = (measured(partial(grown, shape, n), 60) for n in (size, 10 * size))
        what = f"{10 * size:,} / {size:,} {shape}"
        yield ratio(what, large.seconds, small.seconds)
        sizes = (f"{run.peak_mb:.0f} MB" for run in (large, small))
        yield ["  their peak memory", *sizes, f"{large.peak_mb / small.peak_mb:.2f}"]


if __name__ == "__main__":
    print(aligned([["", "this", "base", "ratio"], *start_up(), *analyses(), *growth()]))
