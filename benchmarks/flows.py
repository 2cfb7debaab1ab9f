"""Split flow: the sweep beside CUDD, the listing of d-MPs and cuts, and long lattices.

Run: python benchmarks/flows.py [FILE ...] [--cap SECONDS]

Times are also given in u, which is CUDD's time on the ladder's germany50-tight. Any files are
timed after the built-in networks, and their d-MPs are listed at every demand.
"""

from __future__ import annotations

import argparse
import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from measuring import Measured, Trial, ladder_network, measure, whole_call
from peers import cudd, network_problem, unit_seconds

import exactrel
from exactrel.text.tables import aligned
from exactrel.text.words import duration

Maker = Callable[[], Any]

GRADED = exactrel.Distribution(["0.027", "0.082", "0.018", "0.873"])
GAPPED = exactrel.Distribution({0: "0.03", 3: "0.1", 5: "0.87"})
PEER_VECTORS = 200_000


def flow_network(
    name: str, demand: int, capacity: exactrel.Distribution = GRADED, *, one_way: bool = False
) -> exactrel.Network:
    """A lattice such as `4x4`, or a topology of the ladder, with the same capacity on every arc."""
    if name[0].isdigit():
        network = exactrel.generate_lattice(*map(int, name.split("x")), split=True)
    else:
        network = ladder_network(name)
    arcs = tuple(replace(arc, capacity=capacity, directed=one_way) for arc in network.arcs)
    ends = network.question.source, network.question.sink
    return replace(network, arcs=arcs, question=exactrel.Question(*ends, demand, split=True))


SOLVED = [("4x4", 3), ("pan-european", 3), ("cost266", 4), ("5x5", 4), ("6x6", 3)]
BOUNDED = [("6x6", 3), ("germany50-tight", 3), ("7x7", 3)]
LISTED = {
    "6x6 one-way, d = 3": partial(flow_network, "6x6", 3, one_way=True),
    "5x5, d = 2": partial(flow_network, "5x5", 2),
    "4x4 with the levels 0, 3 and 5, d = 8": partial(flow_network, "4x4", 8, GAPPED),
}


def peer_trial(make: Maker) -> Trial:
    return partial(cudd, network_problem(make()))


def generated(network: exactrel.Network, **keywords: Any) -> int:
    return sum(map(len, exactrel.stream_vectors(network, max_paths=2**62, **keywords)))


def at_every_demand(count: Callable[..., int], network: exactrel.Network) -> int:
    total = 0
    demand = 1
    while found := count(network, demand=demand):
        total += found
        demand += 1
    return total


def time_cells(run: Measured | str, unit: float) -> list[str]:
    return (
        [run, ""] if isinstance(run, str) else [duration(run.seconds), f"{run.seconds / unit:.2g}"]
    )


def solved_row(name: str, make: Maker, unit: float, cap: float) -> list[str]:
    ours = measure(partial(whole_call, exactrel.reliability, make), cap)
    if isinstance(ours, str):
        return [name, ours]
    row = [name, *time_cells(ours, unit), duration(ours.first_seconds), f"{ours.peak_mb:.0f} MB"]
    try:
        exactrel.vectors(make(), max_paths=PEER_VECTORS)
    except exactrel.LimitError:
        return [*row, "too many d-MPs"]
    peer = measure(partial(peer_trial, make), cap)
    if isinstance(peer, str):
        return [*row, peer]
    if not math.isclose(peer.value, ours.value.reliability, rel_tol=1e-12):
        raise SystemExit(f"{name}: {ours.value.reliability} is not {peer.value}")
    return [*row, duration(peer.seconds), f"{peer.seconds / ours.seconds:.0f}"]


def bounded_row(name: str, make: Maker, unit: float, cap: float) -> list[str]:
    run = measure(partial(whole_call, partial(exactrel.reliability, tolerance=1e-8), make), cap, 0)
    return [name, *time_cells(run, unit), "" if isinstance(run, str) else run.value.status]


def listed_row(name: str, works: list[Any], make: Maker, unit: float, cap: float) -> list[str]:
    """`works` generate the vectors, and count them."""
    runs = [measure(partial(whole_call, work, make), cap, 0) for work in works]
    counts = {run.value for run in runs if isinstance(run, Measured)}
    if len(counts) > 1:
        raise SystemExit(f"{name}: the counts differ")
    count = f"{counts.pop():,}" if counts else ""
    return [name, count, *time_cells(runs[0], unit), time_cells(runs[1], unit)[0]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*")
    parser.add_argument("--cap", type=float, default=20, help="seconds for each run")
    options = parser.parse_args()
    cap = options.cap
    files = {file.rpartition("/")[2]: partial(exactrel.load, file) for file in options.files}

    unit = unit_seconds()
    print(f"u is {duration(unit)}")

    def show(header: list[str], rows: list[list[str]]) -> None:
        print(f"\n{aligned([header, *rows])}", flush=True)

    def named(cases: list[tuple[str, int]]) -> dict[str, Maker]:
        return {f"{name}, d = {d}": partial(flow_network, name, d) for name, d in cases}

    rows = [solved_row(*case, unit, cap) for case in (named(SOLVED) | files).items()]
    show(["R", "time", "u", "first run", "memory", "CUDD on the d-MPs", "ratio"], rows)
    rows = [bounded_row(*case, unit, cap) for case in named(BOUNDED).items()]
    show(["to a width of 1e-8", "time", "u", "status"], rows)

    works = [generated, exactrel.count_vectors]
    rows = [listed_row(name, works, make, unit, cap) for name, make in LISTED.items()]
    of_cuts = [partial(work, cuts=True) for work in works]
    rows.append(
        listed_row(
            "cuts of pan-european, d = 3",
            of_cuts,
            partial(flow_network, "pan-european", 3),
            unit,
            cap,
        )
    )
    every = [partial(at_every_demand, work) for work in works]
    rows += [listed_row(f"{name}, every d", every, make, unit, cap) for name, make in files.items()]
    show(["vectors", "how many", "generated", "u", "counted"], rows)

    rows = []
    previous = math.nan
    for length in (100, 1000, 10_000):
        make = partial(flow_network, f"3x{length}", 3)
        run = measure(partial(whole_call, exactrel.reliability, make), cap)
        seconds = math.nan if isinstance(run, str) else run.seconds
        rows.append(
            [f"3x{length}", *time_cells(run, unit), f"{seconds / previous:.1f}".replace("nan", "")]
        )
        previous = seconds
    show(["lattice", "time", "u", "against the last"], rows)


if __name__ == "__main__":
    main()
