"""`likeliest_cuts`: the likeliest ways to fail, by a search or by a listing of them all."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from fractions import Fraction
from itertools import chain, islice
from typing import Any, Unpack

import numpy as np

from exactrel.analyses.cut_table import Cuts, cut_table
from exactrel.engine.offers import Block, Judge, NotOffered, State, Witness
from exactrel.engine.run import OutOfTime, Run
from exactrel.errors import LimitError, detached
from exactrel.frontends import front_end_for
from exactrel.frontends.judging import maximal_cut
from exactrel.frontends.listing import minimal
from exactrel.methods.cut_search import CutSearch
from exactrel.model import Network, Union
from exactrel.model.chances import likeliest
from exactrel.model.sparse import SparseUnion, SparseVectors, failing_union
from exactrel.model.union import working_sense
from exactrel.solving.options import (
    ListingKeywords,
    question_part,
    refuse_others,
    start_run,
    whole,
)
from exactrel.spelling import option

SECONDS = 20

# The search and the listing take turns, each longer than the last.
_FIRST_TURN = 0.2
_GROWTH = 2
_LISTING_SHARE = 0.5
_SPARE_CUTS = 20_000
_PARTING_SECONDS = 0.2


def likeliest_cuts(
    network: Network | Union, first: int = 10, **keywords: Unpack[ListingKeywords]
) -> Cuts:
    """Find the likeliest ways to fail (minimal cuts), even if there are too many to list them all.

    It takes the keywords of `reliability()` that set the question or limit the run. After the
    `timeout`, which is 20 s by default, it returns the likeliest cuts that it has found. Each cut's
    `is_certain` then says whether a likelier one is ruled out.

    Args:
        first: The number of cuts to find.

    Examples:
        >>> import exactrel
        >>> cut = likeliest_cuts(exactrel.load("example:smart-grid"))[0]
        >>> cut.probability, cut.words
        (0.2, 'a6 (2 - 5) carries at most 2')
    """
    refuse_others({**keywords, "exact": None}, ListingKeywords, "likeliest_cuts")
    if keywords.get("timeout") is None:
        keywords["timeout"] = SECONDS
    hunt = _Hunt(network, whole(first, "first"), keywords)
    turn = _FIRST_TURN
    with suppress(OutOfTime):
        while not hunt.is_over:
            hunt.search(turn)
            hunt.list_all(_LISTING_SHARE * turn)
            turn *= _GROWTH
    union, chances = hunt.minimal_best()
    missing = None if hunt.is_proven else Fraction(hunt.unknown)
    if missing and not chances:
        raise hunt.failure or LimitError(
            f"no cut was found within the time-out; raise {option('timeout')}"
        )
    return cut_table(network, hunt.question, union, chances, missing)


class _Hunt:
    """No cut that is still unknown is likelier than `unknown`."""

    def __init__(self, problem: Network | Union, most: int, keywords: Mapping[str, Any]) -> None:
        self.failure: LimitError | None = None
        self._problem = problem
        self._most = most
        self._keywords = keywords
        self._run = start_run(keywords)
        self._front_end = front_end_for(problem, question_part(keywords), self._run)
        self.question = self._front_end.question
        self._listed = SparseVectors.of([])
        self._blocks: Iterator[Block] | None = None
        self._is_all_listed = False
        self._judges: list[Judge] = []
        self._search: CutSearch | None = None
        self._steps: Iterator[bool] | None = None
        self._last_chance = Fraction(0)  # That of the last cut wanted, once there are so many.
        with suppress(NotOffered), self._run.stage("vectors"):
            self._judges = [part.judge() for part in self._front_end.parts()]
            self._search = CutSearch(self._judges, self._run)
            self._steps = self._search.steps()

    @property
    def unknown(self) -> float:
        if self._is_all_listed:
            return 0
        return self._search.unknown if self._search else 1

    @property
    def is_proven(self) -> bool:
        return not self.unknown or self._last_chance > self.unknown

    @property
    def is_over(self) -> bool:
        return self.is_proven or (self._steps is None and self.failure is not None)

    def search(self, seconds: float) -> None:
        run = self._run
        until = run.elapsed + seconds if self.failure is None else math.inf
        with run.stage("vectors"):
            while self._steps is not None and not self.is_over and run.elapsed < until:
                run.check()
                has_passed = next(self._steps, None)
                if has_passed is None:
                    self._steps = None
                elif has_passed:
                    self._take_stock()

    def _take_stock(self) -> None:
        assert self._search is not None
        _, chances = self._best()
        if len(chances) == self._most:
            self._last_chance = chances[-1]
            self._search.wanted = float(chances[-1])

    def list_all(self, seconds: float) -> None:
        if self.is_over or self.failure is not None:
            return
        run = self._run
        until = math.inf if self._steps is None else run.elapsed + seconds
        try:
            with run.stage("vectors"):
                self._list(until)
        except OutOfTime:
            self._blocks = None
            run.check()
        except LimitError as failure:
            self.failure = detached(failure)

    def _list(self, until: float) -> None:
        run = self._run
        if self._blocks is None:
            # Its first block may need all the vectors, and only a deadline can stop those.
            with run.until(min(run.timeout, until)):
                blocks = self._front_end.stream(cuts=True, keeps=True)
                self._blocks = chain(list(islice(blocks, 1)), blocks)
        for block in self._blocks:
            self._listed = SparseVectors.joined([self._listed, block.vectors], lambda: None)
            if self._listed.size > self._most + _SPARE_CUTS:
                self._listed, _ = self._likeliest(self._listed, run)
            if run.elapsed > until:
                return
        self._is_all_listed = True

    def minimal_best(self) -> tuple[SparseUnion, list[Fraction]]:
        """The likeliest known cuts as a union, and their probabilities.

        A cut for one terminal may hold a likelier one for another, which is not yet known. So
        each that is in doubt is made minimal for all or, if a last moment is not enough, left out.
        """
        cuts, chances = self._best()
        if len(self._judges) > 1 and not self.is_proven:
            kept = []
            tops = np.array([len(part.capacity.levels) - 1 for part in self._problem.components])
            with suppress(OutOfTime), self._run.until(self._run.elapsed + _PARTING_SECONDS):
                for cut, chance in zip(cuts.rows(), chances, strict=True):
                    kept.append(cut if chance > self.unknown else self._minimal_for_all(cut, tops))
            cuts, chances = self._likeliest(SparseVectors.of(kept), self._untimed())
        return self._failing(cuts), chances

    def _minimal_for_all(self, cut: list[tuple[int, int]], tops: State) -> Witness:
        def works(state: State) -> bool:
            return all(judge.path(state) is not None for judge in self._judges)

        state = tops.copy()
        for component, rank in cut:
            state[component] = rank - 1
        return maximal_cut(works, state, tops)

    def _best(self) -> tuple[SparseVectors, list[Fraction]]:
        run = self._untimed()
        searched = [self._search.cuts] if self._search else []
        return self._likeliest(SparseVectors.joined([self._listed, *searched], run.check), run)

    def _untimed(self) -> Run:
        return start_run({**self._keywords, "timeout": None, "progress": None})

    def _likeliest(self, cuts: SparseVectors, run: Run) -> tuple[SparseVectors, list[Fraction]]:
        # Both ways may find a cut, and one terminal's cut may hold another's.
        distinct = self._failing(cuts)
        distinct = distinct._replace(vectors=minimal(distinct.vectors, distinct.components, run))
        ranked = likeliest(distinct, self._most, run.check)
        kept = distinct.vectors.chosen(np.array([number for number, _ in ranked], np.int64))
        return self._failing(kept).vectors, [chance for _, chance in ranked]

    def _failing(self, cuts: SparseVectors) -> SparseUnion:
        problem = self._problem
        sense = working_sense(problem)
        return failing_union(problem.components, cuts, sense)
