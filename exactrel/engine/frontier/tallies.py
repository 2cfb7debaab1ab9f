"""What a sweep keeps of its moves: each state's successors, or each state's probability, its mass.

A successor is NEVER, ALWAYS or, from FIRST_STATE on, a state of the next layer.
"""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from exactrel.engine.circuits.gates import (
    ALWAYS,
    BYTES_PER_GATE,
    CHOICE,
    MOST_GATES,
    NEVER,
    Gate,
    Gates,
)
from exactrel.engine.frontier.masses import Masses
from exactrel.engine.frontier.problems import Carrying
from exactrel.engine.frontier.spec import BATCH
from exactrel.engine.support.bitsets import ALL, copy, fill
from exactrel.engine.support.dialect import (
    Array,
    Key,
    Long,
    Ref,
    Word,
    entry,
    hot,
    record,
    with_gil,
)
from exactrel.engine.support.loop import Growing, Loop
from exactrel.engine.support.memory import References, Reservation, Resources, numbers_of
from exactrel.engine.support.processor import high_product
from exactrel.engine.support.rounding import SMALLEST_FLOAT, as_wholes, lost_from_product

FIRST_STATE = 2

# These are exponents of 2. Rounded masses are scaled by the first, so that they underflow late.
_ONE = 990
_ROUNDING = 100
_UNDERFLOW = 4
_LEAST_FULL_CHANCE = 900  # Below this, the second float of a chance may underflow.


class Tally(Loop):
    def begin(self, move: int, branches: int) -> None:
        raise NotImplementedError

    @hot
    def start_layer(self, states: Array[Key], count: int, words: int, unchanged: int) -> int:
        """It may drop some states, and gives how many are left.

        If `unchanged` is not -1, they are also the next layer's first, and come there on that
        branch.
        """
        raise NotImplementedError

    @hot
    def note(self, branch: int, first: int, count: int, successors: Array[Ref], size: int) -> None:
        """Where a batch of states goes on one branch. The next layer now has that `size`."""
        raise NotImplementedError


@record
class _Layer(NamedTuple):
    states: int
    branches: int


class Successors(Tally):
    _branches: int

    def __init__(self, run: Resources) -> None:
        super().__init__(run)
        # Those of each state in turn, lowest branch first.
        self._successors = Growing(Ref, run.memory)
        self._layers = Growing(_Layer)
        self._most_gates = self._charged_gates = 0
        self._for_gates = Reservation(run.memory)

    def begin(self, move: int, branches: int) -> None:
        self._branches = branches

    @hot
    def start_layer(self, states: Array[Key], count: int, words: int, unchanged: int) -> int:
        self._layers.append(_Layer(count, self._branches))
        return count

    @hot
    def note(self, branch: int, first: int, count: int, successors: Array[Ref], size: int) -> None:
        branches = self._branches
        if branch == 0:
            self._successors.resize(self._successors.size + count * branches)
        kept = self._successors.items[self._successors.size - count * branches :]
        for lane in range(count):
            kept[lane * branches + branch] = successors[lane]
        if branch + 1 == branches:
            for lane in range(count):
                self._most_gates += _last_change(kept[lane * branches :], branches)
            if self._most_gates > self._charged_gates:
                self._charge_for_gates()

    @with_gil
    def _charge_for_gates(self) -> None:
        if self._most_gates > MOST_GATES:
            raise MemoryError
        self._charged_gates = self._most_gates + self._most_gates // 16 + 256
        self._for_gates.grow_to(self._charged_gates * BYTES_PER_GATE)

    def circuit(self, conditions: References, first_gate: int) -> Gates:
        """That of a finished sweep which left no state undecided.

        A move has one of the `conditions` for each branch above its lowest. It takes that branch
        or a higher one if this condition and its earlier ones are true.
        """
        self._gates = Growing(Gate, None, 16 * (self._most_gates + 1))
        self._references = Growing(Ref)
        self._conditions = self.borrow(Ref, conditions)
        root = self._make_gates(len(conditions), first_gate)
        return numbers_of(self._gates.array(), np.uint32), root

    @entry
    def _make_gates(self, past_condition: int, first_gate: int) -> int:
        """From the last layer back. Two layers' references take turns in halves of one array."""
        half = FIRST_STATE
        for layer in self._layers.items[: self._layers.size]:
            half = max(half, FIRST_STATE + layer.states)
        self._references.resize(2 * half)
        own, later = self._references.items, self._references.items[half:]
        own[ALWAYS] = later[ALWAYS] = ALWAYS
        self._gates.make_room(self._most_gates + 1)
        gates = self._gates.items
        size = 0
        past = self._successors.size
        for number in range(self._layers.size - 1, -1, -1):
            layer = self._layers.items[number]
            past_condition -= layer.branches - 1
            past -= layer.states * layer.branches
            ladder = self._conditions[past_condition:]
            own, later = later, own
            for state in range(layer.states):
                self.poll(1)
                successors = self._successors.items[past + state * layer.branches :]
                high: int = later[successors[layer.branches - 1]]
                for branch in range(layer.branches - 2, -1, -1):
                    # The gate is written in any case, and counts only if its two sides differ.
                    gates[size] = Gate(CHOICE, ladder[branch], high, later[successors[branch]])
                    is_needed = high != later[successors[branch]]
                    high = first_gate + size if is_needed else high
                    size += is_needed
                own[FIRST_STATE + state] = high
        self._gates.size = size
        return own[FIRST_STATE]


@hot
def _last_change(successors: Array[Ref], branches: int) -> int:
    """The last branch that differs from the one before. A state takes at most so many gates."""
    last = 0
    for branch in range(1, branches):
        last = branch if successors[branch] != successors[branch - 1] else last
    return last


@record
class _Mass(NamedTuple):
    high: float
    low: float


# The masses start with those of NEVER and of ALWAYS for each lane, so that no lane awaits another.
_FIRST_MASS = 2 * BATCH


@hot
def _product(a: _Mass, b: _Mass) -> _Mass:
    high = a.high * b.high
    return _Mass(high, lost_from_product(a.high, b.high, high) + (a.low * b.high + a.high * b.low))


@hot
def _sum(a: _Mass, b: _Mass) -> _Mass:
    rough = a.high + b.high
    # No mass is below 0, so this gives what `lost_from_sum` does, in fewer steps.
    lost: float = min(a.high, b.high) - (rough - max(a.high, b.high))
    return _normal(_Mass(rough, lost + (a.low + b.low)))


@hot
def _normal(mass: _Mass) -> _Mass:
    high = mass.high + mass.low
    return _Mass(high, mass.low - (high - mass.high))


@lru_cache(1024)
def _in_floats(weights: tuple[int, ...]) -> list[tuple[float, float]]:
    whole = sum(weights)
    chances = []
    for weight in weights:
        top, bottom = (weight / whole).as_integer_ratio()
        chances.append((weight / whole, (weight * bottom - top * whole) / (whole * bottom)))
    return chances


class RoundedMasses(Tally):
    """A mass is the sum of two floats. States with less than the least mass are dropped.

    Each product and sum together are off by less than 2^-100 of their value, and nothing is
    subtracted. So the error of a mass, as a share of itself, is below that for each branch taken so
    far. Numbers that underflow lose a little more.
    """

    _unchanged: int

    def __init__(self, carrying: Carrying, run: Resources) -> None:
        super().__init__(run)
        self._weights = carrying.weights
        self._least: float = carrying.least_mass * 2.0**_ONE
        is_tiny = [sum(own) >> _LEAST_FULL_CHANCE >= min(own) for own in set(carrying.weights)]
        self._underflow: Long = 2 ** (_UNDERFLOW + _ONE * any(is_tiny))
        self._chances = Growing(_Mass)
        self._before = Growing(_Mass, run.memory)
        self._masses = Growing(_Mass, run.memory)
        self._masses.resize(_FIRST_MASS)
        self._masses.append(_Mass(2.0**_ONE, 0.0))

    def begin(self, move: int, branches: int) -> None:
        self._before, self._masses = self._masses, self._before
        self._chances.size = 0
        for high, low in _in_floats(self._weights[move]):
            self._chances.append(_Mass(high, low))

    @hot
    def start_layer(self, states: Array[Key], count: int, words: int, unchanged: int) -> int:
        self._unchanged = unchanged
        self._masses.size = 0
        self._masses.extend(self._before.items, _FIRST_MASS)
        before = self._before.items[_FIRST_MASS:]
        if unchanged >= 0:
            self._masses.resize(_FIRST_MASS + count)
            masses, chance = self._masses.items[_FIRST_MASS:], self._chances.items[unchanged]
            for state in range(count):
                masses[state] = _normal(_product(before[state], chance))
        if not self._least:
            return count
        kept = 0
        for state in range(count):
            before[kept] = before[state]
            copy(states[state * words :], states[kept * words :], words)
            kept += before[state].high >= self._least
        return kept

    @hot
    def note(self, branch: int, first: int, count: int, successors: Array[Ref], size: int) -> None:
        if branch == self._unchanged:
            return
        first_new = self._masses.size
        self._masses.resize(_FIRST_MASS + size)
        masses, before = self._masses.items, self._before.items[_FIRST_MASS + first :]
        for state in range(first_new, _FIRST_MASS + size):
            masses[state] = _Mass(0.0, 0.0)
        chance = self._chances.items[branch]
        for lane in range(count):
            # A product, since a jump would be hard to foresee.
            is_settled = successors[lane] < FIRST_STATE
            place = successors[lane] + 2 * (BATCH - 1 - lane * is_settled)
            masses[place] = _sum(masses[place], _product(before[lane], chance))

    def masses(self, ends: int, branches_taken: int, are_reached: list[bool]) -> Masses:
        rows = numbers_of(self._masses.array()[: _FIRST_MASS + ends], np.float64).reshape(-1, 2)
        parts = [rows[outcome:_FIRST_MASS:2].ravel() for outcome in (NEVER, ALWAYS)]
        lowers, uppers = [], []
        reached = are_reached + [True] * ends
        for own, is_reached in zip([*parts, *rows[_FIRST_MASS:]], reached, strict=True):
            mass = sum(as_wholes(own[own != 0], SMALLEST_FLOAT))
            error = branches_taken * ((mass >> _ROUNDING) + self._underflow) * is_reached
            lowers.append(max(mass - error, 0))
            uppers.append(mass + error)
        return Masses(lowers, uppers, 2 ** (_ONE + SMALLEST_FLOAT))


class ExactMasses(Tally):
    """A mass is a whole number of several words, lowest first, over one denominator."""

    _denominator: Long
    _words_before: int
    _factor_words: int
    _branches: int
    _unchanged: int

    def __init__(self, carrying: Carrying, run: Resources) -> None:
        super().__init__(run)
        self._weights = carrying.weights
        self._denominator = self._words = 1
        self._factors = Growing(Word)  # Each branch's weight, and then their sum.
        self._before = Growing(Word, run.memory)
        self._masses = Growing(Word, run.memory)
        self._masses.resize(FIRST_STATE)
        self._masses.append(1)

    def begin(self, move: int, branches: int) -> None:
        self._before, self._masses = self._masses, self._before
        whole = sum(self._weights[move])
        self._denominator *= whole
        self._words_before, self._words = self._words, -(-self._denominator.bit_length() // 64)
        self._factor_words = -(-whole.bit_length() // 64)
        self._branches = branches
        self._factors.size = 0
        for factor in (*self._weights[move], whole):
            for w in range(self._factor_words):
                self._factors.append(factor >> 64 * w & ALL)

    @hot
    def start_layer(self, states: Array[Key], count: int, words: int, unchanged: int) -> int:
        self._unchanged = unchanged
        self._masses.size = 0
        self._widen(count if unchanged >= 0 else 0)
        self._carry(NEVER, self._branches, NEVER)
        self._carry(ALWAYS, self._branches, ALWAYS)
        for state in range(FIRST_STATE, FIRST_STATE + count if unchanged >= 0 else 0):
            self._carry(state, unchanged, state)
        return count

    @hot
    def note(self, branch: int, first: int, count: int, successors: Array[Ref], size: int) -> None:
        self._widen(size)
        for lane in range(count if branch != self._unchanged else 0):
            self._carry(FIRST_STATE + first + lane, branch, successors[lane])

    @hot
    def _widen(self, states: int) -> None:
        first_new = self._masses.size
        self._masses.resize((FIRST_STATE + states) * self._words)
        fill(self._masses.items[first_new:], 0, self._masses.size - first_new)

    @hot
    def _carry(self, state: int, branch: int, successor: int) -> None:
        """Adds a mass, times a factor, to another. The total is sure to fit."""
        self.poll(self._words * self._factor_words)
        mass = self._before.items[state * self._words_before :]
        for shift in range(min(self._factor_words, self._words)):
            factor = self._factors.items[branch * self._factor_words + shift]
            total = self._masses.items[successor * self._words + shift :]
            room = self._words - shift
            length: int = min(self._words_before, room)
            carried: Word = 0
            for w in range(length):
                low = mass[w] * factor + total[w] & ALL
                high = high_product(mass[w], factor) + (low < total[w])
                total[w] = low + carried & ALL
                carried = high + (total[w] < low)
            for w in range(length, room):
                total[w] = total[w] + carried & ALL
                carried = total[w] < carried

    def masses(self, ends: int, branches_taken: int, are_reached: list[bool]) -> Masses:
        rows = self._masses.array().reshape(-1, self._words)[: FIRST_STATE + ends]
        exact = [int.from_bytes(row.tobytes(), "little") for row in rows]
        return Masses(exact, exact, self._denominator)
