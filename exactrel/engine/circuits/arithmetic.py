"""The numbers that a form can be evaluated in.

An arithmetic holds its numbers in cells, and each operation is told the cells that it reads and the
one that it writes, which it gives back. So one loop serves every kind of number. The cells start as
0, but for `one` and for the bits' chances, which are in the cells from FIRST_BIT on.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import prod
from operator import mul
from typing import Any, NamedTuple

import numpy as np

from exactrel.engine.circuits.bits import Bits
from exactrel.engine.circuits.enclosure import Enclosure
from exactrel.engine.circuits.gates import ALWAYS, FIRST_BIT, NEVER, Gate
from exactrel.engine.support.bitsets import ALL, all_if
from exactrel.engine.support.dialect import Word, apart, hot, record, with_gil
from exactrel.engine.support.loop import Loop
from exactrel.engine.support.memory import Resources, zeros
from exactrel.engine.support.processor import high_product, prefetch
from exactrel.engine.support.rounding import (
    SMALLEST_FLOAT,
    as_wholes,
    lost_from_product,
    lost_from_sum,
)

MODULI = 4
SCENARIOS = 8

_SCALE = 500  # An exponent of 2.
_ONE = 2.0**_SCALE
_ROUNDING = 2.0**-50
_UNDERFLOW_LOSS = 2.0**-1000


class Arithmetic(Loop):
    """With `failure`, a reference's cell is for its chance of being false, and so NEVER's has 1."""

    zero: int
    one: int

    def __init__(self, failure: bool, run: Resources) -> None:
        super().__init__(run)
        self.failure = failure
        self.zero, self.one = (ALWAYS, NEVER) if failure else (NEVER, ALWAYS)

    @hot
    def add(self, a: int, b: int, out: int) -> int:
        raise NotImplementedError

    @hot
    def subtract(self, a: int, b: int, out: int) -> int:
        raise NotImplementedError

    @hot
    def multiply(self, a: int, b: int, out: int) -> int:
        raise NotImplementedError

    @hot
    def blend(self, share: int, a: int, b: int, out: int) -> int:
        """share * a + (1 - share) * b"""
        raise NotImplementedError

    @hot
    def expect_inputs(self, gate: Gate) -> None:
        """Their cells will soon be read."""

    @hot
    def opposite(self, a: int, out: int) -> int:
        return self.subtract(self.one, a, out)

    @hot
    def clear(self, out: int) -> None:
        self.add(self.zero, self.zero, out)


@record
class _Ball(NamedTuple):
    high: float
    low: float
    radius: float


@hot
def _sum(a: _Ball, b: _Ball) -> _Ball:
    """What the high parts lose is caught exactly, so only the low parts add to the radius."""
    high = a.high + b.high
    lost = lost_from_sum(a.high, b.high, high)
    lows: float = abs(lost) + abs(a.low) + abs(b.low)
    return _Ball(high, lost + (a.low + b.low), a.radius + b.radius + _ROUNDING * lows)


@hot
def _product(a: _Ball, b: _Ball) -> _Ball:
    high = a.high * b.high
    lost = lost_from_product(a.high, b.high, high)
    left = a.high * b.low
    right = a.low * (b.high + b.low)
    radius: float = (abs(a.high) + abs(a.low) + a.radius) * b.radius
    radius += (abs(b.high) + abs(b.low)) * a.radius
    radius += _ROUNDING * (abs(lost) + abs(left) + abs(right))
    return _Ball(high / _ONE, (lost + (left + right)) / _ONE, radius / _ONE + _UNDERFLOW_LOSS)


class Balls(Arithmetic):
    """Two floats that sum to about 100 bits, and a radius that holds the true value.

    All are scaled by 2^500, so that nothing underflows before the result itself does.
    """

    def __init__(self, bits: Bits, failure: bool, cells: int, run: Resources) -> None:
        super().__init__(failure, run)
        floats = zeros("f8", 3 * cells)
        self._cells = self.borrow(float, floats)
        self._table = floats.reshape(-1, 3)
        self._table[self.one, 0] = _ONE
        distinct, place_of_bit = bits.distinct_ratios()
        scaled = [
            ((whole - part if failure else part) << _SCALE) // whole for part, whole in distinct
        ]
        balls = np.empty((len(scaled), 3))
        balls[:, 0] = [float(number) for number in scaled]
        balls[:, 1] = [float(number - int(float(number))) for number in scaled]
        balls[:, 2] = balls[:, 0] * 2.0**-104 + 1
        self._table[FIRST_BIT : FIRST_BIT + len(place_of_bit)] = balls.take(place_of_bit, 0)

    def enclosure(self, cells: range) -> Enclosure:
        balls = self._table[cells.start : cells.stop]
        radii = 2 * balls[:, 2]  # The radius was itself rounded along the way.
        if not np.isfinite(radii).all():
            return Enclosure([0] * len(balls), [1] * len(balls), 1)
        shift = SMALLEST_FLOAT if (radii < 2.0**100).any() else 0
        parts = zip(as_wholes(balls[:, 0], shift), as_wholes(balls[:, 1], shift), strict=True)
        errors = [error + 3 for error in as_wholes(radii, shift)]  # Three numbers were rounded.
        return Enclosure([high + low for high, low in parts], errors, 2 ** (_SCALE + shift))

    @hot
    def _at(self, cell: int) -> _Ball:
        own = self._cells[3 * cell :]
        return _Ball(own[0], own[1], own[2])

    @hot
    def _put(self, ball: _Ball, cell: int) -> int:
        own = self._cells[3 * cell :]
        own[0], own[1], own[2] = ball.high, ball.low, ball.radius
        return cell

    @hot
    def add(self, a: int, b: int, out: int) -> int:
        return self._put(_sum(self._at(a), self._at(b)), out)

    @hot
    def subtract(self, a: int, b: int, out: int) -> int:
        taken = self._at(b)
        return self._put(_sum(self._at(a), _Ball(-taken.high, -taken.low, taken.radius)), out)

    @apart
    def multiply(self, a: int, b: int, out: int) -> int:
        return self._put(_product(self._at(a), self._at(b)), out)

    @apart
    def blend(self, share: int, a: int, b: int, out: int) -> int:
        """The errors of a and b are blended too, and not added, or they would grow at each gate."""
        c, end, start = self._at(share), self._at(a), self._at(b)
        rise = _sum(_Ball(end.high, end.low, 0.0), _Ball(-start.high, -start.low, 0.0))
        mixed = _sum(_Ball(start.high, start.low, 0.0), _product(c, rise))
        slack: float = abs(c.low) + c.radius
        passed_on: float = (abs(_ONE - c.high) + slack) * start.radius
        passed_on += (abs(c.high) + slack) * end.radius
        return self._put(_Ball(mixed.high, mixed.low, mixed.radius + passed_on / _ONE), out)

    @hot
    def expect_inputs(self, gate: Gate) -> None:
        prefetch(self._cells[3 * gate.condition :])
        prefetch(self._cells[3 * gate.high :])
        prefetch(self._cells[3 * gate.low :])


class Residues(Arithmetic):
    """Integers modulo four odd moduli below 2^63 at once, each times 2^64 as Montgomery has it."""

    def __init__(
        self, bits: Bits, failure: bool, cells: int, moduli: list[int], run: Resources
    ) -> None:
        super().__init__(failure, run)
        words = zeros("u8", MODULI * cells)
        self._cells = self.borrow(Word, words)
        self._table = words.reshape(-1, MODULI)
        self._given = moduli
        self._moduli = self.borrow(Word, np.array(moduli, np.uint64))
        self._inverses = self.borrow(
            Word, np.array([pow(m, -1, ALL + 1) for m in moduli], np.uint64)
        )
        self._table[self.one] = [(ALL + 1) % m for m in moduli]
        distinct, place_of_bit = bits.distinct_ratios()
        product = prod(moduli)
        units = {whole: pow(whole, -1, product) << 64 for whole in {whole for _, whole in distinct}}
        chances = [(whole - part if failure else part) * units[whole] for part, whole in distinct]
        residues = np.array([chance % m for chance in chances for m in moduli], np.uint64)
        own = residues.reshape(-1, MODULI)[place_of_bit]
        self._table[FIRST_BIT : FIRST_BIT + len(place_of_bit)] = own

    def times(self, factor: int, cells: range) -> list[int]:
        """Those numbers times the factor, modulo the product of the moduli."""
        product = prod(self._given)
        factor %= product
        others = [product // m for m in self._given]
        pairs = zip(others, self._given, strict=True)
        units = [rest * pow(rest << 64, -1, m) * factor % product for rest, m in pairs]
        return [sum(map(mul, own, units)) for own in self._table[cells.start : cells.stop].tolist()]

    @hot
    def _less(self, a: Word, b: Word, lane: int) -> Word:
        return a - b + (self._moduli[lane] & all_if(a < b))

    @hot
    def _times(self, a: Word, b: Word, lane: int) -> Word:
        excess = high_product(a * b * self._inverses[lane] & ALL, self._moduli[lane])
        return self._less(high_product(a, b), excess, lane)

    @hot
    def add(self, a: int, b: int, out: int) -> int:
        cells = self._cells
        for i in range(MODULI):
            negated = self._moduli[i] - cells[MODULI * b + i]
            cells[MODULI * out + i] = self._less(cells[MODULI * a + i], negated, i)
        return out

    @hot
    def subtract(self, a: int, b: int, out: int) -> int:
        cells = self._cells
        for i in range(MODULI):
            cells[MODULI * out + i] = self._less(cells[MODULI * a + i], cells[MODULI * b + i], i)
        return out

    @hot
    def multiply(self, a: int, b: int, out: int) -> int:
        cells = self._cells
        for i in range(MODULI):
            cells[MODULI * out + i] = self._times(cells[MODULI * a + i], cells[MODULI * b + i], i)
        return out

    @hot
    def blend(self, share: int, a: int, b: int, out: int) -> int:
        cells = self._cells
        for i in range(MODULI):
            start = cells[MODULI * b + i]
            fall = self._less(start, cells[MODULI * a + i], i)
            fall = self._times(cells[MODULI * share + i], fall, i)
            cells[MODULI * out + i] = self._less(start, fall, i)
        return out

    @hot
    def expect_inputs(self, gate: Gate) -> None:
        prefetch(self._cells[MODULI * gate.condition :])
        prefetch(self._cells[MODULI * gate.high :])
        prefetch(self._cells[MODULI * gate.low :])


class Scenarios(Arithmetic):
    """Plain floats, for eight scenarios at once. `table` has a row for each cell."""

    def __init__(self, cells: int, run: Resources) -> None:
        super().__init__(False, run)
        floats = zeros("f8", SCENARIOS * cells)
        self._cells = self.borrow(float, floats)
        self.table = floats.reshape(-1, SCENARIOS)
        self.table[self.one] = 1

    @hot
    def add(self, a: int, b: int, out: int) -> int:
        cells = self._cells
        for i in range(SCENARIOS):
            cells[SCENARIOS * out + i] = cells[SCENARIOS * a + i] + cells[SCENARIOS * b + i]
        return out

    @hot
    def subtract(self, a: int, b: int, out: int) -> int:
        cells = self._cells
        for i in range(SCENARIOS):
            cells[SCENARIOS * out + i] = cells[SCENARIOS * a + i] - cells[SCENARIOS * b + i]
        return out

    @hot
    def multiply(self, a: int, b: int, out: int) -> int:
        cells = self._cells
        for i in range(SCENARIOS):
            cells[SCENARIOS * out + i] = cells[SCENARIOS * a + i] * cells[SCENARIOS * b + i]
        return out

    @hot
    def blend(self, share: int, a: int, b: int, out: int) -> int:
        cells = self._cells
        for i in range(SCENARIOS):
            start = cells[SCENARIOS * b + i]
            rise = cells[SCENARIOS * a + i] - start
            cells[SCENARIOS * out + i] = start + cells[SCENARIOS * share + i] * rise
        return out

    @hot
    def expect_inputs(self, gate: Gate) -> None:
        prefetch(self._cells[SCENARIOS * gate.condition :])
        prefetch(self._cells[SCENARIOS * gate.high :])
        prefetch(self._cells[SCENARIOS * gate.low :])


class AnyNumbers(Arithmetic):
    """Python's own objects, such as fractions, long integers or sympy's expressions."""

    def __init__(self, chances: Sequence[Any], cells: int, run: Resources) -> None:
        super().__init__(False, run)
        self.values = [0, 1, *chances] + [0] * (cells - FIRST_BIT - len(chances))

    def _keep(self, value: Any, out: int) -> None:
        self.run.check()  # One operation may take long.
        self.values[out] = value

    @with_gil
    def add(self, a: int, b: int, out: int) -> int:
        self._keep(self.values[a] + self.values[b], out)
        return out

    @with_gil
    def subtract(self, a: int, b: int, out: int) -> int:
        self._keep(self.values[a] - self.values[b], out)
        return out

    @with_gil
    def multiply(self, a: int, b: int, out: int) -> int:
        self._keep(self.values[a] * self.values[b], out)
        return out

    @with_gil
    def blend(self, share: int, a: int, b: int, out: int) -> int:
        self._keep(_blended(self.values[share], self.values[a], self.values[b]), out)
        return out


def _blended(share: Any, a: Any, b: Any) -> Any:
    return share * a + (1 - share) * b
