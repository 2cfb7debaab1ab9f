"""Terminals under limits, shared risks, and all-terminal reliability on real topologies.

Run: python benchmarks/terminals.py [TOPOLOGY ...]

Any topology files are imported with an availability of 0.99 on every link.
"""

from __future__ import annotations

import argparse
import random
import warnings
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any

from measuring import Measured, ladder_network, measured, whole_call
from peers import unit_seconds

import exactrel
from exactrel.text.tables import aligned
from exactrel.text.words import duration

CITIES = ["Rome", "Oslo", "Madrid", "Warsaw", "Athens", "Munich"]
FREE = {"time": "inf", "budget": "inf", "split": False}
DRAWS = 5


def every_city(source: str) -> dict[str, Any]:
    """The question with 1.5 times the least time, and the least budget, that reach every city."""
    network = ladder_network("pan-european")
    others = (node for node in network.node_ids if node != source)
    fronts = [exactrel.least_limits(network, "1e-30", source=source, sink=n).points for n in others]
    least = {
        limit: max(min(getattr(point.question, limit) for point in front) for front in fronts)
        for limit in ("time", "budget")
    }
    limits = {limit: value * Fraction(3, 2) for limit, value in least.items()}
    return {"source": source, "terminals": "all", **limits}


def with_risks(seed: int) -> exactrel.Network:
    """Twenty risks on pan-european, each to between two and four neighbouring links."""
    network = ladder_network("pan-european")
    draw = random.Random(seed)
    risks = []
    for number in range(20):
        arcs = [draw.choice(network.arcs)]
        for _ in range(draw.randint(1, 3)):
            ends = {end for arc in arcs for end in (arc.start, arc.end)}
            near = [a for a in network.arcs if a not in arcs and ends & {a.start, a.end}]
            arcs.append(draw.choice(near))
        risks.append(exactrel.Risk(number, "0.001", [arc.id for arc in arcs]))
    return replace(network, risks=tuple(risks))


def topology(file: str) -> exactrel.Network:
    with warnings.catch_warnings(action="ignore"):
        return exactrel.import_topology(file, availability=0.99)


def timed(make: Callable[[], Any], **keywords: Any) -> Measured:
    return measured(partial(whole_call, partial(exactrel.reliability, **keywords), make), 60, 1)


def limited_row(name: str, **keywords: Any) -> list[str]:
    run = timed(partial(ladder_network, "pan-european"), **keywords)
    result = run.value
    width = "exact" if result.status == "complete" else f"{result.upper - result.lower:.1e}"
    return [name, duration(run.seconds), width, result.method]


def risks_row(name: str, **keywords: Any) -> list[str]:
    plain = timed(partial(ladder_network, "pan-european"), **keywords).seconds
    ratios = [timed(partial(with_risks, n), **keywords).seconds / plain for n in range(DRAWS)]
    return [name, duration(plain), f"{min(ratios):.1f} to {max(ratios):.1f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*")
    files = parser.parse_args().files

    frankfurt = every_city("Frankfurt")
    stop = {"tolerance": 1e-9, "timeout": 10}
    rows = [limited_row(f"{count} cities", terminals=CITIES[:count]) for count in (3, 6)]
    rows.append(limited_row("all from Frankfurt", **frankfurt))
    rows.append(limited_row("all from Frankfurt, to 1e-9", **frankfurt, **stop))
    rows.append(limited_row("all from Glasgow, for 10 s", **every_city("Glasgow"), **stop))
    print(aligned([["under limits", "time", "width", "method"], *rows]), end="\n\n", flush=True)

    rows = [
        risks_row("its own question"),
        risks_row("no limits", **FREE),
        risks_row("all-terminal", terminals="all", **FREE),
        risks_row("all from Frankfurt", **frankfurt),
        risks_row("split flow, d = 3", demand=3, **FREE | {"split": True}),
    ]
    print(aligned([["twenty risks", "without", "ratio"], *rows]), end="\n\n", flush=True)

    unit = unit_seconds()
    makers = {name: partial(ladder_network, name) for name in ("germany50-tight", "gabriel200")}
    makers |= {Path(file).name: partial(topology, file) for file in files}
    rows = []
    for name, make in makers.items():
        run = timed(make, terminals="all", **FREE)
        first = run.first_seconds
        rows.append([name, duration(run.seconds), duration(first), f"{first / unit:.2g}"])
    print(aligned([["all-terminal", "time", "first run", f"in u = {duration(unit)}"], *rows]))


if __name__ == "__main__":
    main()
