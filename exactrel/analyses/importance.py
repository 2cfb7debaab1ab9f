"""Which components matter: every measure for all of them, from one backward pass.

R is linear in each component's tail probabilities t: R = R(lowest level) + the sum of c(j) t(j).
The pass gives p(j) dR/dp(j) for each bit, which is the part of that sum from j on.

A circuit that was made from the cuts has bits that count from the top level down, so that R falls
with each. The same sum then starts from R at the top level.
"""

from __future__ import annotations

import math
import sys
from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple, Unpack

from exactrel.engine.bits import Bits
from exactrel.engine.enclosure import Enclosure
from exactrel.engine.run import Run
from exactrel.model import Network, Union
from exactrel.model.answer import Answer
from exactrel.model.distribution import ranked_levels
from exactrel.model.network import NODE_PREFIX
from exactrel.model.rationals import fraction_text, number_text, to_sympy
from exactrel.model.risk import RISK_PREFIX
from exactrel.solving.functions import plan
from exactrel.solving.options import ReliabilityKeywords
from exactrel.solving.result import Result, answer_of
from exactrel.text.csv_cells import csv_text
from exactrel.text.digits import DIGITS, apart_from_one, rounded
from exactrel.text.tables import Tabular

if TYPE_CHECKING:
    import sympy

MEASURES = ("birnbaum", "gain", "risk_achievement", "risk_reduction")

_Ratio = tuple[int, int]
_TABLE_DIGITS = 6


class _Figure(NamedTuple):
    """A measure is `offset` plus a number from `least` to `most`; `ratio` rounds to its float."""

    ratio: _Ratio
    least: _Ratio
    most: _Ratio
    offset: int = 0

    def text(self, digits: int) -> str:
        """The certain digits, also of a measure that no float can hold."""
        if not self.ratio[1]:
            return _as_text(self.ratio) or "undefined"
        low, high = (self.offset + Fraction(*end) for end in (self.least, self.most))
        return apart_from_one(low, high, digits)

    def cell(self) -> float | str | None:
        """The float, or text where that would pass for 0 or for infinity."""
        is_held = sys.float_info.min <= _as_float(self.ratio) < math.inf or not all(self.ratio)
        return _as_json(self.ratio) if is_held else self.text(DIGITS)


class _InDoubt(Exception):
    """The enclosure does not settle the nearest float."""


@dataclass(frozen=True, repr=False)
class Measures:
    """One component's importance. With Q = 1 - R, a ratio is `inf` where only its divisor is 0,
    and `nan` where the network never fails."""

    _figures: list[_Figure]
    _levels: tuple[Fraction, ...]  # From the worst to the best.
    _thresholds: list[int]
    _rises: list[_Ratio]  # R above its value at the lowest level: 0, then from each threshold on.
    _is_exact: bool

    @property
    def _ratios(self) -> list[_Ratio]:
        return [figure.ratio for figure in self._figures]

    @property
    def birnbaum(self) -> float:
        """R at the top level minus R at the lowest."""
        return _as_float(self._ratios[0])

    @property
    def gain(self) -> float:
        """R at the top level minus R: what making the component perfect would add."""
        return _as_float(self._ratios[1])

    @property
    def risk_achievement(self) -> float:
        """Q at the lowest level, divided by Q."""
        return _as_float(self._ratios[2])

    @property
    def risk_reduction(self) -> float:
        """Q, divided by Q at the top level."""
        return _as_float(self._ratios[3])

    @property
    def derivatives(self) -> dict[Fraction, float]:
        """For each level, the derivative of R as probability moves to it from the lowest."""
        return {level: _as_float(rise) for level, rise in self._by_level()}

    @property
    def exact(self) -> dict[str, sympy.Expr] | None:
        """The four measures as sympy numbers, after a run with `exact=True`."""
        import sympy

        if not self._is_exact:
            return None
        return {
            name: to_sympy(Fraction(*ratio)) if ratio[1] else sympy.oo * ratio[0]
            for name, ratio in zip(MEASURES, self._ratios, strict=True)
        }

    def _rank(self) -> tuple[float, Decimal]:
        """A sort key: the greatest Birnbaum importance first, also below the least float."""
        tiny = Fraction(*self._ratios[0]) if self.birnbaum < sys.float_info.min else Fraction(0)
        return -self.birnbaum, rounded(-tiny, DIGITS)

    def _by_level(self) -> list[tuple[Fraction, _Ratio]]:
        ranked = enumerate(self._levels)
        return [(level, self._rises[bisect_right(self._thresholds, r)]) for r, level in ranked]

    def to_dict(self) -> dict[str, Any]:
        def fields(cell: Callable[[_Ratio], object]) -> dict[str, Any]:
            derivatives = {number_text(level): cell(rise) for level, rise in self._by_level()}
            named = zip(MEASURES, map(cell, self._ratios), strict=True)
            return dict(named) | {"derivatives": derivatives}

        named = zip(MEASURES, self._figures, strict=True)
        huge = {name: of.cell() for name, of in named if _as_float(of.ratio) == math.inf}
        return fields(_as_json) | huge | {"exact": fields(_as_text) if self._is_exact else None}

    def __repr__(self) -> str:
        return f"Measures({', '.join(f'{name}={getattr(self, name)}' for name in MEASURES)})"


@dataclass(frozen=True, repr=False)
class Importance(Tabular):
    """`components` maps each id to its measures, the greatest Birnbaum importance first."""

    result: Result
    components: dict[str, Measures]
    _node_ids: frozenset[str]
    _risk_ids: frozenset[str] = frozenset()
    _has_header = True

    @property
    def arcs(self) -> dict[str, Measures]:
        others = self._node_ids | self._risk_ids
        return {name: of for name, of in self.components.items() if name not in others}

    @property
    def nodes(self) -> dict[str, Measures]:
        """The nodes that can fail, by their own ids."""
        named = self.components.items()
        return {name.removeprefix(NODE_PREFIX): of for name, of in named if name in self._node_ids}

    @property
    def risks(self) -> dict[str, Measures]:
        """The shared risks, by their own ids. A risk's top level is that it does not strike."""
        named = self.components.items()
        return {name.removeprefix(RISK_PREFIX): of for name, of in named if name in self._risk_ids}

    def to_dict(self) -> dict[str, Any]:
        return self.result.to_dict() | {
            key: {name: measures.to_dict() for name, measures in group.items()}
            for key, group in (("arcs", self.arcs), ("nodes", self.nodes), ("risks", self.risks))
        }

    def to_csv(self) -> str:
        def cell(figure: _Figure) -> float | str | None:
            return figure.cell() if self.result.fraction is None else _as_text(figure.ratio)

        rows = ([name, *map(cell, of._figures)] for name, of in self.components.items())
        return csv_text([["id", *MEASURES], *rows])

    def _rows(self) -> list[list[str]]:
        def cell(figure: _Figure) -> str:
            if self.result.fraction is None:
                return figure.text(_TABLE_DIGITS)
            return _as_text(figure.ratio) or "undefined"

        header = ["id", *(name.replace("_", " ") for name in MEASURES)]
        return [header, *([name, *map(cell, of._figures)] for name, of in self.components.items())]

    def _caption(self) -> str:
        asked = f" for {self.result.question}" if self.result.question else ""
        return f"R = {answer_of(self.result).text()}{asked}"


def importance(network: Network | Union, **keywords: Unpack[ReliabilityKeywords]) -> Importance:
    """The importance of each arc, failing node and risk. The keywords are those of `reliability`.

    >>> import exactrel
    >>> importance(exactrel.load("example:bridge")).arcs["a3"].birnbaum
    0.0162
    """
    planner = plan(network, keywords, "circuit")
    run = planner.run
    with planner.keeping_bounds():
        circuit = planner.circuit()._replace(slopes=True)
        bits = circuit.bits
        is_falling = isinstance(network, Network) and bits.sense == "at-most"
        with run.stage("union"):
            enclosures = run.engine.enclosures(circuit, run.exact)
            measurings = (_measure(bits, enclosure, run, is_falling) for enclosure in enclosures)
            answer, measured = next(filter(None, measurings))
    names = [component.id for component in bits.components]
    ranked = sorted(zip(names, measured, strict=True), key=lambda pair: pair[1]._rank())
    others = names[len(network.arcs) :] if isinstance(network, Network) else []
    nodes = frozenset(name for name in others if name.startswith(NODE_PREFIX))
    return Importance(planner.result(answer), dict(ranked), nodes, frozenset(others) - nodes)


def _measure(
    bits: Bits, enclosure: Enclosure, run: Run, is_falling: bool
) -> tuple[Answer, list[Measures]] | None:
    if (answer := enclosure.answer()) is None:
        return None
    owned = bits.by_owner()
    measured = []
    try:
        for owner in range(len(bits.components)):
            run.check()
            effect = _effect(bits, owner, owned.get(owner, []), enclosure)
            if is_falling:
                effect = effect.from_the_other_end()
            measured.append(_measures(effect, enclosure, run.exact))
    except _InDoubt:
        return None
    return answer, measured


class _Effect(NamedTuple):
    """How R depends on one component, in the units of an enclosure.

    At each of the `thresholds`, which are ranks among `levels`, R rises by a step. `loss` is R
    minus its value at the first level. Each figure comes with its error.
    """

    levels: tuple[Fraction, ...]
    thresholds: list[int]
    steps: list[tuple[int, int]]
    loss: tuple[int, int]

    @property
    def gain(self) -> tuple[int, int]:
        """R at the last level, minus R."""
        loss, loss_error = self.loss
        rise = sum(step for step, _ in self.steps)
        return rise - loss, sum(error for _, error in self.steps) + loss_error

    def from_the_other_end(self) -> _Effect:
        thresholds = [len(self.levels) - rank for rank in self.thresholds[::-1]]
        steps = [(-step, error) for step, error in self.steps[::-1]]
        gain, error = self.gain
        return _Effect(self.levels[::-1], thresholds, steps, (-gain, error))


def _effect(bits: Bits, owner: int, own: list[int], values: Enclosure) -> _Effect:
    parts = [*(values.centres[1 + bit] for bit in own), 0]
    errors = [*(values.errors[1 + bit] for bit in own), 0]
    steps = []
    for j, bit in enumerate(own):
        whole = bits.ratios[own[0]][1]
        tail = bits.ratios[bit][0]
        slack = errors[j] + errors[j + 1]
        error = slack * whole // tail + 2 if slack else 0
        steps.append(((parts[j] - parts[j + 1]) * whole // tail, error))
    levels = ranked_levels(bits.components[owner], bits.sense)
    return _Effect(levels, [bits.ranks[bit] for bit in own], steps, (parts[0], errors[0]))


def _measures(effect: _Effect, values: Enclosure, exact: bool) -> Measures:
    doubt = values.errors[0]
    scale = values.scale
    failure = scale - values.centres[0]
    rise = 0
    error = 0
    rises = [(0, 1)]
    for step, step_error in effect.steps:
        rise += step
        error += step_error
        rises.append(_settled(rise, error, scale))
    gain, gain_error = effect.gain
    figures = [
        _difference(rise, error, scale),
        _difference(gain, gain_error, scale),
        _quotient(*effect.loss, failure, doubt),
        _quotient(gain, gain_error, failure - gain, doubt + gain_error),
    ]
    return Measures(figures, effect.levels, effect.thresholds, rises, exact)


def _difference(value: int, error: int, scale: int) -> _Figure:
    if error and value + error >= scale:  # Is it 1, or just short of it?
        raise _InDoubt
    return _Figure(_settled(value, error, scale), (value - error, scale), (value + error, scale))


def _quotient(excess: int, error: int, bottom: int, bottom_error: int) -> _Figure:
    """1 + excess / bottom. The excess is kept apart, as it may be far below the bottom's error."""
    if error and excess <= error:
        raise _InDoubt
    ratio = _settled(bottom + excess, error + bottom_error, bottom, bottom_error)
    least = (excess - error, bottom + bottom_error)
    most = (excess + error, bottom - bottom_error)
    return _Figure(ratio, least, most, offset=1)


def _settled(top: int, top_error: int, bottom: int, bottom_error: int = 0) -> _Ratio:
    """The ratio, provided that all the values within the errors have the same nearest float."""
    if top_error or bottom_error:
        least = (top - top_error, bottom + bottom_error)
        most = (top + top_error, bottom - bottom_error)
        if most[1] <= 0 or least[0] <= 0 or _as_float(least) != _as_float(most):
            raise _InDoubt
    return top, bottom


def _as_float(ratio: _Ratio) -> float:
    try:
        return ratio[0] / ratio[1]
    except (ZeroDivisionError, OverflowError):
        return math.inf if ratio[0] else math.nan


def _as_text(ratio: _Ratio) -> str | None:
    if ratio[1]:
        return fraction_text(Fraction(*ratio))
    return "inf" if ratio[0] else None


def _as_json(ratio: _Ratio) -> float | str | None:
    number = _as_float(ratio)
    if math.isfinite(number):
        return number
    return "inf" if ratio[0] else None
