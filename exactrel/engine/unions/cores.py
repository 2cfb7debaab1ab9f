"""The start of a search: from an outline's gates and sparse sets to the first stored families."""

from __future__ import annotations

import numpy as np

from exactrel.engine.support.bitsets import fill, insert, row, words_for
from exactrel.engine.support.dialect import Array, Index, Ref, Word, entry, hot
from exactrel.engine.support.loop import Growing
from exactrel.engine.support.memory import Resources
from exactrel.engine.unions.outline import Outline
from exactrel.engine.unions.sparse_sets import OnFamily, levels_of, tops_of
from exactrel.engine.unions.store import MOST_BITS, Crowded, Shape, Store
from exactrel.engine.unions.subproblem import Numbering, Subproblem

_COPIES_OF_A_CORE = 8  # A thread's arrays may come to hold so many.


class Cores(OnFamily):
    """Their bits are numbered core by core, and by components in order of appearance."""

    def __init__(self, outline: Outline, store: Store, run: Resources) -> None:
        super().__init__(outline.family, run)
        if self.family.bits >= MOST_BITS:
            raise MemoryError
        self._outline = outline
        self._given_variables = self.borrow(Ref, outline.variables)
        self._variables = Growing(Ref)
        self._lowest = Growing(Word)
        self._lowest.resize(words_for(self.family.bits))
        self._places = self.borrow(Index, np.full(self.family.bits, -1))
        self._number_bits()
        sets, bits = np.diff(outline.cores.reshape(-1, 2), axis=0).T
        words = (bits + 63) // 64
        most = [int(own.max(initial=0)) for own in (sets, words, (sets + 8) * words)]
        self.numbering = Numbering(self._variables, self._lowest, most[0], most[1], most[2])
        store.reserved.add(8 * _COPIES_OF_A_CORE * self.numbering.room)
        self._masks = self.new(Word, 2 * self.numbering.words + 2)

    def enter(self, problem: Subproblem, store: Store) -> tuple[int, int, int, int]:
        """Gives the root, and the lookups, the splits and the effort that it took.

        The modules are the store's first gates, so they keep their references.
        """
        outline = self._outline
        store.add_all(outline.modules)
        roots: list[int] = []
        lookups = splits = effort = 0
        starts = outline.cores.tolist()
        while len(roots) < outline.core_count:
            at = 2 * len(roots)
            try:
                gate = self._adopt(
                    problem, starts[at], starts[at + 2], starts[at + 1], starts[at + 3]
                )
            except Crowded:
                store.make_room()
                continue
            roots.append(gate)
            lookups += problem.lookups
            splits += problem.splits
            effort += problem.effort
        joins, root = outline.joins_over(roots, store.gates.size)
        store.add_all(joins)
        return root, lookups, splits, effort

    @entry
    def _number_bits(self) -> None:
        family = self.family
        for top in family.tops[: family.starts[family.size]]:
            first = family.firsts[top]
            if self._places[first] < 0:
                insert(self._lowest.items, self._variables.size)
                for bit in range(first, first + levels_of(family, first)):
                    self._places[bit] = self._variables.size
                    self._variables.append(self._given_variables[bit])

    @entry
    def _adopt(
        self, problem: Subproblem, first_set: int, past_set: int, first_bit: int, past_bit: int
    ) -> int:
        """The gate of one core, in which each bit is at first a column of its own."""
        first_word = first_bit >> 6
        shape = Shape(
            past_set - first_set, past_bit - first_bit, first_word, words_for(past_bit) - first_word
        )
        fill(self._masks, 0, 2 * shape.span)
        for bit in range(first_bit - 64 * first_word, past_bit - 64 * first_word):
            insert(self._masks, bit)
            insert(self._masks[shape.span :], bit)
        sets = problem.begin(shape, self._masks, words_for(shape.columns))
        fill(sets.rows, 0, sets.size * sets.words)
        for number in range(sets.size):
            self._write(first_set + number, first_bit, row(sets, number))
        return problem.gate_of(sets, are_rising=False)

    @hot
    def _write(self, number: int, first_bit: int, columns: Array[Word]) -> None:
        tops = tops_of(self.family, number)
        self.poll(tops.size)
        for top in tops.items[: tops.size]:
            for bit in range(self.family.firsts[top], top + 1):
                insert(columns, self._places[bit] - first_bit)
