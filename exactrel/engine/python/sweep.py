"""The driver of every frontier sweep.

Elements are decided one at a time. Histories that have the same future share one state, so each
move turns a layer of states into the next. A spec says what a state is, and how a move changes it.

A sweep that prunes carries each state's probability, its mass, and drops the states with too
little. The mass that comes to an outcome bounds R, and the rest is doubt. Masses are whole numbers
that round down, so the bounds hold whatever is lost.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Generic, Protocol, TypeVar

import numpy as np

from exactrel.engine.adjacency import Amounts
from exactrel.engine.gates import ALWAYS, CHOICE, FIRST_BIT, NEVER, Gate
from exactrel.engine.outline import References
from exactrel.engine.polling import Check
from exactrel.engine.protocol import Gates, MemoryBudget, Pruning
from exactrel.engine.reservation import Reservation
from exactrel.engine.sweep_plan import CHANCE_BITS, WHOLE_MASS

State = TypeVar("State", bound=Hashable)

_BYTES_PER_BRANCH = 250


class Spec(Protocol[State]):
    @property
    def start(self) -> State: ...

    @property
    def branches(self) -> Sequence[int]:
        """For each move, how many levels its element has."""

    def successors(self, state: State, move: int) -> Sequence[State | bool]:
        """On each branch from the lowest, the next state, or the outcome if that is settled."""


class Sweep(Generic[State]):
    """States are numbered within their layer, after NEVER and ALWAYS."""

    def __init__(
        self, spec: Spec[State], pruning: Pruning | None, memory: MemoryBudget, check: Check
    ) -> None:
        self._spec = spec
        self._pruning = pruning
        self._memory = memory
        self._reserved = Reservation(memory)
        self._check = check
        self._layer = [spec.start]
        self._masses = [0, 0, WHOLE_MASS]
        self._chances_used = 0
        self._successors: list[list[list[int]]] = []
        self.moves_made = 0
        self.states_expanded = 0

    @property
    def layer_size(self) -> int:
        return len(self._layer)

    def advance(self, states: int) -> bool:
        while self.moves_made < len(self._spec.branches):
            if self._pruning is None:
                self._successors.append(self._expand(self._layer))
            else:
                self._carry(self._pruning)
            self.moves_made += 1
            if self.states_expanded >= states:
                break
        return self.moves_made == len(self._spec.branches)

    def _expand(self, states: list[State]) -> list[list[int]]:
        """Make the next layer from these states, and give their successors."""
        move = self.moves_made
        self._reserved.add(len(states) * self._spec.branches[move] * _BYTES_PER_BRANCH)
        self.states_expanded += len(states)
        following: dict[State, int] = {}

        def number(state: State | bool) -> int:
            if isinstance(state, bool):
                return ALWAYS if state else NEVER
            return following.setdefault(state, FIRST_BIT + len(following))

        successors = []
        for state in states:
            self._check()
            successors.append(list(map(number, self._spec.successors(state, move))))
        self._layer = list(following)
        return successors

    def _carry(self, pruning: Pruning) -> None:
        all_chances, least = pruning
        first = self._chances_used
        self._chances_used += self._spec.branches[self.moves_made]
        chances = all_chances[first : self._chances_used].tolist()
        masses = zip(self._layer, self._masses[FIRST_BIT:], strict=True)
        kept = {state: mass for state, mass in masses if mass >= int(least * WHOLE_MASS)}
        self._reserved = Reservation(self._memory)
        successors = self._expand(list(kept))
        self._masses[FIRST_BIT:] = [0] * len(self._layer)
        for mass, numbers in zip(kept.values(), successors, strict=True):
            for chance, number in zip(chances, numbers, strict=True):
                self._masses[number] += mass * chance >> CHANCE_BITS

    def settled(self) -> tuple[int, int]:
        return self._masses[NEVER], self._masses[ALWAYS]

    def ends(self) -> Amounts:
        return np.array(self._layer, object).ravel()

    def circuit(self, conditions: References, ends: References, first_gate: int) -> Gates:
        gates: list[Gate] = []
        waiting = conditions.tolist()
        references = [NEVER, ALWAYS, *ends.tolist()]
        for branches, layer in zip(self._spec.branches[::-1], self._successors[::-1], strict=True):
            self._check()
            from_top = [waiting.pop() for _ in range(branches - 1)]
            later = references
            references = [NEVER, ALWAYS]
            for successors in layer:
                high, *lows = (later[successor] for successor in reversed(successors))
                for condition, low in zip(from_top, lows, strict=True):
                    if high != low:
                        gates.append((CHOICE, condition, high, low))
                        high = first_gate + len(gates) - 1
                references.append(high)
        return np.array(gates, np.uint32).ravel(), references[FIRST_BIT]
