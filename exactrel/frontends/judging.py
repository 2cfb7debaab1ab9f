"""What the judges of several questions share."""

from __future__ import annotations

from collections.abc import Callable
from typing import Protocol, TypeAlias

import numpy as np

from exactrel.engine.offers import Judge, State, Witness, as_cut

Works: TypeAlias = Callable[[State], bool]


class EffectiveJudge(Judge, Protocol):
    """A judge of the effective ranks of arcs and nodes, which knows nothing of risks."""

    def works(self, state: State) -> bool: ...


def maximal_cut(works: Works, failing: State, tops: State) -> Witness:
    """Raise the components in groups, and halve any group that makes the state work."""
    groups = [(failing < tops).nonzero()[0]]
    while groups:
        group = groups.pop()
        raised = failing.copy()
        raised[group] = tops[group]
        if not works(raised):
            failing = raised
        elif len(group) > 1:
            groups += np.array_split(group, 2)
        else:
            failing = _highest(works, failing, group[0], tops[group[0]])
    return as_cut(failing, tops)


def _highest(works: Works, failing: State, component: int, working_rank: int) -> State:
    """The state with one component as high as it still fails."""
    while failing[component] + 1 < working_rank:
        between = failing.copy()
        between[component] = (failing[component] + working_rank) // 2
        if works(between):
            working_rank = between[component]
        else:
            failing = between
    return failing
