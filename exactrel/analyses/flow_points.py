"""R of split flow at many demands and budgets between the same two nodes."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from typing import Any

from exactrel.analyses.points import PointCounter
from exactrel.errors import InputError, LimitError
from exactrel.frontends.graph import Graph
from exactrel.frontends.split_flow.capacities import Capacities
from exactrel.frontends.split_flow.diagnosis import greatest_flow
from exactrel.frontends.split_flow.front_end import SplitFlow
from exactrel.frontends.split_flow.law import cut_sums, one_pass
from exactrel.model import Network, Question
from exactrel.model.answer import Answer
from exactrel.model.question import QuestionKeywords
from exactrel.solving.lineup import Lineup
from exactrel.solving.options import chosen_method, start_run
from exactrel.solving.planner import Planner
from exactrel.solving.result import Result, answer_of
from exactrel.spelling import option

MAX_DEMANDS = 10_000
_LARGEST_MEAN = 1e300  # It must fit a float.

# One pass saves the planning for each demand, and has about as many states as a sweep for every
# value between the least and the greatest. So it pays if it is small and most of those are asked.
_FEW_DEMANDS = 3
_MOST_EFFORT = 0.7


class FlowPoints:
    """`keywords` say how to solve each point. `solved` counts the runs that it took.

    `top` is the greatest flow with every capacity at its top, and `values` has all that the flow
    may be above 0, unless those are too many.
    """

    def __init__(self, network: Network, question: Question, keywords: Mapping[str, Any]) -> None:
        self.counter = PointCounter(keywords)
        keywords = self.counter.keywords
        run = start_run({**keywords, "timeout": None})
        self.question = question
        self.graph = Graph(network, question, run.check)
        self.top = greatest_flow(self.graph, run)
        self.solved = 0
        self._network = network
        self._keywords = keywords
        self._known: dict[tuple[Question, bool], Result] = {}

        capacities = Capacities(self.graph, self.top or Fraction(1), None, run)
        self.unit = capacities.unit
        sums = cut_sums(capacities, MAX_DEMANDS, run)
        self.values: list[Fraction] | None = None
        if sums is not None:
            self.values = [min(total * self.unit, self.top) for total in sums] if self.top else []

    def every_demand(self, *, has_budget: bool) -> list[Fraction]:
        """Under a budget R can change between any two demands, so there it is every whole unit."""
        count = math.ceil(self.top / self.unit)
        if self.values is None or (has_budget and count > MAX_DEMANDS):
            raise InputError(
                f"the flow can take more than {MAX_DEMANDS:,} values; "
                f"choose some, as in {option('demand', '10:100:10')}"
            )
        if not self.top:
            return [self.question.demand]
        if has_budget:
            return [min(multiple * self.unit, self.top) for multiple in range(1, count + 1)]
        return self.values

    def at(self, asked: QuestionKeywords, *, exact: bool = False) -> Result:
        keywords = {**self._keywords, "exact": True, "tolerance": None} if exact else self._keywords
        run = start_run(keywords)
        question = self.question.changed(**asked)
        self.counter.count(question)
        key = self._alike(question), run.exact
        if key not in self._known:
            front_end = SplitFlow(self._network, question, run, self.graph)
            lineup = Lineup(chosen_method(keywords), keeps_bounds=True)
            self._known[key] = Planner(front_end, run, lineup).solve()
            self.solved += 1
        result = self._known[key]
        self._known[key] = _without_work(result)
        return replace(result, question=question)

    def _alike(self, question: Question) -> Question:
        """With no budget, R is that at the next value of the flow."""
        if question.budget is not None or not self.values or question.demand > self.top:
            return question
        return question.changed(demand=self.values[bisect_left(self.values, question.demand)])

    def prepare(self, demands: Sequence[Fraction]) -> None:
        """Solve these rising demands with no budget in one pass, where that is cheaper."""
        free = self.question.changed(budget="inf")
        asked = (free.changed(demand=demand) for demand in demands if demand <= self.top)
        questions = list(dict.fromkeys(map(self._alike, asked)))
        may_sweep = chosen_method(self._keywords) in ("auto", "frontier")
        if len(questions) < _FEW_DEMANDS or not may_sweep:
            return
        least = questions[0].demand
        most = questions[-1].demand
        if 2 * len(questions) < sum(least <= value <= most for value in self.values or ()):
            return
        run = start_run(self._keywords)
        with suppress(LimitError), run.stage("union"):
            capacities = Capacities(self.graph, most, None, run)
            units = [math.ceil(question.demand / capacities.unit) for question in questions]
            answers, work = one_pass(capacities, units[0], _MOST_EFFORT, run)
            flows = list(answers)
            for question, demand in zip(questions, units, strict=True):
                answer = answers[flows[bisect_left(flows, demand)]]
                found = Result(
                    answer, "frontier", question, None, work, run.seconds, None, run.exact
                )
                is_first = question is questions[0]
                self._known[question, run.exact] = found if is_first else _without_work(found)
            self.solved += 1

    def expected_flow(self, results: Sequence[Result]) -> Answer | None:
        """The mean of the greatest flow, if the results have R at each of its values."""
        by_question = {self._alike(r.question): answer_of(r) for r in results if r.question}
        free = self.question.changed(budget="inf")
        answers = [by_question.get(free.changed(demand=value)) for value in self.values or ()]
        known = [answer for answer in answers if answer and answer.status != "estimated"]
        if self.values is None or len(known) < len(answers) or self.top > _LARGEST_MEAN:
            return None
        rises = [value - lower for lower, value in pairwise([Fraction(0), *self.values])]
        low = sum((rise * r.low for rise, r in zip(rises, known, strict=True)), Fraction())
        high = sum((rise * r.high for rise, r in zip(rises, known, strict=True)), Fraction())
        if any(answer.status == "bounded" for answer in known):
            return Answer.between(low, high)
        return Answer(low, high, (low + high) / 2)


def _without_work(result: Result) -> Result:
    """Work is shown once, on the first point that needed it."""
    return replace(result, work={}, seconds=dict.fromkeys(result.seconds, 0.0))
