"""R at many questions with the same ends, with nothing done twice."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from exactrel.engine.offers import FrontEnd, TooManyVectors, finish
from exactrel.engine.run import OutOfTime
from exactrel.errors import InputError
from exactrel.frontends.given_vectors import GivenVectors
from exactrel.frontends.graph import Graph
from exactrel.frontends.single_path.front_end import SinglePath
from exactrel.frontends.single_path.limits import Limits
from exactrel.frontends.single_path.paths import Paths, all_paths
from exactrel.frontends.terminals.front_end import Terminals
from exactrel.model import Network, Question, Union
from exactrel.model.question import QuestionKeywords
from exactrel.model.sparse import SparseVectors
from exactrel.model.union import union_from
from exactrel.solving.lineup import Lineup
from exactrel.solving.options import SolvingKeywords, chosen_method, start_run
from exactrel.solving.planner import Planner
from exactrel.solving.result import Result

# Past these, each question is left to find its own way.
_MAX_SHARED_PATHS = 150_000
_MAX_SHARED_EFFORT = 2.0


class SweepKeywords(SolvingKeywords, total=False):
    """How to solve each point, and whom to tell of it; `sweep` explains them."""

    on_point: Callable[[Question, int, int | None], None] | None


class PointCounter:
    """Tells `on_point` of each point. `keywords` are the others."""

    def __init__(self, keywords: Mapping[str, Any]) -> None:
        self.keywords = dict(keywords)
        self._on_point = self.keywords.pop("on_point", None)
        self.start(None)

    def start(self, total: int | None) -> None:
        self._number = 0
        self._total = total

    def count(self, question: Question) -> None:
        self._number += 1
        if self._on_point is not None:
            self._on_point(question, self._number, self._total)


class Points:
    """Searches the paths once, at the loosest question, and solves each set of vectors once.

    `keywords` say how to solve each point. `solved` counts the points that had to be.
    """

    def __init__(
        self, network: Network, loosest: QuestionKeywords, keywords: Mapping[str, Any]
    ) -> None:
        self.counter = PointCounter(keywords)
        keywords = self.counter.keywords
        run = start_run(keywords)
        question = network.ask(**loosest)
        self.graph = Graph(network, question, lambda: None)
        self.solved = 0
        self._network = network
        self._ends: QuestionKeywords = {
            "source": question.source,
            "sink": question.sink,
            "split": False,
            "terminals": question.terminals,
        }
        self._keywords = keywords
        self._known: dict[tuple[bytes, bool], Result] = {}
        self._paths: list[Paths] | None = None
        needs_no_paths = keywords.get("method") in ("frontier", "sampled-bounds")
        if question.terminals is None and not needs_no_paths:
            with suppress(TooManyVectors, OutOfTime):
                limits = Limits(self.graph, question)
                self._paths = all_paths(limits, run, _MAX_SHARED_PATHS, _MAX_SHARED_EFFORT)

    def ask(self, asked: QuestionKeywords) -> Question:
        """The network's question with these ends, with `asked` in place of its parts."""
        return self._network.ask(**(self._ends | asked))

    def at(self, asked: QuestionKeywords, *, exact: bool = False) -> Result:
        keywords = {**self._keywords, "exact": True, "tolerance": None} if exact else self._keywords
        run = start_run(keywords)
        question = self.ask(asked)
        self.counter.count(question)
        front_end: FrontEnd = SinglePath(self._network, question, run, self.graph, self._paths)
        if question.terminals is not None:
            front_end = Terminals(self._network, question, run, self.graph)
        key = None
        if self._paths is not None:
            with suppress(OutOfTime):
                union = finish(front_end.vectors(), run)
                key = _fingerprint(union.vectors), run.exact
                if not union.vectors.size or chosen_method(keywords) != "auto":
                    front_end = GivenVectors(union_from(union, question), run)
        if key in self._known:
            return replace(self._known[key], question=question, work={}, seconds=run.seconds)
        self.solved += 1
        lineup = Lineup(chosen_method(keywords), keeps_bounds=True)
        result = Planner(front_end, run, lineup).solve()
        if key is not None:
            self._known[key] = result
        return result


def swept_network(problem: Network | Union) -> Network:
    if not isinstance(problem, Network):
        raise InputError("a sweep needs a network, and this is a union")
    return problem


def _fingerprint(vectors: SparseVectors) -> bytes:
    digest = hashlib.sha512()
    for part in vectors:
        digest.update(part.tobytes())
    return digest.digest()
