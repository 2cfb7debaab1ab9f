"""A sweep that is ready to start, and what can be read from one that has run."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING

import numpy as np

from exactrel.engine.bits import Bits
from exactrel.engine.forms import Circuit
from exactrel.engine.gates import FIRST_BIT
from exactrel.model.answer import Answer

if TYPE_CHECKING:
    from exactrel.engine.protocol import Pruning, Sweep, Words

# A sweep that prunes carries probabilities in fixed point.
WHOLE_MASS = 1 << 127
CHANCE_BITS = 64


@dataclass(frozen=True)
class SweepPlan:
    """`ladders` has the bits that each move asks about, in turn.

    `widths` has the size of the frontier after each move, and `widest` is its greatest during any.
    Each node there multiplies the states by about `growth`.
    """

    bits: Bits
    ladders: list[list[int]]
    widths: list[int]
    widest: int
    growth: float
    effort_per_state: float
    start: Callable[[Pruning | None], Sweep]

    def start_pruning(self, least_mass: float) -> Sweep:
        """A sweep that drops the states with less probability than that."""
        return self.start((self._chances, least_mass))

    def circuit(self, sweep: Sweep) -> Circuit:
        """That of a finished sweep. The last of the bits stand for its undecided ends, if any."""
        first_gate = FIRST_BIT + len(self.bits.owners)
        conditions = FIRST_BIT + np.fromiter(chain.from_iterable(self.ladders), np.uint32)
        ends = np.arange(first_gate - sweep.layer_size, first_gate, dtype=np.uint32)
        return Circuit(self.bits, *sweep.circuit(conditions, ends, first_gate))

    @cached_property
    def _chances(self) -> Words:
        """Of each branch of each move, rounded down."""
        masses = []
        for ladder in self.ladders:
            reached = WHOLE_MASS - 1
            for part, whole in map(self.bits.ratios.__getitem__, ladder):
                masses.append(reached * (whole - part) // whole)
                reached = reached * part // whole
            masses.append(reached)
        return np.array([(mass << CHANCE_BITS) // WHOLE_MASS for mass in masses], np.uint64)


def bounds_of(sweep: Sweep) -> Answer:
    """What a sweep that prunes has proved so far."""
    fails, works = sweep.settled()
    return Answer.between(Fraction(works, WHOLE_MASS), 1 - Fraction(fails, WHOLE_MASS))
