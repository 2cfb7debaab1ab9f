"""Certified bounds from the paths and cuts that one judge finds.

The union of any paths is at most R, and the union of any cuts is at most 1 - R. The choice of which
to use can make the bounds wider, and never wrong. Samples with extra failures give paths that are
spread over the network. The search for gaps adds the likeliest cuts, which such samples miss.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import chain

from exactrel.engine.offers import Judge
from exactrel.engine.run import Run
from exactrel.methods.bounds_search import BoundsSearch
from exactrel.methods.gaps import GapFiller
from exactrel.methods.preparation import outlined
from exactrel.methods.route import Work
from exactrel.methods.sampling import Levels, Sampler, Witnesses
from exactrel.model.answer import UNKNOWN, Answer
from exactrel.model.sparse import SparseUnion

_GROWTH = 2
_BATCHES_PER_ROUND = 8
_MAX_TILT = 2.0**40
# Past this, the cuts in samples are too unlikely to be worth their cost.
_MILD_TILT = 2
_MAX_BATCH = 1 << 13
# A round seeks gaps for between these shares of the effort so far. It goes on while that gains at
# a rate which, over all that effort, would give this share of the width.
_LEAST_SEEKING = 0.05
_MOST_SEEKING = 0.7
_GAIN_FROM_GAPS = 0.3
_FIRST_EFFORT = 0.02
# A union is narrowed until its own doubt is this share of the whole. The cuts' is the easier.
_DOUBT_IN_CUTS = 0.01
_DOUBT_IN_PATHS = 0.25
_DOUBT_AT_LAST = 0.03  # When there is no time to start again with more witnesses.
# A search gets twice its effort so far if the last such doubling left this share of the width.
_STILL_GAINING = 0.6
# Below this width, so many rounds with no gain mean that only rounding is left.
_ROUNDING = 1e-10
_MAX_BARREN_ROUNDS = 3
_LEAST_SEARCH = 0.1
_EFFORT_PER_UNION = 6e-4
_EFFORT_PER_ENTRY = 2e-7


class Rounds:
    """Each round finds more witnesses than the last, and then bounds their two unions."""

    def __init__(self, judge: Judge, levels: Levels, run: Run, work: Work) -> None:
        self.bounds = UNKNOWN
        self.is_searching = False
        self.witnesses = Witnesses(judge, Sampler(levels, run), run)
        self._run = run
        self._work = work
        self._batch = 16
        self._asked = 0
        self._tilt = 1.0
        self._gaps = GapFiller(self.witnesses, run)
        self._search_effort = 0.0
        self._is_short_of_memory = False
        work.update(samples=0, paths=0, cuts=0)

    @property
    def effort(self) -> float:
        return self.witnesses.effort + self._gaps.effort + self._search_effort

    def steps(self) -> Iterator[None]:
        """Works a little at each step, and ends when rounding is all that is left."""
        witnesses = self.witnesses
        wanted = 8.0
        barren = 0
        while True:
            wanted *= _GROWTH
            yield from self._collect(wanted)
            wanted = min(wanted, self._asked + 8)
            self._work.update(paths=witnesses.paths.size, cuts=witnesses.cuts.size)
            width = self.bounds.width
            self._is_short_of_memory = False
            yield from self._tighten(
                witnesses.failing(), _DOUBT_IN_CUTS, lambda q: Answer.between(Fraction(0), 1 - q)
            )
            yield from self._tighten(
                witnesses.working(), _DOUBT_IN_PATHS, lambda r: Answer.between(r, Fraction(1))
            )
            barren = barren + 1 if self.bounds.width == width else 0
            if barren >= _MAX_BARREN_ROUNDS and width < _ROUNDING:
                return
            # With a deadline, other witnesses may yet help. Without one it might never end.
            if barren and self._is_short_of_memory and self._run.deadline == math.inf:
                raise MemoryError

    def _collect(self, wanted: float) -> Iterator[None]:
        """Sample until the judge has been asked that often, and then seek what samples miss."""
        started = self._run.elapsed
        effort = max(self.effort, _FIRST_EFFORT)
        rate = _GAIN_FROM_GAPS * float(self.bounds.width) / effort
        seeking = self._gaps.fill(_LEAST_SEEKING * effort, _MOST_SEEKING * effort, rate)
        for _ in chain(self._sample(wanted), seeking):
            yield
            # Witnesses that are not in the bounds when the time is up would be lost.
            if self._run.elapsed - started > self._run.remaining / 2:
                return

    def _sample(self, wanted: float) -> Iterator[None]:
        """When samples stop finding paths, draw more of them, and then draw them more harshly."""
        witnesses = self.witnesses
        for _ in range(_BATCHES_PER_ROUND):
            before = self._asked
            is_mild = self._tilt < _MILD_TILT
            unexplained, failures = witnesses.unexplained(self._batch)
            self._work["samples"] += self._batch
            yield
            while len(unexplained) and self._asked < wanted:
                unexplained, more = witnesses.explain_first(unexplained, cut=is_mild)
                failures += more
                self._asked += 1
                yield
            if self._asked >= wanted:
                return
            if self._asked - before > wanted / 8:
                continue
            if self._batch < _MAX_BATCH:
                self._batch *= 2
            else:
                factor = 1.2 if failures < self._batch / 2 else 1 / 1.2
                self._tilt = min(self._tilt * factor, _MAX_TILT)
                witnesses.sampler.tilt(self._tilt)

    def _tighten(
        self, union: SparseUnion, share: float, implied: Callable[[Fraction], Answer]
    ) -> Iterator[None]:
        """As `_search`, with a last step at which the search has been freed."""
        self.is_searching = True
        try:
            yield from self._search(union, share, implied)
        except MemoryError:
            self._is_short_of_memory = True
        self.is_searching = False
        yield

    def _search(
        self, union: SparseUnion, share: float, implied: Callable[[Fraction], Answer]
    ) -> Iterator[None]:
        """Bound the union from below, until its own doubt is that `share` of the whole, or until it
        has had as much effort as all before it and is no longer gaining.

        `implied` gives the bounds on R that follow from such a bound.
        """
        self._run.check()
        started = self._run.elapsed
        until = self.effort + _LEAST_SEARCH
        self._search_effort += _EFFORT_PER_UNION + _EFFORT_PER_ENTRY * len(union.vectors.ranks)
        before = self._search_effort
        earlier_width = None
        search = BoundsSearch(*outlined(union, self._run), self._run)
        while True:
            self._search_effort = before + search.effort
            self.bounds = self.bounds.tightened(implied(search.bounds.low))
            yield
            if search.is_finished or self._is_settled(search, share, started):
                return
            if search.effort >= until:
                if earlier_width and self.bounds.width > _STILL_GAINING * earlier_width:
                    return
                earlier_width = self.bounds.width
                until *= 2
            search.advance(until / 16)

    def _is_settled(self, search: BoundsSearch, share: float, started: float) -> bool:
        """Whether new witnesses promise more than further work on these."""
        run = self._run
        if run.remaining < _GROWTH * (run.elapsed - started):
            share = min(share, _DOUBT_AT_LAST)
        doubt = search.bounds.width
        width = self.bounds.width
        may_meet_tolerance = width - doubt < run.tolerance / 2
        return doubt <= share * width and not may_meet_tolerance
