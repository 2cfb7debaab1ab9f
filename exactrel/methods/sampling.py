"""Sampled states, sorted into working and failing by the vectors that are known so far."""

from __future__ import annotations

from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from exactrel.model import Component, Union
from exactrel.model.distribution import tail_weights
from exactrel.model.union import Needs, Sense, Witness, offsets_of, union_of_needs
from exactrel.run import Run
from exactrel.twins.sets import Words, draws

_LARGEST_WORD = 2**64 - 1
MAX_BATCH = 1 << 18


class Judge(Protocol):
    """Decides a state, given as each component's rank, and gives the reason."""

    components: tuple[Component, ...]

    def path(self, state: NDArray[np.int64]) -> Witness | None:
        """A minimal vector that the state meets; None if it fails."""

    def cut(self, state: NDArray[np.int64]) -> Witness:
        """For a failing state, what a maximal failing state above it falls short of."""


class Sampler:
    """A sample is one random word. Components get their draws from it only when they are asked."""

    def __init__(self, components: tuple[Component, ...], sense: Sense, run: Run) -> None:
        tails = [tail_weights(part.capacity, reverse=sense == "at-most") for part in components]
        self._offsets = offsets_of(np.array([len(tail) - 1 for tail in tails]))
        words = (min((w << 64) // tail[0], _LARGEST_WORD) for tail in tails for w in tail[:-1])
        self._true_thresholds = self._thresholds = np.fromiter(words, np.uint64)
        self._generator = np.random.PCG64(run.seed)
        self._run = run

    def tilt(self, power: float) -> None:
        """Sample with every tail probability raised to `power`: above 1, failures are commoner."""
        tilted = (self._true_thresholds / 2.0**64) ** power
        self._thresholds = (np.minimum(tilted, 1 - 2**-53) * 2.0**64).astype(np.uint64)

    def batch(self, count: int) -> Words:
        return self._generator.random_raw(count)

    def unmet(self, samples: Words, needs: Needs, *, as_cuts: bool = False) -> Words:
        thresholds = self._thresholds[self._offsets[needs.components] + needs.ranks]
        tests = needs.starts, needs.components, thresholds
        rest: Words = self._run.engine.unmet_samples(samples, tests, not as_cuts, self._run.check)
        return rest

    def state(self, sample: Words) -> NDArray[np.int64]:
        """The rank of each component in a batch of one."""
        drawn = draws(sample, np.arange(len(self._offsets) - 1))[0]
        reached = drawn.repeat(np.diff(self._offsets)) < self._thresholds
        ranks: NDArray[Any] = np.add.reduceat(reached, self._offsets[:-1], dtype=np.int64) - 1
        return ranks.clip(0)


class Witnesses:
    """The paths and cuts found so far. Only a sample that none explains goes to the judge."""

    def __init__(self, judge: Judge, run: Run, max_paths: int, max_cuts: int) -> None:
        self.sampler = Sampler(judge.components, "at-least", run)
        self.paths: list[Witness] = []
        self.cuts: list[Witness] = []
        self.searches = 0
        self._judge, self._max_paths, self._max_cuts = judge, max_paths, max_cuts
        self._path_needs = self._cut_needs = Needs.of([])

    def failures(self, count: int) -> int:
        """Draw `count` samples, learn from them, and say how many fail."""
        known = len(self.paths), len(self.cuts)
        pathless = self.sampler.unmet(self.sampler.batch(count), self._path_needs)
        unexplained = self.sampler.unmet(pathless, self._cut_needs, as_cuts=True)
        failed = len(pathless) - len(unexplained)
        while len(unexplained):
            state, unexplained = self.sampler.state(unexplained[:1]), unexplained[1:]
            self.searches += 1
            path = self._judge.path(state)
            if path is not None and len(self.paths) < self._max_paths:
                self.paths.append(path)
                unexplained = self.sampler.unmet(unexplained, Needs.of([path]))
            elif path is None:
                failed += 1 + len(unexplained)
                if len(self.cuts) < self._max_cuts:
                    self.cuts.append(self._judge.cut(state))
                    unexplained = self.sampler.unmet(
                        unexplained, Needs.of(self.cuts[-1:]), as_cuts=True
                    )
                failed -= len(unexplained)
        if known != (len(self.paths), len(self.cuts)):
            self._path_needs, self._cut_needs = Needs.of(self.paths), Needs.of(self.cuts)
        return failed

    def unions(self) -> tuple[Union, Union]:
        """An event that implies success, and one that implies failure."""
        components = self._judge.components
        starts, owners, ranks = self._cut_needs
        counts = np.array([len(part.capacity.levels) for part in components], np.int32)
        from_top = Needs(starts, owners, counts[owners] - ranks)
        return (
            union_of_needs(components, self._path_needs),
            union_of_needs(components, from_top, "at-most"),
        )
