"""The reliability between every two nodes, or from every node to one."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations, permutations
from typing import Any, Unpack

from exactrel.errors import InputError
from exactrel.experiments.batch import Batch, BatchOptions, fingerprint
from exactrel.experiments.generation import as_network
from exactrel.experiments.rows import Facts, Row, Task, attempt, rows_csv, with_result, worst_first
from exactrel.formats.json_writer import present
from exactrel.model import Network, Question, Union
from exactrel.model.names import Name
from exactrel.model.question import Asked
from exactrel.presentation.results import reliability_text
from exactrel.presentation.text import Tabular, counted
from exactrel.rationals import fraction_text
from exactrel.result import Result

_COLUMNS = with_result("source", "sink", "demand", "time", "budget")


class PairsQuery(Asked, BatchOptions, total=False):
    """A question for each pair, how to solve it, and how to run them all."""


def pairs(
    network: Network | Union, *, to: Name | None = None, **query: Unpack[PairsQuery]
) -> Pairs:
    """R for every pair of nodes, or from each node `to` one, worst first.

    If every arc is two-way, a pair is listed in one direction only. The keywords are those of
    `reliability`, which hold for each pair, and those of every batch:

    - `jobs`: run on this many processes; or `scheduler`: on the Dask cluster at this address;
      or `executor`: on this `concurrent.futures` executor.
    - `resume`: a CSV file that gets each row as it finishes. The rows that it holds are reused.
    - `on_row`: called after each row with the number done and the number in all.

    >>> import exactrel
    >>> worst = pairs(exactrel.load("example:smart-grid"), to=5, exact=True).points[0]
    >>> worst.question.source, worst.exact
    ('1', 17/25)
    """
    network = as_network(network)
    if network.paths is not None:
        raise InputError("the network's 'paths' hold for one pair only; remove them")
    batch = Batch(query)
    asked = {key: batch.query.pop(key) for key in Asked.__annotations__ if key in batch.query}
    for end in asked.keys() & {"source", "sink"}:
        raise InputError(f"--{end} does not go with a run over pairs; to fix the sink, use --to")
    own = network.question
    limits = Question(None, to, own.demand, own.time, own.budget).changed(**asked)
    network = replace(network, question=Question(sink=to))  # This checks the node's name.

    if to is not None:
        ends = [(node, limits.sink) for node in network.node_ids if node != limits.sink]
    else:
        one_way = any(arc.directed for arc in network.arcs)
        ends = list((permutations if one_way else combinations)(network.node_ids, 2))
    questions = [limits.changed(source=source, sink=sink) for source, sink in ends]
    tasks = [Task(q.to_dict(), partial(_solve, network, vars(q) | batch.query)) for q in questions]
    settings = {"batch": "pairs", "network": fingerprint(network), **present(limits.to_dict())}
    rows = batch.run(tasks, _COLUMNS, settings, worst_first)
    return Pairs(tuple(replace(row.result, question=Question(**row.facts)) for row in rows))


def _solve(network: Network, query: Facts) -> Row:
    return Row({}, attempt(network, query))


@dataclass(frozen=True, repr=False)
class Pairs(Tabular):
    """A `Result` for each pair: the least reliable first, and any that were skipped last."""

    points: tuple[Result, ...]
    _has_header = True

    def __iter__(self) -> Iterator[Result]:
        return iter(self.points)

    def __len__(self) -> int:
        return len(self.points)

    def to_dict(self) -> dict[str, Any]:
        return {"points": [point.to_dict() for point in self.points]}

    def to_csv(self) -> str:
        return rows_csv((Row(_asked(point), point) for point in self.points), _COLUMNS)

    def _rows(self) -> list[list[str]]:
        columns: dict[str, Sequence[str]] = {
            "source": [_asked(point)["source"] for point in self],
            "sink": [_asked(point)["sink"] for point in self],
            "reliability": [reliability_text(point, 12) for point in self],
            "unreliability": [reliability_text(point, 4, failure=True) for point in self],
            "exact": ["" if p.fraction is None else fraction_text(p.fraction) for p in self],
            "reason": [point.reason or "" for point in self],
        }
        filled = [[heading, *cells] for heading, cells in columns.items() if any(cells)]
        return list(map(list, zip(*filled, strict=True)))

    def _caption(self) -> str:
        limits = zip("dTb", list(_asked(self.points[0]).values())[2:], strict=True)
        given = [f"{name} = {value}" for name, value in limits if value is not None]
        return ", ".join([f"{counted(len(self), 'pair')}, worst first", *given])


def _asked(point: Result) -> Facts:
    assert point.question is not None
    return point.question.to_dict()
