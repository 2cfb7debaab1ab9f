"""One state at a time: a d-MP below it, or a maximal failing state above it."""

from __future__ import annotations

import numpy as np

from exactrel.engine.offers import State, Witness, as_cut
from exactrel.engine.run import Run
from exactrel.frontends.split_flow.capacities import Capacities

_EFFORT_PER_CALL = 2e-5
_EFFORT_PER_LOOK = 8e-9
# Each try is a search of the whole flow, so a very long one is left short of minimal.
_MOST_TRIED = 500


class FlowJudge:
    def __init__(self, capacities: Capacities, run: Run) -> None:
        self.components = capacities.graph.components
        self._graph = capacities.flow_graph
        self._solver = capacities.engine.flow_solver(self._graph)
        self._tops = capacities.graph.level_counts - 1
        self._calls = 0
        self._check = run.check

    @property
    def effort(self) -> float:
        return _EFFORT_PER_CALL * self._calls + _EFFORT_PER_LOOK * self._solver.looks

    def works(self, state: State) -> bool:
        self._check()
        self._calls += 1
        sent, cost = self._solver.send(state.astype(np.int32))
        return sent == self._graph.demand and cost <= self._graph.budget

    def path(self, state: State) -> Witness | None:
        if not self.works(state):
            return None
        ranks = self._solver.minimise(_MOST_TRIED)
        asked = ranks.nonzero()[0]
        return tuple(zip(asked.tolist(), ranks[asked].tolist(), strict=True))

    def cut(self, state: State) -> Witness:
        """Raise the components in groups, and halve any group that makes the state work."""
        failing = state
        groups = [(state < self._tops).nonzero()[0]]
        while groups:
            group = groups.pop()
            raised = failing.copy()
            raised[group] = self._tops[group]
            if not self.works(raised):
                failing = raised
            elif len(group) > 1:
                groups += np.array_split(group, 2)
            else:
                failing = self._highest(failing, group[0])
        return as_cut(failing, self._tops)

    def _highest(self, failing: State, component: int) -> State:
        """The state with one component, at whose top it works, as high as it still fails."""
        working_rank = self._tops[component]
        while failing[component] + 1 < working_rank:
            between = failing.copy()
            between[component] = (failing[component] + working_rank) // 2
            if self.works(between):
                working_rank = between[component]
            else:
                failing = between
        return failing
