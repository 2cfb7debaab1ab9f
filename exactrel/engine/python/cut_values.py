"""Split flow, as a spec for the sweep.

The greatest flow is the capacity of the least cut. So all that the future needs of the past is a
table: for each way to put the frontier's nodes on the sides of a cut, the least capacity of such a
cut through the elements decided so far. An element adds its level to the entries that cross it,
and a node that leaves takes the least over its sides.

Tables that differ only where it cannot matter are made equal. No entry need be above what, with
the least that is to come, makes up the best flow that is still possible. And moving one node
changes the cut to come by no more than that node's remaining capacity.
"""

from __future__ import annotations

from typing import TypeAlias

import numpy as np

from exactrel.engine.adjacency import Amounts
from exactrel.engine.cut_moves import CutMove, CutProblem

State: TypeAlias = tuple[int, ...]


class CutValues:
    def __init__(self, problem: CutProblem) -> None:
        self._problem = problem
        self.start: State = (0,)
        self.branches = [len(move.levels) for move in problem.moves]

    def successors(self, state: State, move: int) -> list[State | bool]:
        own = self._problem.moves[move]
        cuts = np.full(own.to_come.size, self._problem.most, own.levels.dtype)
        np.minimum.at(cuts, own.targets, np.resize(np.array(state, cuts.dtype), len(own.targets)))
        for stride, sides, lowered, other, added in own.relaxations.tolist():
            axis = cuts.reshape(-1, sides, stride)
            axis[:, lowered] = np.minimum(axis[:, lowered], axis[:, other] + added)
        missing, crossing = cuts.reshape(2, -1)
        return [self._reduced(np.minimum(missing, crossing + level), own) for level in own.levels]

    def _reduced(self, table: Amounts, move: CutMove) -> State | bool:
        sure, possible = move.to_come
        best = min((table + possible).min(), self._problem.most)
        if best < self._problem.least:
            return False
        if (table + sure).min() >= self._problem.most:
            return True
        return tuple(np.minimum(table, np.maximum(best - sure, 0)).tolist())
