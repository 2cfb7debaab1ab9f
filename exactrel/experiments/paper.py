"""The paper's two experiments: Algorithm 1 against Algorithm 2, and the R that it leaves out."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby
from statistics import fmean, geometric_mean
from time import perf_counter
from typing import Any, Unpack

import numpy as np

from exactrel.batches.batch import Batch, BatchKeywords, fingerprint
from exactrel.batches.rows import Facts, Row, Task, with_result, worst_first
from exactrel.drawing.timing_plots import Times
from exactrel.experiments.experiment import Experiment
from exactrel.experiments.generation import generate_network
from exactrel.experiments.rules import PathMeans, between_two_nodes
from exactrel.formats import load
from exactrel.frontends.single_path.algorithms import filter_first, lin
from exactrel.frontends.single_path.limits import Limits
from exactrel.frontends.single_path.paths import Paths
from exactrel.model import Network, Union
from exactrel.model.network import as_network
from exactrel.model.question import keywords_of
from exactrel.solving.functions import plan
from exactrel.solving.options import refuse_others, start_run, whole
from exactrel.solving.result import answer_of
from exactrel.spelling import option
from exactrel.text.digits import width
from exactrel.text.names import Name
from exactrel.text.words import counted, duration

_COUNTS = ("paths", "removed", "over_budget", "vectors")
_MEASURED = ("demand", "time", "budget", *_COUNTS, "t1", "t2", "ratio")
_TIMES = ("t1", "t2", "t2/t1")
_LEAST_ROUNDS = 4
_LEAST_SECONDS = 0.02


def experiment_pan_european(
    network: Network | Union | None = None,
    *,
    source: Name | None = None,
    sink: Name | None = None,
    **options: Unpack[BatchKeywords],
) -> Experiment:
    """Rerun the paper's experiment on one network, at ten demands.

    At each demand it times both algorithms of `vectors()`, and computes R. The demands run from 5
    below to 4 above the paths' mean top capacity, and T and b follow the rule of
    `generate_network()`. It takes the keywords of `pairs()`, except those of a question. The
    `timeout` is for each R, and is 10 s by default.

    Args:
        network: The network, by default `"example:pan-european"`.
    """
    refuse_others(options, BatchKeywords, "experiment_pan_european")
    batch = Batch(options, timeout=10, threads=1)
    network = as_network(load("example:pan-european") if network is None else network)
    network = replace(network, question=between_two_nodes(network, source, sink))
    middle = PathMeans(network, start_run(batch.keywords)).demand
    demands = range(max(1, middle - 5), middle + 5)
    tasks = [Task({"demand": d}, partial(_measure, network, d, batch.keywords)) for d in demands]
    settings = {"batch": "pan-european", "network": fingerprint(network)}
    return batch.run(tasks, _Demands._columns, settings, _Demands)


def experiment_random(
    nodes: Iterable[int] = range(11, 31), networks: int = 50, **options: Unpack[BatchKeywords]
) -> Experiment:
    """Rerun the paper's experiment on random networks from `generate_network()`.

    On each network it times both algorithms of `vectors()`, and computes R. It takes the keywords
    of `pairs()`, except those of a question. The `timeout` is for each R, and is 0.25 s by default
    unless a `tolerance` is given.

    Args:
        nodes: The sizes of the networks.
        networks: The number of networks of each size. Their seeds count up from `seed`.

    Examples:
        >>> [row["paths"] for row in experiment_random([3], networks=2).rows]
        [2, 2]
    """
    refuse_others(options, BatchKeywords, "experiment_random")
    batch = Batch(options, timeout=None if options.get("tolerance") else 0.25, threads=1)
    first = start_run(batch.keywords).seed
    sizes = sorted({whole(size, "nodes", least=3) for size in nodes})
    count = whole(networks, "networks")
    batch.check_room(len(sizes) * count, f"lower {option('networks')}")
    tasks = [
        Task({"nodes": size, "seed": seed}, partial(_measure_random, size, seed, batch.keywords))
        for size in sizes
        for seed in range(first, first + count)
    ]
    return batch.run(tasks, _Sizes._columns, {"batch": "random"}, _Sizes)


def _measure_random(nodes: int, seed: int, keywords: Facts) -> Row:
    # Any three limits will do, and spare the rule a second listing of the paths.
    network = generate_network(nodes, seed=seed, demand=1, time=1, budget=1)
    row = _measure(network, None, keywords)
    return row._replace(facts={"arcs": len(network.arcs)} | row.facts)


def _measure(network: Network, demand: int | None, keywords: Facts) -> Row:
    means = PathMeans(network, start_run(keywords | {"timeout": None}))
    question = means.question(demand)
    paths = means.paths
    limits = Limits(means.graph, question)
    passing = (paths.each(np.add, limits.costs) <= limits.budget) & (
        paths.each(np.add, limits.leads) + means.graph.time_unit <= limits.time
    )
    vectors = filter_first(paths, limits).size
    in_time = lin(paths, limits.changed(budget=math.inf)).size
    counts = paths.size, paths.size - int(passing.sum()), in_time - vectors, vectors
    t1, t2 = _best_times(paths, limits)
    facts = dict(zip(_COUNTS, counts, strict=True)) | {"t1": t1, "t2": t2, "ratio": t2 / t1}
    return Row(
        question.to_dict() | facts, plan(network, keywords | keywords_of(question)).attempt()
    )


def _best_times(paths: Paths, limits: Limits) -> list[float]:
    """Each algorithm's best of several runs. They take turns to go first, as caches favour one."""
    best = {filter_first: math.inf, lin: math.inf}
    rounds = 0
    end = perf_counter() + _LEAST_SECONDS
    while rounds < _LEAST_ROUNDS or perf_counter() < end:
        for algorithm in (lin, filter_first) if rounds % 2 else (filter_first, lin):
            start = perf_counter()
            algorithm(paths, limits)
            best[algorithm] = min(best[algorithm], perf_counter() - start)
        rounds += 1
    return list(best.values())


class _Race(Experiment):
    @property
    def _timed(self) -> list[Row]:
        return [row for row in self._found if "ratio" in row.facts]

    def _ratio(self) -> float | None:
        return geometric_mean(_column(self._timed, "ratio")) if self._timed else None

    def to_dict(self) -> dict[str, Any]:
        return {"ratio": self._ratio()} | super().to_dict()

    def _times(self) -> tuple[list[float], Times]:
        sizes, t1, t2 = (_column(self._timed, name) for name in (self._size, "t1", "t2"))
        return sizes, {"Algorithm 1 (filter-first)": t1, "Algorithm 2 (lin)": t2}

    def _caption(self) -> str:
        ratios = _column(self._timed, "ratio")
        lines = self._skips()
        if ratios:
            lines += [
                f"t2/t1 is {self._ratio():.2f} (geometric mean), from {min(ratios):.2f} to "
                f"{max(ratios):.2f}; Algorithm 1 is quicker on "
                f"{sum(ratio > 1 for ratio in ratios):,} of {counted(len(ratios), 'problem')}"
            ]
        return "\n".join(lines)


class _Demands(_Race):
    _columns = with_result(*_MEASURED)
    _size = "demand"

    def _rows(self) -> list[list[str]]:
        table = [["d", "T", "b", "paths", "removed", "over budget", "vectors", *_TIMES, "R"]]
        for row in self._timed:
            figures = [str(row.facts[name]) for name in ("demand", "time", "budget", *_COUNTS)]
            table.append([*figures, *_mean_times([row]), answer_of(row.result).text(12)])
        return table


class _Sizes(_Race):
    _columns = with_result("nodes", "seed", "arcs", *_MEASURED)
    _size = "nodes"

    def _rows(self) -> list[list[str]]:
        table = [["nodes", "paths", "vectors", *_TIMES, "R complete", "widest bounds", "least R"]]
        for nodes, group in groupby(self._timed, lambda row: row.facts["nodes"]):
            rows = list(group)
            sizes = [f"{fmean(_column(rows, name)):,.0f}" for name in ("paths", "vectors")]
            table.append([str(nodes), *sizes, *_mean_times(rows), *_reliabilities(rows)])
        return table


def _column(rows: Sequence[Row], name: str) -> list[float]:
    return [row.facts[name] for row in rows]


def _mean_times(rows: Sequence[Row]) -> list[str]:
    t1 = fmean(_column(rows, "t1"))
    t2 = fmean(_column(rows, "t2"))
    return [duration(t1), duration(t2), f"{t2 / t1:.2f}"]


def _reliabilities(rows: Sequence[Row]) -> list[str]:
    results = [row.result for row in rows]
    complete = sum(result.status == "complete" for result in results)
    bounds = [answer_of(result)[:2] for result in results if result.status == "bounded"]
    widest = width(*max(bounds, key=lambda ends: ends[1] - ends[0])) if bounds else ""
    least = min(rows, key=worst_first).result
    return [f"{complete} of {len(rows)}", widest, answer_of(least).text(12)]
