"""The driver of every frontier sweep.

Elements are decided one at a time. Histories that have the same future share one state, so each
move turns a layer of states into the next. A spec says what a state is, and how a move changes it.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Generic, Protocol, TypeVar

import numpy as np

from exactrel.engine.gates import ALWAYS, CHOICE, FIRST_BIT, NEVER, Gate
from exactrel.engine.polling import Check
from exactrel.engine.protocol import Gates, MemoryBudget
from exactrel.engine.reservation import Reservation

State = TypeVar("State", bound=Hashable)

_BYTES_PER_STATE = 500


class Spec(Protocol[State]):
    @property
    def start(self) -> State: ...

    @property
    def conditions(self) -> Sequence[int]:
        """For each move, the reference that is true if its element is up."""

    def next(self, state: State, move: int, is_up: bool) -> State | bool:
        """The state after the move, or the outcome if that is settled."""


class Sweep(Generic[State]):
    """States are numbered within their layer, after NEVER and ALWAYS."""

    def __init__(self, spec: Spec[State], first_gate: int, memory: MemoryBudget, check: Check):
        self._spec = spec
        self._first_gate = first_gate
        self._reserved = Reservation(memory)
        self._check = check
        self._layer = [spec.start]
        self._successors: list[list[tuple[int, int]]] = []
        self.moves_made = 0
        self.states_expanded = 0

    @property
    def layer_size(self) -> int:
        return len(self._layer)

    def advance(self, states: int) -> bool:
        while self.moves_made < len(self._spec.conditions):
            self._make_move(self.moves_made)
            if self.states_expanded >= states:
                break
        return self.moves_made == len(self._spec.conditions)

    def _make_move(self, move: int) -> None:
        self._reserved.add(len(self._layer) * _BYTES_PER_STATE)
        self.states_expanded += len(self._layer)
        following: dict[State, int] = {}

        def number(state: State | bool) -> int:
            if isinstance(state, bool):
                return ALWAYS if state else NEVER
            return following.setdefault(state, FIRST_BIT + len(following))

        can_fail = self._spec.conditions[move] != ALWAYS
        successors = []
        for state in self._layer:
            self._check()
            high = number(self._spec.next(state, move, True))
            low = number(self._spec.next(state, move, False)) if can_fail else high
            successors.append((high, low))
        self._successors.append(successors)
        self._layer = list(following)
        self.moves_made += 1

    def circuit(self) -> Gates:
        gates: list[Gate] = []
        references = [NEVER, ALWAYS]
        for move in reversed(range(self.moves_made)):
            self._check()
            later = references
            references = [NEVER, ALWAYS]
            for if_up, if_down in self._successors[move]:
                high = later[if_up]
                low = later[if_down]
                references.append(high if high == low else self._first_gate + len(gates))
                if high != low:
                    gates.append((CHOICE, self._spec.conditions[move], high, low))
        return np.array(gates, np.uint32).ravel(), references[FIRST_BIT]
