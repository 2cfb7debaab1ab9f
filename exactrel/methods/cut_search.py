"""The likeliest cuts, with no list of the vectors or of the other cuts.

Each pass finds every cut above some probability, by filling the gaps until none is left, and then
lowers that probability. Where a state must work for several judges, a cut for one is a cut for all.
"""

from __future__ import annotations

from collections.abc import Generator, Iterator

import numpy as np

from exactrel.engine.offers import Judge
from exactrel.engine.run import Run
from exactrel.methods.gaps import Gaps
from exactrel.methods.sampling import Levels, Sampler, Witnesses
from exactrel.model.sparse import SparseVectors

_FALL = 4
_LEAST_CHANCE = 1e-290
# Far more than the rounding in a product of chances.
_MARGIN = 1e-9
_FIRST_EFFORT = 0.02
_GROWTH = 4


class CutSearch:
    """No cut that is still unknown is likelier than `unknown`. At 0, all are known.

    A caller that needs no cut below some probability can say so in `wanted`.
    """

    def __init__(self, judges: list[Judge], run: Run) -> None:
        self.unknown = 1.0
        self.wanted = 0.0
        self._judges = judges
        self._run = run
        self._parts: list[tuple[Witnesses, Gaps]] = []
        self._effort_per_search = _FIRST_EFFORT

    @property
    def cuts(self) -> SparseVectors:
        """Each is minimal for its own judge."""
        found = [witnesses.cuts for witnesses, _ in self._parts]
        return SparseVectors.joined([SparseVectors.of([]), *found], lambda: None)

    def steps(self) -> Iterator[bool]:
        """Works a little at each step, which is True at the end of a pass.

        It ends when all the cuts are known, or when the rest are too unlikely for floats.
        """
        levels = Levels(self._judges[0].components, "at-least", self._run)
        for judge in self._judges:
            witnesses = Witnesses(judge, Sampler(levels, self._run), self._run)
            gaps = Gaps(witnesses, self._run, by_misses=True)
            self._parts.append((witnesses, gaps))
            if not gaps.has_path():
                witnesses.add_cut(())
                self.unknown = 0
                yield True
                return
            yield False
        least = 1.0
        while self.unknown and least > _LEAST_CHANCE:
            usual = min(least / _FALL, self.unknown * (1 - 4 * _MARGIN))
            enough = self.wanted * (1 - 4 * _MARGIN)
            least = max(usual, enough if enough < least else 0, _LEAST_CHANCE)
            passed_over = 0.0
            for _, gaps in self._parts:
                passed_over = max(passed_over, (yield from self._fill(gaps, least)))
            self.unknown = min(self.unknown, passed_over * (1 + _MARGIN))
            yield True

    def _fill(self, gaps: Gaps, least_chance: float) -> Generator[bool, None, float]:
        """Leave no gap of that chance. Gives a bound on the chances of the boxes passed over."""
        while True:
            sought = gaps.seek(least_chance, self._effort_per_search)
            waiting = np.arange(len(sought.states))
            if sought.had_enough and not len(waiting):
                return sought.passed_over
            if not len(waiting):
                self._effort_per_search *= _GROWTH
            yield False
            while len(waiting):
                waiting = gaps.explain_first(sought.states, waiting)
                yield False
