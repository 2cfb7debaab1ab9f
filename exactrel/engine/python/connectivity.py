"""Two-terminal connectivity, as a spec for the sweep.

All that the future needs of the past is who reaches whom among the nodes that still have arcs to
come. Such a node holds a slot: the source starts in slot 0, the sink in slot 1, and any other slot
is a node that is up and not yet linked.

A move is (element, branches, tail, head, leaving). An element that can fail has two branches, and
any other has one. The slots in the mask `leaving` are free afterwards.
"""

from __future__ import annotations

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

NODE, ONE_WAY, TWO_WAY = 0, 1, 2
MAX_SLOTS = 31

_SINK = 1 << MAX_SLOTS

# The slots that each slot reaches, and last the slots that the source reaches.
State: TypeAlias = tuple[int, ...]


class Connectivity:
    def __init__(self, moves: NDArray[np.uint32]) -> None:
        self._moves = moves.reshape(-1, 5).tolist()
        self.branches = [branches for _, branches, *_ in self._moves]
        slots = 1 + max(max(tail, head) for _, _, tail, head, _ in self._moves)
        self.start: State = (0, _SINK, *(1 << slot for slot in range(2, slots)), 1)

    def successors(self, state: State, move: int) -> list[State | bool]:
        element, branches, tail, head, leaving = self._moves[move]
        down = _without(state, 1 << tail) if element == NODE else state
        up = state if element == NODE else _linked(state, tail, head)
        if element == TWO_WAY:
            up = _linked(up, head, tail)
        return [_reduced(each, leaving) for each in (down, up)[-branches:]]


def _linked(state: State, tail: int, head: int) -> State:
    return tuple(row | state[head] if row >> tail & 1 else row for row in state)


def _without(state: State, slots: int) -> State:
    return tuple(0 if slots >> slot & 1 else row & ~slots for slot, row in enumerate(state))


def _reduced(state: State, leaving: int) -> State | bool:
    """The state without all that no longer matters, or the outcome if that is settled."""
    reached = state[-1]
    if reached & _SINK:
        return True
    rows = [_SINK if row & _SINK else row for row in _without(state, reached | leaving)[:-1]]
    if not reached & ~leaving or _SINK not in rows:
        return False
    rows = [1 << slot if leaving >> slot & 1 else row for slot, row in enumerate(rows)]
    return (*rows, reached & ~leaving)
