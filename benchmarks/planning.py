"""The likeliest routes and cuts, and bounded importance, on networks too large to solve exactly.

Run: python benchmarks/planning.py

Each time is also given as a multiple of the time for bounds on R itself, to the same tolerance.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from itertools import takewhile
from typing import Any

from measuring import Measured, ladder_network, measured, whole_call

import exactrel
from exactrel.text.tables import aligned
from exactrel.text.words import duration

TOLERANCE = 1e-6
CAP_SECONDS = 120
NETWORKS = {
    "ta2": partial(ladder_network, "ta2"),
    "germany50-wide": partial(ladder_network, "germany50-wide"),
    "gabriel200": partial(ladder_network, "gabriel200"),
    "a 10x10 lattice": partial(exactrel.generate_lattice, 10, slack="1.5"),
}


def bounds(network: exactrel.Network) -> None:
    exactrel.reliability(network, tolerance=TOLERANCE)


def routes(network: exactrel.Network) -> None:
    exactrel.routes(network, first=10)


def cuts(network: exactrel.Network) -> None:
    assert all(cut.is_certain for cut in exactrel.likeliest_cuts(network, 10))


def certain_ranks(network: exactrel.Network) -> int:
    ranks = exactrel.importance(network, tolerance=TOLERANCE).ranks.values()
    return len(list(takewhile(lambda places: places[0] == places[1], ranks)))


def timed(work: Callable[[exactrel.Network], Any], name: str) -> Measured:
    return measured(partial(whole_call, work, NETWORKS[name]), CAP_SECONDS)


def row(name: str) -> list[str]:
    unit = timed(bounds, name).seconds
    runs = [timed(work, name) for work in (routes, cuts, certain_ranks)]
    times = (f"{duration(run.seconds)} ({run.seconds / unit:.2g})" for run in runs)
    return [name, duration(unit), *times, str(runs[-1].value)]


def main() -> None:
    header = ["network", "bounds on R", "ten routes", "ten cuts", "importance", "certain ranks"]
    print(aligned([header, *map(row, NETWORKS)]))


if __name__ == "__main__":
    main()
