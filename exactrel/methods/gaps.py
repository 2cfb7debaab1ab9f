"""States that the known paths and cuts leave unexplained, sought in order of their probability.

Sampling meets a state of probability 1e-9 once in a billion draws. This search goes straight to it.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from exactrel.engine.bits import as_family
from exactrel.engine.offers import as_cut
from exactrel.engine.polling import checked
from exactrel.engine.run import Run
from exactrel.methods.sampling import Witnesses
from exactrel.model.distribution import tail_weights
from exactrel.model.sparse import Offsets, SparseVectors, offsets_of

_FIRST_CHANCE = 1e-3
_LEAST_CHANCE = 1e-300
_FALL = 3
_FEW_MORE_PATHS = 1.1
_MAX_CELLS = 1 << 22  # Of the table of states.

_EFFORT_PER_SEARCH = 3e-4
_EFFORT_PER_ENTRY = 2e-8
_EFFORT_PER_BOX = 6e-8
_EFFORT_PER_SCAN = 3e-5
_EFFORT_PER_STATE = 3e-8


class GapFiller:
    """Adds a witness for each gap, as `engine.python.gaps` defines one, the likeliest first."""

    def __init__(self, witnesses: Witnesses, run: Run) -> None:
        self.effort = 0.0
        self._witnesses = witnesses
        self._run = run
        components = checked(witnesses.components, run.check)
        tails = [tail_weights(component, "at-least")[:-1] for component in components]
        counts = np.array(list(map(len, tails)))
        self._tops = counts - 1
        self._offsets = offsets_of(counts)
        below = ((tail[0] - reach) / tail[0] for tail in tails for reach in tail)
        self._below = np.fromiter(checked(below, run.check), float)
        self._least_chance = _FIRST_CHANCE

    def fill(self, least: float, most: float, wanted_rate: float) -> Iterator[None]:
        """Work for an effort between `least` and `most`, the judge's included.

        It goes on for as long as a pass finds that much probability for each unit of its effort.
        """
        witnesses = self._witnesses
        if not witnesses.paths.size and (path := witnesses.path(self._tops)) is not None:
            witnesses.add_path(path)
        start = self._whole_effort
        while witnesses.paths.size:
            before = self._whole_effort
            known_paths = witnesses.paths.size
            states, chance, is_complete = self._seek(start + most - before)
            waiting = np.arange(len(states))
            yield
            while len(waiting) and self._whole_effort < start + most:
                waiting = self._explain_first(states, waiting)
                yield
            if len(waiting) or not is_complete:
                return
            # New paths split the boxes afresh, and so can leave new gaps that are just as likely.
            if witnesses.paths.size <= _FEW_MORE_PATHS * known_paths:
                self._least_chance = max(self._least_chance / _FALL, _LEAST_CHANCE)
            is_paying = chance > wanted_rate * (self._whole_effort - before)
            if self._whole_effort >= start + (most if is_paying else least):
                return

    @property
    def _whole_effort(self) -> float:
        return self.effort + self._witnesses.effort

    def _seek(self, effort: float) -> tuple[NDArray[np.int32], float, bool]:
        """Each gap's best state, the gaps' probability, and whether that effort was enough."""
        engine = self._run.engine
        paths = self._witnesses.paths
        known = SparseVectors.joined([paths, self._witnesses.cuts], self._run.check)
        family, owners, ranks = as_family(known, self._offsets, engine.number_levels)
        below = self._below[self._offsets[owners] + ranks]
        max_boxes = int(effort / _EFFORT_PER_BOX)
        starts, levels, chances, boxes = engine.likely_gaps(
            family, paths.size, below, self._least_chance, max_boxes
        )
        self.effort += _EFFORT_PER_SEARCH + _EFFORT_PER_ENTRY * len(known.ranks)
        self.effort += _EFFORT_PER_BOX * boxes
        likeliest = (-chances).argsort(kind="stable")[: _MAX_CELLS // len(self._tops) + 1]
        gaps = SparseVectors(starts, owners[levels], ranks[levels]).chosen(likeliest)
        states = np.tile(self._tops.astype(np.int32), (gaps.size, 1))
        rows = np.arange(gaps.size).repeat(np.diff(gaps.starts))
        np.minimum.at(states, (rows, gaps.components), gaps.ranks - 1)
        return states, float(chances.sum()), boxes < max_boxes

    def _explain_first(self, states: NDArray[np.int32], waiting: Offsets) -> Offsets:
        """Learn from the first state that waits. Gives those that are still unexplained."""
        state = states[waiting[0]].astype(np.int64)
        others = waiting[1:]
        self.effort += _EFFORT_PER_SCAN
        path = self._witnesses.path(state)
        if path is None:
            # A cut inside this one would be likelier, and so known, so this one is not raised.
            self._witnesses.add_cut(as_cut(state, self._tops))
            return others
        _, components, ranks = self._witnesses.add_path(path)
        self.effort += _EFFORT_PER_STATE * len(others)
        unexplained: Offsets = others[(states[np.ix_(others, components)] < ranks).any(1)]
        return unexplained
