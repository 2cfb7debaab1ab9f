"""One state at a time: a path that works in it, or the cut that stops every path."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from exactrel import twins
from exactrel.model.distribution import tail_weights
from exactrel.model.union import Witness
from exactrel.networks.algorithms import filter_first
from exactrel.networks.graph import Limits
from exactrel.networks.paths import Paths, paths_of_steps
from exactrel.run import Run


def quickest_path(limits: Limits, run: Run, state: NDArray[np.int64] | None = None) -> Paths:
    """A quickest path within the limits, or none; by default with every component at its top."""
    roadmap = limits.roadmap(state)
    steps = run.engine.quickest_path(roadmap.in_words(), run.check)
    if len(steps) and (
        roadmap.leads[steps].sum() + roadmap.delays[steps].max() > limits.time
        or roadmap.costs[steps].sum() > limits.budget
    ):  # Only rounding let it through, so search again in full precision.
        steps = twins.quickest_path(roadmap, run.check)
    return paths_of_steps(limits.graph, np.array([0, len(steps)] if len(steps) else [0]), steps)


class Router:
    """Judges the states of a network for the sampling methods."""

    def __init__(self, limits: Limits, run: Run) -> None:
        self.components = limits.graph.components
        self._limits, self._run = limits, run
        self._tops = limits.graph.level_counts - 1

    def path(self, state: NDArray[np.int64]) -> Witness | None:
        found = quickest_path(self._limits, self._run, state)
        if not found.size:
            return None
        return tuple(need for need in next(filter_first(found, self._limits).rows()) if need[1])

    def cut(self, state: NDArray[np.int64]) -> Witness:
        # Start from the best state, and block each path that works as `state` blocks it.
        raised = self._tops.copy()
        while (path := self.path(raised)) is not None:
            component, rank = max((n for n in path if state[n[0]] < n[1]), key=self._shortfall)
            raised[component] = rank - 1
        for component in (raised < self._tops).nonzero()[0].tolist():
            failing, raised[component] = raised[component], self._tops[component]
            while raised[component] > failing and (path := self.path(raised)) is not None:
                raised[component] = dict(path)[component] - 1
        lowered = (raised < self._tops).nonzero()[0]
        return tuple(zip(lowered.tolist(), (raised[lowered] + 1).tolist(), strict=True))

    def _shortfall(self, need: tuple[int, int]) -> float:
        tails = tail_weights(self.components[need[0]].capacity)
        return (tails[0] - tails[need[1]]) / tails[0]
