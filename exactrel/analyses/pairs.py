"""The reliability between every two nodes, or from every node to one."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations, permutations
from typing import Any, Unpack

from exactrel.batches.batch import Batch, QuestionBatchKeywords, fingerprint
from exactrel.batches.rows import Facts, Row, Task, with_result, worst_first
from exactrel.errors import InputError
from exactrel.formats.json_writer import present
from exactrel.formats.results import Cells, ResultTable
from exactrel.model import Network, Question, Union
from exactrel.model.network import as_network, check_meaning
from exactrel.model.question import is_settled, keywords_of, limits_text
from exactrel.solving.functions import plan
from exactrel.solving.options import question_part
from exactrel.solving.result import Result, answer_of
from exactrel.solving.result_tables import results_cells, shared_question
from exactrel.spelling import option
from exactrel.text.names import Name
from exactrel.text.rationals import fraction_text
from exactrel.text.words import counted


def pairs(
    network: Network | Union, *, to: Name | None = None, **keywords: Unpack[QuestionBatchKeywords]
) -> Pairs:
    """Compute R between every two nodes, and list the least reliable pair first.

    If every arc is two-way, each pair is listed in one direction only. The keywords of
    `reliability()` hold for each pair, except that `source`, `sink` and `terminals` are refused.
    The keywords below say how to run the batch, and the experiments share them.

    Args:
        to: If given, R is computed only from each other node to this one.

    Keyword Args:
        jobs: The number of processes to run on, by default 1.
        scheduler: In place of `jobs`, the address of a Dask cluster to run on.
        executor: In place of `jobs`, a `concurrent.futures` executor to run on.
        resume: A CSV file that gets each row as it finishes. Rows that it holds already are reused.
        on_row: A function that is called after each row, with the number done and the total.

    Examples:
        >>> import exactrel
        >>> worst = pairs(exactrel.load("example:smart-grid"), to=5, exact=True).points[0]
        >>> worst.question.source, worst.exact
        ('1', 17/25)
    """
    network = as_network(network)
    if network.paths is not None:
        raise InputError("the network's 'paths' hold for one pair only; remove them")
    batch = Batch(keywords)
    asked = question_part(batch.keywords)
    for end in asked.keys() & {"source", "sink", "terminals"}:
        raise InputError(
            f"{option(end)} does not go with a run over pairs; "
            f"to fix the sink, use {option('to', ...)}"
        )
    own = network.question
    split = own.split if is_settled(own) else None
    limits = Question(None, to, own.demand, own.time, own.budget, split).changed(**asked)
    check_meaning(network, limits)
    network = replace(network, question=Question(sink=to))  # This checks the node's name.

    if to is not None:
        ends = [(node, limits.sink) for node in network.node_ids if node != limits.sink]
    else:
        one_way = any(arc.directed for arc in network.arcs)
        count = (math.perm if one_way else math.comb)(len(network.node_ids), 2)
        batch.check_room(count, f"take one sink with {option('to', ...)}")
        ends = list((permutations if one_way else combinations)(network.node_ids, 2))
    questions = [limits.changed(source=source, sink=sink) for source, sink in ends]
    tasks = [
        Task(q.to_dict(), partial(_solve, network, batch.keywords | keywords_of(q)))
        for q in questions
    ]
    settings = {"batch": "pairs", "network": fingerprint(network), **present(limits.to_dict())}
    return batch.run(tasks, with_result(*limits.to_dict()), settings, _gathered, worst_first)


def _gathered(rows: list[Row]) -> Pairs:
    return Pairs(tuple(replace(row.result, question=Question(**row.facts)) for row in rows))


def _solve(network: Network, keywords: Facts) -> Row:
    return Row({}, plan(network, keywords).attempt())


@dataclass(frozen=True, repr=False)
class Pairs(ResultTable):
    """The answer of `pairs()`. It can be iterated, as its `points` can.

    Attributes:
        points: A result for each pair, the least reliable first and any that were skipped last.
            Each result's `question` names its pair.
    """

    points: tuple[Result, ...]
    _has_header = True

    def __iter__(self) -> Iterator[Result]:
        return iter(self.points)

    def __len__(self) -> int:
        return len(self.points)

    def to_dict(self) -> dict[str, Any]:
        """Return the question and each pair's result, in JSON's types."""
        points = [point.to_dict() for point in self.points]
        return {"question": shared_question(self.points), "points": points}

    def _cells(self) -> Cells:
        columns = with_result(*_asked(self.points[0]))
        return results_cells(((point, _asked(point)) for point in self.points), columns)

    def _rows(self) -> list[list[str]]:
        columns: dict[str, Sequence[str]] = {
            "source": [_asked(point)["source"] for point in self],
            "sink": [_asked(point)["sink"] for point in self],
            "reliability": [answer_of(point).text(12) for point in self],
            "unreliability": [answer_of(point).text(4, failure=True) for point in self],
            "exact": ["" if p.fraction is None else fraction_text(p.fraction) for p in self],
            "reason": [point.reason or "" for point in self],
        }
        filled = [[heading, *cells] for heading, cells in columns.items() if any(cells)]
        return list(map(list, zip(*filled, strict=True)))

    def _caption(self) -> str:
        question = self.points[0].question
        assert question is not None
        return f"{counted(len(self), 'pair')}, worst first, {limits_text(question)}"


def _asked(point: Result) -> Facts:
    assert point.question is not None
    return point.question.to_dict()
