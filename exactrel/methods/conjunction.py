"""R where a few unions must all hold, such as one for each terminal.

By inclusion-exclusion over the parts, R is a signed sum with a term for each subset of them: the
probability that some part in it holds. That is a plain union of their vectors, and is far easier
than either their product or their cuts.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from itertools import combinations, pairwise
from typing import TYPE_CHECKING

import numpy as np

from exactrel.engine.circuits.bits import Bits, Family, encode
from exactrel.engine.circuits.circuit import Circuit
from exactrel.engine.circuits.gates import (
    ADDITION,
    ALWAYS,
    BYTES_PER_GATE,
    CHOICE,
    FIRST_BIT,
    NEVER,
)
from exactrel.engine.run import Run
from exactrel.engine.support.memory import References, Reservation
from exactrel.methods.forecast import Forecast
from exactrel.methods.route import Offers, Report, Slices, Work
from exactrel.model.sparse import SparseUnion, SparseVectors
from exactrel.runs import gather, offsets_of

if TYPE_CHECKING:
    from exactrel.engine.circuits.gates import Gates

MOST_PARTS = 10
# With no more combinations of vectors than this, their product is as easy.
FEW_COMBINATIONS = 20_000

_EFFORT_PER_UNION = 2e-4
_EFFORT_PER_ENTRY = 6e-8


def by_subsets(
    offers: Offers,
    run: Run,
    work: Work,
    forecast: Callable[[int], Forecast],
    counts: Sequence[str],
) -> Slices[Circuit | None]:
    """None if the parts are too many, or their vectors too few.

    `forecast` is for one union with so many entries, and `counts` names those of its search.
    """
    parts = offers.front_end.parts()
    if len(parts) > MOST_PARTS:
        return None
    unions = []
    for part in parts:
        own = Offers(part, run, needs_circuit=True)
        union, allowance = yield from own.vectors(lambda entries: forecast(entries * len(parts)))
        unions.append(union)
    if math.prod(union.vectors.size for union in unions) <= FEW_COMBINATIONS:
        return None

    everything = SparseVectors.joined([union.vectors for union in unions], run.check)
    whole, bits = encode(SparseUnion(unions[0].components, everything), run.number_levels)
    firsts = offsets_of(np.array([union.vectors.size for union in unions]))
    members = [np.arange(first, past) for first, past in pairwise(firsts)]
    subsets = [own for size in range(len(parts)) for own in combinations(members, size + 1)]
    total = _SignedSum(bits, run)
    work.update(dict.fromkeys(counts, 0), unions=0)
    spent = 0.0
    reported = 0.0
    for subset in subsets:
        starts, entries = gather(whole.starts, np.concatenate(subset))
        family = Family(starts, whole.tops[entries], whole.firsts)
        spent += _EFFORT_PER_UNION + _EFFORT_PER_ENTRY * len(family.tops)
        search = run.engine.search(run.engine.outline(family, run), "mixed", run)
        while spent > reported + allowance or not search.advance(reported + allowance - spent):
            effort = max(spent + search.effort - reported, allowance)
            reported += effort
            rest = reported * (len(subsets) / (work["unions"] + 0.5) - 1)
            allowance = yield Report(effort, Forecast(rest / 4, rest))
        spent += search.effort
        total.add(search.circuit(), is_added=len(subset) % 2 == 1)
        for name, count in zip((*counts, "unions"), (*search.counts(), 1), strict=True):
            work[name] += count
    return total.circuit()


class _SignedSum:
    """Circuits over the same bits, end to end. Its own gates hold sums that may pass 0 or 1."""

    def __init__(self, bits: Bits, run: Run) -> None:
        self._bits = bits
        self._first_gate = FIRST_BIT + len(bits.owners)
        self._next_gate = self._first_gate
        self._blocks: list[References] = []
        self._total = NEVER
        self._reserved = Reservation(run.memory)

    def add(self, circuit: Gates, *, is_added: bool) -> None:
        gates, root = circuit
        self._reserved.add(BYTES_PER_GATE * len(gates) // 4)
        shift = np.uint32(self._next_gate - self._first_gate)
        # A gate's kind is too small a number to be shifted.
        self._append(gates + shift * (gates >= self._first_gate))
        term = root + int(shift) * (root >= self._first_gate)
        # To take the term from the total is to add it to 1 minus the total.
        base = self._total if is_added else self._opposite(self._total)
        larger = self._gate(ADDITION, ALWAYS, self._opposite(term), base)
        self._total = larger if is_added else self._opposite(larger)

    def circuit(self) -> Circuit:
        return Circuit(self._bits, np.concatenate(self._blocks), self._total)

    def _opposite(self, reference: int) -> int:
        return self._gate(CHOICE, reference, NEVER, ALWAYS)

    def _gate(self, *numbers: int) -> int:
        self._append(np.array(numbers, np.uint32))
        return self._next_gate - 1

    def _append(self, gates: References) -> None:
        self._blocks.append(gates)
        self._next_gate += len(gates) // 4
