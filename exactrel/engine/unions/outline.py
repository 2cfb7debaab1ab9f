"""A union with its easy structure taken out, which is where every decomposition starts.

A module is a group of bits that act as one: an AND of bits that are in the same sets, or an OR of
bits that can stand in for each other. With each module as one variable, the minimal sets may fall
into parts that share no variable, as a sum or as a product. The parts that do not are the cores.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactrel.engine.circuits.bits import Family
from exactrel.engine.circuits.gates import FIRST_BIT
from exactrel.engine.support.memory import References


class Outline(NamedTuple):
    """A circuit with a gap for each core.

    Its references count the `bits`, the gates of `modules`, the cores, and the gates of `joins`.
    `family` has the sets of all the cores, over variables, and `variables` has the bit or module
    that each stands for. `cores` has each core's first set and first variable, and then the totals.
    `minimal_sets` counts those of the union as it was given.
    """

    bits: int
    family: Family
    variables: References
    cores: NDArray[np.int64]
    modules: References
    joins: References
    root: int
    minimal_sets: int

    @property
    def core_count(self) -> int:
        return len(self.cores) // 2 - 1

    @property
    def first_core(self) -> int:
        return FIRST_BIT + self.bits + len(self.modules) // 4

    def core(self, number: int) -> tuple[Family, References]:
        """A core as a family of its own, and what its bits stand for."""
        if self.core_count == 1:
            return self.family, self.variables
        first_set, first, past_set, past = self.cores[2 * number : 2 * number + 4].tolist()
        starts = self.family.starts[first_set : past_set + 1]
        tops = self.family.tops[starts[0] : starts[-1]]
        family = Family(starts - starts[0], tops - first, self.family.firsts[first:past] - first)
        return family, self.variables[first:past]

    def filled(self, parts: Sequence[References], roots: Sequence[int]) -> tuple[References, int]:
        """The gates and the root of the whole circuit, from those of each core.

        The cores' gates must be numbered in one run, from `first_core` on.
        """
        joins, root = self.joins_over(roots, self.first_core + sum(map(len, parts)) // 4)
        return np.concatenate([self.modules, *parts, joins]), root

    def joins_over(self, roots: Sequence[int], first_join: int) -> tuple[References, int]:
        """The joins and the root, given each core's root and the first join's reference."""
        joins = np.arange(first_join, first_join + len(self.joins) // 4)
        renamed = np.concatenate([np.arange(self.first_core), np.array(roots, int), joins])
        renamed = renamed.astype(np.uint32)
        # A gate's kind is too small a number to be changed by this.
        return renamed[self.joins], int(renamed[self.root])
