"""Certified bounds on every component's measures, where R itself is only bounded.

Write Q for 1 - R. The likeliest cuts give a part F of it, whose union is small enough to solve
exactly, with each component at its lowest level and at its top. The rest, Q - F, is small. Given a
level that has the probability p, that rest is at most (Q - F) / p. So one circuit bounds them all.

Where that is not enough, or there are no cuts to search, a component gets two runs of its own.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from exactrel.analyses.ranking.bounded import ONE, BoundedMeasures, Failures, bounded_measures
from exactrel.analyses.ranking.conditioned import conditioned
from exactrel.analyses.ranking.intervals import Intervals
from exactrel.analyses.ranking.known_failure import known_failure
from exactrel.engine.offers import FrontEnd, NotOffered
from exactrel.engine.run import Run
from exactrel.errors import LimitError
from exactrel.methods.cut_search import CutSearch
from exactrel.model import Network, Union
from exactrel.model.answer import Answer
from exactrel.model.distribution import tail_weights
from exactrel.model.sparse import SparseVectors
from exactrel.model.union import working_sense
from exactrel.solving.functions import plan
from exactrel.solving.result import Result, answer_of, with_answer

_FINEST = 1e-13
# A component whose lowest level is rarer than this is left to runs of its own.
_RARE = 1e-3
# With no time-out, the components get this long once R is within the tolerance.
_EXTRA_SECONDS = 10
# Of the doubt that the tolerance allows.
_DOUBT_IN_R = 0.75
# More cuts gain little once the rest is within this factor of the doubt in R.
_NEARLY = 1.1
# Of the time that is left.
_SHARE_FOR_R = 0.75
_SHARE_FOR_CUTS = 0.7
# A component's own runs aim to divide its width by this. They get longer if they cannot halve it.
_FALL = 1000
_FIRST_SECONDS = 0.05
_GROWTH = 4


class Bounding:
    """`run` has the clock and the tolerance, and `result` the bounds on R that are known so far."""

    def __init__(
        self, problem: Network | Union, keywords: Mapping[str, Any], run: Run, result: Result
    ) -> None:
        self._problem = problem
        self._keywords = {**keywords, "exact": False}
        self._run = run
        self._tolerance = max(run.tolerance, _FINEST) if run.tolerance else 0
        self._result = result
        self._answer = answer_of(result)
        sense = working_sense(problem)
        tails = [tail_weights(component, sense) for component in problem.components]
        self._lowest_chances = _chances(Fraction(own[0] - own[1], own[0]) for own in tails)
        self._top_chances = _chances(Fraction(own[-2], own[0]) for own in tails)
        self._are_constant = [len(own) == 2 for own in tails]
        nothing = Intervals(np.zeros(1), np.zeros(1))
        self._of_cuts = Failures(nothing, nothing, nothing)
        # What each component's own runs have found.
        self._at_lowest = Intervals(np.zeros(len(tails)), np.ones(len(tails)))
        self._at_top = Intervals(np.zeros(len(tails)), np.ones(len(tails)))

    def narrow(self, front_end: FrontEnd) -> str:
        """Work until the tolerance or the deadline. Gives the reason why it stopped."""
        run = self._run
        # The doubt in Q that would bring all but the rarest failures within the tolerance.
        aim = self._tolerance * max(self._lowest_chances.low.min(), _RARE)
        if self._tolerance:
            self._narrow_reliability(run.tolerance, _SHARE_FOR_R * run.remaining)
            if run.timeout == math.inf:
                run.timeout = run.elapsed + _EXTRA_SECONDS
                run.deadline = run.timeout
            self._narrow_reliability(_DOUBT_IN_R * aim, _SHARE_FOR_R * run.remaining)
        with suppress(NotOffered, LimitError):
            self._search_cuts(front_end, aim, _SHARE_FOR_CUTS * run.remaining)
        self._one_by_one()
        if self._answer.width <= run.tolerance:
            return "the tolerance was reached"
        return "the time ran out" if self._too_wide() else "only rounding is left"

    def measures(self) -> list[BoundedMeasures]:
        chances = self._lowest_chances, self._top_chances
        return bounded_measures(self._failures(), *chances, self._are_constant)

    def result(self, reason: str) -> Result:
        """R's bounds, with the time of the whole run."""
        vectors = self._result.seconds["vectors"]
        seconds = {"vectors": vectors, "union": self._run.elapsed - vectors}
        result = with_answer(self._result, Answer.between(self._answer.low, self._answer.high))
        return replace(result, seconds=seconds, reason=reason)

    def _failures(self) -> Failures:
        known = self._of_cuts
        overall = _failure_of(self._answer) & known.overall.or_more() & ONE.or_less()
        rest = (overall - known.overall).or_less()
        at_lowest = (known.at_lowest + rest / self._lowest_chances) & overall.or_more()
        at_top = (known.at_top + rest / self._top_chances) & overall.or_less()
        return Failures(overall, at_lowest & self._at_lowest, at_top & self._at_top)

    def _solve(self, problem: Network | Union, tolerance: float, seconds: float) -> Result | None:
        stops = {"tolerance": tolerance, "timeout": max(seconds, 1e-9)}
        # Progress shows bounds on R, which those of a changed problem are not.
        quiet = {} if problem is self._problem else {"progress": None}
        try:
            return plan(problem, self._keywords | stops | quiet).solve()
        except LimitError as stop:
            reached: Result | None = stop.result
            return reached

    def _narrow_reliability(self, width: float, seconds: float) -> None:
        if self._answer.width > width and (found := self._solve(self._problem, width, seconds)):
            if answer_of(found).width < self._answer.width:
                self._result = found
            self._answer = self._answer.tightened(answer_of(found))

    def _search_cuts(self, front_end: FrontEnd, aim: float, seconds: float) -> None:
        run = self._run
        run.bounds = self._answer
        with run.until(run.elapsed + seconds), run.stage("union"):
            search = CutSearch([part.judge() for part in front_end.parts()], run)
            used = 0
            for has_passed in search.steps():
                run.check()
                if has_passed and (search.cuts.size > used or not search.unknown):
                    used = search.cuts.size
                    rest = self._use_cuts(search.cuts, are_all=not search.unknown)
                    if rest <= max(aim, _NEARLY * float(self._answer.width)):
                        return

    def _use_cuts(self, cuts: SparseVectors, *, are_all: bool) -> float:
        """Gives a bound on the rest of Q."""
        limits = {key: self._keywords.get(key) for key in ("threads", "max_memory", "engine")}
        limits["timeout"] = max(self._run.remaining, 1e-9)
        self._of_cuts = known_failure(self._problem.components, cuts, limits)
        known = self._of_cuts.overall
        least = 1 - Fraction(known.high[0]) if are_all else Fraction(0)
        self._answer = self._answer.tightened(Answer.between(least, 1 - Fraction(known.low[0])))
        return float((_failure_of(self._answer) - known).high[0])

    def _too_wide(self) -> list[int]:
        """The components that are short of the tolerance, those that may matter most first."""
        birnbaum = self._failures().birnbaum
        is_wide = birnbaum.widths > (self._tolerance or _FINEST)
        wide = (is_wide & ~np.array(self._are_constant)).nonzero()[0].tolist()
        return sorted(wide, key=lambda component: -birnbaum.high[component])

    def _one_by_one(self) -> None:
        seconds = _FIRST_SECONDS
        while wide := self._too_wide():
            for component in wide:
                if self._run.remaining < 2 * seconds:
                    return
                if not self._condition(component, seconds):
                    seconds *= _GROWTH

    def _condition(self, component: int, seconds: float) -> bool:
        """Whether two runs of its own have at least halved the component's interval."""
        known = self._failures()
        before = known.birnbaum.widths[component]
        width = self._tolerance / 4 or max(before / _FALL, _FINEST / 4)
        for at_top, own in ((False, self._at_lowest), (True, self._at_top)):
            if (known.at_top if at_top else known.at_lowest).widths[component] > 2 * width:
                problem = conditioned(self._problem, component, at_top=at_top)
                if found := self._solve(problem, width, seconds):
                    both = _failure_of(answer_of(found)) & own
                    own.low[component] = both.low[component]
                    own.high[component] = both.high[component]
        after = self._failures().birnbaum.widths[component]
        return bool(after <= max(before / 2, self._tolerance))


def _chances(exact: Iterable[Fraction]) -> Intervals:
    return Intervals.of((chance, chance) for chance in exact)


def _failure_of(answer: Answer) -> Intervals:
    return Intervals.of([(1 - answer.high, 1 - answer.low)])
