"""A second opinion on R, and on a figure that someone has published."""

from __future__ import annotations

from bisect import bisect_left
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple, Unpack

import sympy

from exactrel.analyses.reference import Vector, routes, union_probability
from exactrel.engine.offers import finish
from exactrel.engine.run import Run
from exactrel.errors import InputError, at
from exactrel.methods.table import METHODS, method_name
from exactrel.model import Network, Question, Union
from exactrel.model.rationals import Number, fraction_text, rational
from exactrel.model.union import union_from
from exactrel.solving.functions import plan
from exactrel.solving.options import ExactKeywords, chosen_method, refuse_others
from exactrel.spelling import option
from exactrel.text.digits import chance
from exactrel.text.tables import Tabular
from exactrel.text.words import counted

_MAX_EXPECTED_DIGITS = 1_000_000


class Check(NamedTuple):
    passed: bool
    claim: str


@dataclass(frozen=True, repr=False)
class Verification(Tabular):
    """`exact` is R by the independent route; `checks` says what was checked."""

    exact: sympy.Rational
    checks: list[Check]
    question: Question | None

    @property
    def verified(self) -> bool:
        return all(check.passed for check in self.checks)

    @property
    def _value(self) -> Fraction:
        return Fraction(self.exact.p, self.exact.q)

    def to_dict(self) -> dict[str, Any]:
        return {
            "verified": self.verified,
            "exact": fraction_text(self._value),
            "reliability": float(self._value),
            "unreliability": float(1 - self._value),
            "question": self.question and self.question.to_dict(),
            "checks": [check._asdict() for check in self.checks],
        }

    def _rows(self) -> list[list[str]]:
        return [
            ["verified", "yes" if self.verified else "no"],
            ["reliability", chance(self._value, self._value)],
            ["exact", fraction_text(self._value)],
            *([["question", str(self.question)]] if self.question else []),
            *(["passed" if passed else "FAILED", claim] for passed, claim in self.checks),
        ]


def verify(
    network: Network | Union, *, expect: Number | None = None, **keywords: Unpack[ExactKeywords]
) -> Verification:
    """Recompute R by a route that shares no solver code, and check the vectors.

    `expect` is a fraction, which must be R exactly, or a decimal, which must be R rounded to its
    digits.

    >>> import exactrel
    >>> verify(exactrel.load("example:bridge"), expect="0.978").verified
    True
    """
    with at(option("expect")):
        expected = None if expect is None else _expectation(expect)
    refuse_others(keywords, ExactKeywords, "verify")
    method = METHODS.get(method_name(chosen_method(keywords)))
    if method and method.bounder and not method.solver:
        raise InputError(f"{method.name} gives no exact value to check; choose another method")
    planner = plan(network, {**keywords, "exact": True}, keeps_bounds=False)
    run = planner.run
    question = planner.front_end.question
    union = union_from(finish(planner.front_end.vectors(), run))
    vectors = union.sparse()
    checks = []
    with run.stage("union"):
        if isinstance(network, Network) and question is not None:
            checks = _check_vectors(network, question, vectors, run)
        at_least = union.sense == "at-least"
        exact, minimal = union_probability(union.components, vectors, at_least, run.check)
    value = Fraction(exact.p, exact.q)
    result = planner.solve()
    run.check()
    if isinstance(network, Union):
        claim = (
            f"{minimal:,} of {counted(len(vectors), 'vector')} are minimal, as the solver counts"
        )
        checks.append(Check(minimal == result.vectors, claim))
    claim = f"the {result.method} method gives the same fraction as this independent route"
    checks.append(Check(result.fraction == value, claim))
    if expected is not None:
        written, figure, leeway = expected
        claim = f"R {'rounds to' if leeway else 'is exactly'} {written}"
        checks.append(Check(abs(value - figure) <= leeway, claim))
    return Verification(exact, checks, question)


def _expectation(expect: Number) -> tuple[str, Fraction, Fraction]:
    """The figure as written, its value, and half a unit in its last place if it is a decimal."""
    value = rational(expect, _MAX_EXPECTED_DIGITS)
    written = (
        str(expect).strip() if isinstance(expect, str | float | Decimal) else fraction_text(value)
    )
    if "/" in written or written.lstrip("+-").isdigit():
        return written, value, Fraction(0)
    place = int(Decimal(written.rstrip("% ")).as_tuple().exponent)
    if written.endswith("%"):
        place -= 2
    return written, value, Fraction(10) ** place / 2


def _check_vectors(
    network: Network, question: Question, vectors: list[Vector], run: Run
) -> list[Check]:
    ladders = [component.capacity.levels for component in network.components]
    top = {part: ladder[-1] for part, ladder in enumerate(ladders)}
    usable = {r.parts: r for r in routes(network, question, run.check) if r.delivers(top, question)}
    is_feasible = True
    is_minimal = True
    for vector in vectors:
        run.check()
        route = usable.get(frozenset(vector))
        if route is None or not route.delivers(vector, question):
            is_feasible = False
            continue
        for part, level in vector.items():
            # An entry at its component's lowest level has nothing below it.
            if (rank := bisect_left(ladders[part], level)) and (lower := ladders[part][rank - 1]):
                is_minimal &= not route.delivers(vector | {part: lower}, question)
    is_complete = len(vectors) == len(usable) and usable.keys() == set(map(frozenset, vectors))
    return [
        Check(is_feasible, "each vector is feasible: it is a path that meets the time and budget"),
        Check(is_minimal, "each vector is minimal: lowering any entry by a level makes it fail"),
        Check(is_complete, f"a separate search finds the same {counted(len(usable), 'path')}"),
    ]
