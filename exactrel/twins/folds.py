"""Circuits and signed sums, evaluated in fractions, arrays, symbols or any other numbers."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any

from exactrel.arithmetic.bits import Family
from exactrel.twins.gates import CHOICE, FIRST_BIT, Check, Gate, as_integers, members, minimal


def fold_circuit(gates: Iterable[Gate], chances: Sequence[Any], check: Check) -> list[Any]:
    """The probability of every reference."""
    value = [0, 1, *chances]
    for kind, condition, high, low in gates:
        check()
        chance = value[condition]
        if kind == CHOICE:
            value.append(chance * value[high] + (1 - chance) * value[low])
        else:
            value.append(value[low] + chance * (1 - value[high]))
    return value


def slopes(gates: Sequence[Gate], root: int, value: Sequence[Any], check: Check) -> list[Any]:
    """p dR/dp for each bit's chance p, by one pass from the root back."""
    slope = [int(reference == root) for reference in range(len(value))]
    first_gate = len(value) - len(gates)
    for reference in reversed(range(first_gate, len(value))):
        check()
        kind, condition, high, low = gates[reference - first_gate]
        own, chance = slope[reference], value[condition]
        slope[condition] += own * (value[high] - value[low] if kind == CHOICE else 1 - value[high])
        slope[high] += own * (chance if kind == CHOICE else -chance)
        slope[low] += own * (1 - chance if kind == CHOICE else 1)
    return [value[bit] * slope[bit] for bit in range(FIRST_BIT, first_gate)]


def signed_sum(
    family: Family, absorb: bool, chances: Sequence[Any], check: Check
) -> tuple[Any, int]:
    """U(z1..zn) = the sum of P(zi) (1 - U(z1..z(i-1) without the bits of zi)), and its term count.

    Multiplied out, each subset of the sets gives one signed term: inclusion-exclusion.
    With `absorb`, each inner union first drops its dominated sets: the textbook RSDP.
    """
    total, terms = 0, 0
    pending = [(1, as_integers(family), 0)]
    while pending:
        check()
        factor, sets, index = pending.pop()
        if index < len(sets):
            term = factor * math.prod(chances[bit] for bit in members(sets[index]))
            total, terms = total + term, terms + 1
            earlier = [bits & ~sets[index] for bits in sets[:index]]
            pending.append((factor, sets, index + 1))
            pending.append((-term, minimal(earlier, check) if absorb else earlier, 0))
    return total, terms
