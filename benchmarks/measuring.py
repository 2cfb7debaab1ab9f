"""Timing in a process of its own, under a cap on time and memory. Linux only."""

from __future__ import annotations

import multiprocessing
import os
import re
import time
from collections.abc import Callable
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, NamedTuple

import exactrel

MEMORY_CAP_MB = 12_000

# A trial does the work once, and gives the seconds that count and a way to get the value.
Trial = Callable[[], tuple[float, Callable[[], Any]]]


class Measured(NamedTuple):
    seconds: float
    first_seconds: float
    peak_mb: float
    value: Any


def ladder_network(name: str, seed: int | None = None) -> exactrel.Network:
    """A network of the ladder or, with a seed, another draw of its arc data."""
    file = Path(__file__).parent / "ladder" / f"{name}.json"
    network = exactrel.load(file if file.exists() else f"example:{name}")
    assert isinstance(network, exactrel.Network)
    if seed is None:
        return network
    return exactrel.redraw(network, seed=seed, slack=1.45 if name == "germany50-tight" else None)


def whole_call(work: Callable[[Any], Any], make: Callable[[], Any]) -> Trial:
    """`work` on the network that `make` gives, after the imports that any question needs."""
    network = make()
    exactrel.reliability(exactrel.load("example:data-centres"), demand=10**6)
    exactrel.reliability(exactrel.load("example:smart-meters"), time="inf")

    def trial() -> Any:
        start = time.perf_counter()
        found = work(network)
        return time.perf_counter() - start, lambda: found

    return trial


def least_seconds(work: Callable[[], object], total: float = 1.0) -> float:
    """The quickest of as many runs as fit in `total` seconds."""
    times: list[float] = []
    while sum(times) < total:
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def measure(
    prepare: Callable[[], Trial], cap_seconds: float, repeat_seconds: float = 3
) -> Measured | str:
    """The quickest of the trials that fit in `repeat_seconds`, with the peak memory of the first;
    or why there is none."""
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=_serve, args=(prepare, repeat_seconds, theirs))
    process.start()
    theirs.close()
    try:
        ours.recv()
        deadline = time.monotonic() + cap_seconds
        while not ours.poll(0.05):
            if time.monotonic() > deadline:
                return f"over {cap_seconds:g} s"
            if _megabytes("VmRSS", process.pid) > MEMORY_CAP_MB:
                return f"over {MEMORY_CAP_MB // 1000} GB"
        peak = ours.recv()
        times, value = ours.recv()
        return Measured(min(times), times[0], peak, value)
    except EOFError:
        return "failed"
    finally:
        process.kill()
        process.join()


def measured(
    prepare: Callable[[], Trial], cap_seconds: float, repeat_seconds: float = 3
) -> Measured:
    """As `measure`, for work that must finish."""
    run = measure(prepare, cap_seconds, repeat_seconds)
    if not isinstance(run, Measured):
        raise SystemExit(f"a trial that must finish did not: {run}")
    return run


def _serve(prepare: Callable[[], Trial], repeat_seconds: float, parent: Connection) -> None:
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # Some peers chatter.
    trial = prepare()
    parent.send("started")
    seconds, value = trial()
    parent.send(_megabytes("VmHWM", "self"))
    times, found = [seconds], value()
    del value
    while sum(times) < repeat_seconds:
        times.append(trial()[0])
    parent.send((times, found))


def _megabytes(field: str, process: object) -> float:
    found = re.search(rf"{field}:\s*(\d+)", Path(f"/proc/{process}/status").read_text())
    return int(found[1]) / 1024 if found else 0
