"""`auto` against the best single method, under the same options.

Run: python benchmarks/planner.py [--seed N]
"""

from __future__ import annotations

import argparse
import math
import random
import warnings
from collections.abc import Iterator
from dataclasses import replace
from time import perf_counter
from typing import Any

from measuring import ladder_network

import exactrel
from exactrel.text.tables import aligned
from exactrel.text.words import duration

CAP_SECONDS = 4.0
TOLERANCES = (1e-3, 1e-6, 1e-9)
TIMEOUTS = (0.5, 3.0)
NARROWEST = 1e-14


def linked(ends: list[tuple[Any, Any]], availability: float, directed: bool) -> exactrel.Network:
    link = exactrel.Distribution.up_or_down(availability)
    arcs = [
        exactrel.Arc(n, str(a), str(b), link, directed=directed) for n, (a, b) in enumerate(ends)
    ]
    return exactrel.Network(arcs, question=exactrel.Question(arcs[0].start, arcs[-1].end))


def problems(seed: int) -> Iterator[tuple[str, exactrel.Network]]:
    """Few paths and many, limits that bind and none, reliable links and poor ones."""
    draw = random.Random(seed)
    for name in ("pan-european", "germany50-tight", "random20", "cost266"):
        yield name, ladder_network(name, seed)
    yield "random26", exactrel.generate_network(26, seed=seed)
    yield "lattice 7, slack 1.5", exactrel.generate_lattice(7, seed=seed, slack=1.5)
    yield (
        "lattice 10, slack 1.4",
        exactrel.generate_lattice(10, seed=seed, slack=1.4, levels="four"),
    )
    yield (
        "lattice 14, slack 1.6",
        exactrel.generate_lattice(14, seed=seed, slack=1.6, levels="four"),
    )
    yield "gabriel200", exactrel.redraw(ladder_network("gabriel200"), seed=seed, slack=1.3)
    dense = exactrel.generate_network(40, 90, seed=seed, slack=2)
    yield "random40, no limits", replace(dense, question=exactrel.Question(1, 40))
    grid = [(arc.start, arc.end) for arc in exactrel.generate_lattice(10, slack=2).arcs]
    yield "lattice 10, links at 0.98", linked(grid, 0.98, directed=False)
    layers = [("s", (0, n)) for n in range(10)]
    for layer in range(3):
        layers += [
            ((layer, n), (layer + 1, m)) for n in range(10) for m in draw.sample(range(10), 2)
        ]
    yield "four layers of 10", linked([*layers, *(((3, n), "t") for n in range(10))], 0.8, True)


class _TooLong(Exception):
    pass


def seconds_to_answer(network: exactrel.Network, cap: float, **options: Any) -> float:
    """The least of a few runs. The cap is no time-out, which would change how time is shared."""

    def stop(progress: exactrel.Progress) -> None:
        if progress.seconds > cap:
            raise _TooLong

    times: list[float] = []
    while len(times) < 2 or (sum(times) < 1 and len(times) < 7):
        start = perf_counter()
        try:
            result = exactrel.reliability(network, progress=stop, **options)
        except (_TooLong, exactrel.ExactrelError):
            return math.inf
        if result.upper - result.lower > options.get("tolerance", 1e-12):
            return math.inf
        times.append(perf_counter() - start)
    return min(times)


def width_in_time(network: exactrel.Network, **options: Any) -> float:
    try:
        result = exactrel.reliability(network, **options)
    except exactrel.ExactrelError:
        return 1.0
    return max(result.upper - result.lower, NARROWEST)


def rows_for(network: exactrel.Network) -> Iterator[list[str]]:
    """Times are left out where no single method answers within the cap."""
    for tolerance in (None, *TOLERANCES):
        options = {"tolerance": tolerance} if tolerance else {}
        methods = ("frontier", "bdd", "sampled-bounds" if tolerance else "hybrid")
        best, name = CAP_SECONDS, ""
        for method in methods:
            seconds = seconds_to_answer(network, best, method=method, **options)
            best, name = min((best, name), (seconds, method))
        if name:
            ratio = seconds_to_answer(network, 10 * best, **options) / best
            yield [
                f"to {tolerance:g}" if tolerance else "exact",
                name,
                duration(best),
                f"{ratio:.2f}",
            ]
    for timeout in TIMEOUTS:
        for options in ({"timeout": timeout}, {"timeout": timeout, "tolerance": NARROWEST}):
            ours = width_in_time(network, **options)
            if ours == NARROWEST:
                continue
            methods = ("frontier", "hybrid", "sampled-bounds")
            widths = {
                method: width_in_time(network, method=method, **options) for method in methods
            }
            name = min(widths, key=widths.__getitem__)
            asked = f"in {timeout:g} s" + (", with a tolerance" if "tolerance" in options else "")
            yield [asked, name, f"{widths[name]:.1e}", f"{ours / widths[name]:.2f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=3, help="the draw of the problems")
    warnings.simplefilter("ignore", exactrel.Note)
    for name, network in problems(parser.parse_args().seed):
        header = [name, "best method", "its time or width", "auto / that"]
        print(aligned([header, *rows_for(network)]), end="\n\n", flush=True)


if __name__ == "__main__":
    main()
