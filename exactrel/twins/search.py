"""The decomposition behind `bdd`, `rsdp` and `hybrid`: a graph of gates over cached families."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from fractions import Fraction
from functools import reduce
from itertools import product
from operator import and_
from time import perf_counter
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from exactrel.arithmetic.bits import Family
from exactrel.twins import gates
from exactrel.twins.gates import ADDITION, ALWAYS, CHOICE, FIRST_BIT, NEVER, Check, Gate, members

_Sets: TypeAlias = tuple[int, ...]
_Range: TypeAlias = tuple[float, float]


class Search:
    """Each distinct family has one reference, which stays open until a step gives it a gate."""

    def __init__(self, family: Family, rule: str, threads: int, max_bytes: int, check: Check):
        self._rule, self._room, self._check = rule, max_bytes, check
        self._firsts = family.firsts.tolist()
        self._first_gate = FIRST_BIT + len(self._firsts)
        self._references: dict[_Sets, int] = {}
        self._open: dict[int, _Sets] = {}
        self._gates: dict[int, Gate] = {}
        self._counts: Counter[str] = Counter()
        self._root = self._reference(gates.as_integers(family))

    def advance(self, seconds: float) -> bool:
        """Expand open families, depth first, for about `seconds`. True once none is left."""
        end = perf_counter() + seconds
        while self._open and perf_counter() < end:
            self._expand(next(reversed(self._open)))
        return not self._open

    def narrow(self, seconds: float) -> bool:
        """Expand the open families that the root most likely reaches."""
        end, reach = perf_counter() + seconds, defaultdict(float, {self._root: 1.0})
        for reference in reversed(self._bottom_up()):
            if reference in self._gates:
                _, condition, high, low = self._gates[reference]
                reach[condition] += reach[reference]
                reach[high] += reach[reference]
                reach[low] += reach[reference] / 10
        likeliest = sorted(self._open, key=reach.__getitem__, reverse=True)
        for reference in likeliest[: len(likeliest) // 2 + 1]:
            if perf_counter() < end:
                self._expand(reference)
        return not self._open

    def _reference(self, sets: Iterable[int]) -> int:
        family = tuple(sorted(sets))
        if family in ((), (0,)):
            return ALWAYS if family else NEVER
        if len(family) == 1 == family[0].bit_count():
            return FIRST_BIT + family[0].bit_length() - 1
        self._counts["lookups"] += 1
        if family not in self._references:
            self._room -= 400 + len(family) * (40 + len(self._firsts) // 8)
            if self._room < 0:
                raise MemoryError
            self._references[family] = self._first_gate + len(self._references)
            self._open[self._references[family]] = family
        return self._references[family]

    def _expand(self, reference: int) -> None:
        self._check()
        kind, *inputs = self._step(self._open[reference])
        condition, high, low = map(self._reference, inputs)
        self._gates[reference] = kind, condition, high, low
        del self._open[reference]

    def _step(self, sets: _Sets) -> tuple[int, Iterable[int], Iterable[int], Iterable[int]]:
        """A gate's kind, and the families of its condition, high and low inputs."""
        if shared := reduce(and_, sets):
            taken = shared & -shared if len(sets) == 1 else shared
            return CHOICE, [taken], [bits & ~taken for bits in sets], []
        part, before = sets[0], 0
        while part != before:
            before = part
            for bits in sets:
                part |= bits if bits & part else 0
        if apart := [bits for bits in sets if not bits & part]:
            self._counts["splits"] += 1
            return CHOICE, [bits for bits in sets if bits & part], [0], apart

        # A component's lowest bit is in every set that asks anything of the component.
        heads = sum({self._firsts[bit]: 1 << bit for bit in [*members(part)][::-1]}.values())
        mean = sum((bits & heads).bit_count() for bits in sets) / len(sets)
        is_few = 4 * len(sets) < 3 * part.bit_count()
        is_long, is_sparse = len(sets) >= 16 and mean >= 9, 4 * mean < heads.bit_count()
        suits_products = 6 <= len(sets) <= 1000 and (is_few or is_long or is_sparse)
        if self._rule == "products" or (self._rule == "mixed" and suits_products):
            self._counts["products"] += 1
            *earlier, last = sorted(sets, key=int.bit_count)
            given_last = gates.minimal((bits & ~last for bits in earlier), self._check)
            return ADDITION, [last], given_last, earlier

        self._counts["pivots"] += 1
        score = dict.fromkeys(members(heads), 0.0)
        for bits in sets:
            for bit in members(bits & heads):
                score[bit] += 0.35 ** (bits & heads).bit_count()
        pivot = 1 << max(score, key=score.__getitem__)
        shorter = [bits & ~pivot for bits in sets if bits & pivot]
        others = [bits for bits in sets if not bits & pivot]
        kept = [bits for bits in others if all(short & ~bits for short in shorter)]
        return CHOICE, [pivot], shorter + kept, others

    def _bottom_up(self) -> list[int]:
        """The references under the root that are not leaves, each after its inputs."""
        done: dict[int, None] = {}
        stack = [self._root]
        while stack:
            self._check()
            inputs = self._gates.get(stack[-1], ())[1:]
            if waiting := [ref for ref in inputs if ref >= self._first_gate and ref not in done]:
                stack.extend(waiting)
            else:
                done[stack.pop()] = None
        return [reference for reference in done if reference >= self._first_gate]

    def bounds(self, chances: NDArray[np.float64]) -> _Range:
        """Certified bounds on the probability that no set holds, under the rule `pivot`."""
        of_bit = [tuple(map(Fraction, pair)) for pair in chances.tolist()]
        failure: dict[int, Any] = {NEVER: (1, 1), ALWAYS: (0, 0)}
        failure |= {
            FIRST_BIT + bit: (1 - most, 1 - least) for bit, (least, most) in enumerate(of_bit)
        }
        for reference in self._bottom_up():
            self._check()
            if reference in self._open:
                ends = self._leaf_bounds(self._open[reference], of_bit)
            else:
                inputs = product(*(failure[ref] for ref in self._gates[reference][1:]))
                ends = [c * low + (1 - c) * high for c, high, low in inputs]
            failure[reference] = _outward(min(ends), max(ends))
        least, most = _outward(*failure[self._root])
        return float(least), float(most)

    def _leaf_bounds(self, sets: _Sets, chances: list[tuple[Fraction, ...]]) -> list[Fraction]:
        """From below by Harris's inequality, and from above by sets that share no bit."""
        least, most, taken = Fraction(1), Fraction(1), 0
        for bits in sorted(sets, key=int.bit_count):
            self._check()
            lowest, highest = (math.prod(chances[b][end] for b in members(bits)) for end in (0, 1))
            if not bits & taken:
                most, taken = most * (1 - lowest), taken | bits
            least, most = _outward(least * (1 - highest), most)
        return [least, most]

    def circuit(self) -> tuple[NDArray[np.uint32], int]:
        self.advance(math.inf)
        order = self._bottom_up()
        renamed = {old: new for new, old in enumerate(order, self._first_gate)}
        rows = [[renamed.get(part, part) for part in self._gates[old]] for old in order]
        return np.array(rows, np.uint32).ravel(), renamed.get(self._root, self._root)

    def counts(self) -> tuple[int, ...]:
        """Subproblems, cache hits, pivots, products and splits."""
        steps = (self._counts[step] for step in ("pivots", "products", "splits"))
        return len(self._references), self._counts["lookups"] - len(self._references), *steps


def _outward(least: Fraction, most: Fraction) -> tuple[Fraction, Fraction]:
    return (
        Fraction(max(0.0, math.nextafter(least, 0))),
        Fraction(min(1.0, math.nextafter(most, 2))),
    )
