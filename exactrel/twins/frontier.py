"""Two-terminal connectivity by a frontier sweep.

Elements are decided one at a time. All that the future needs of the past is who reaches whom among
the nodes that still have arcs to come, so histories that agree on that share one state. Such a node
holds a slot: the source starts in slot 0, the sink in slot 1, and any other slot is a node that is
up and not yet linked.

A move is (element, condition, tail, head, leaving): the element is up if the reference `condition`
is true, and the slots in the mask `leaving` are free afterwards.
"""

from __future__ import annotations

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from exactrel.twins.gates import ALWAYS, CHOICE, NEVER, Check, Gate, members

NODE, ONE_WAY, TWO_WAY = 0, 1, 2
MAX_SLOTS = 31

_SINK = 1 << MAX_SLOTS
_BYTES_PER_STATE = 500

# The slots that each slot reaches, and last the slots that the source reaches.
_State: TypeAlias = tuple[int, ...]


def sweep_frontier(
    moves: NDArray[np.uint32], first_gate: int, max_bytes: int, check: Check
) -> tuple[NDArray[np.uint32], int]:
    """The gates and the root of the circuit."""
    listed = moves.reshape(-1, 5).tolist()
    slots = max(max(move[2:4]) for move in listed) + 1
    start = (0, _SINK, *(1 << slot for slot in range(2, slots)), 1)
    layers: list[dict[_State, tuple[_State | int, _State | int]]] = []
    states: list[_State] = [start]
    for element, condition, tail, head, leaving in listed:
        layers.append({})
        for state in states:
            check()
            if (max_bytes := max_bytes - _BYTES_PER_STATE) < 0:
                raise MemoryError
            up = state if element == NODE else _linked(state, tail, head)
            up = _linked(up, head, tail) if element == TWO_WAY else up
            down = _without(state, 1 << tail) if element == NODE else state
            down = up if condition == ALWAYS else down
            layers[-1][state] = _reduced(up, leaving), _reduced(down, leaving)
        following = (state for pair in layers[-1].values() for state in pair)
        states = [state for state in dict.fromkeys(following) if isinstance(state, tuple)]

    gates: list[Gate] = []
    reference: dict[_State | int, int] = {NEVER: NEVER, ALWAYS: ALWAYS}
    for move, layer in zip(reversed(listed), reversed(layers), strict=True):
        later, reference = reference, {NEVER: NEVER, ALWAYS: ALWAYS}
        for state, (if_up, if_down) in layer.items():
            high, low = later[if_up], later[if_down]
            reference[state] = high if high == low else first_gate + len(gates)
            if high != low:
                gates.append((CHOICE, move[1], high, low))
    return np.array(gates, np.uint32).ravel(), reference[start]


def _linked(state: _State, tail: int, head: int) -> _State:
    return tuple(row | state[head] if row >> tail & 1 else row for row in state)


def _without(state: _State, slots: int) -> _State:
    return tuple(0 if slots >> slot & 1 else row & ~slots for slot, row in enumerate(state))


def _reduced(state: _State, leaving: int) -> _State | int:
    """The state without all that no longer matters, or the outcome if that is settled."""
    reached = state[-1]
    if reached & _SINK:
        return ALWAYS
    rows = [_SINK if row & _SINK else row for row in _without(state, reached | leaving)[:-1]]
    if not reached & ~leaving or _SINK not in rows:
        return NEVER
    for slot in members(leaving):
        rows[slot] = 1 << slot
    return (*rows, reached & ~leaving)
