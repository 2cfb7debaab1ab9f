"""A second opinion on R, and on a figure that someone has published."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import Any, Unpack

import sympy

from exactrel.analyses.checks import Check, check, check_distinct, check_value
from exactrel.analyses.reference.paths import Amount, Demand, Route, plain, routes
from exactrel.analyses.reference.unions import recompute
from exactrel.analyses.verify_states import verify_states
from exactrel.engine.offers import TooManyVectors, finish
from exactrel.engine.run import Run
from exactrel.errors import InputError, at
from exactrel.formats.results import Cells, ResultTable
from exactrel.methods.ordered import whole_diagram
from exactrel.methods.table import METHODS, method_name
from exactrel.model import Network, Question, Union
from exactrel.model.network import ends_of
from exactrel.model.sparse import SparseUnion, SparseVectors
from exactrel.solving.functions import plan
from exactrel.solving.lineup import Lineup
from exactrel.solving.options import ExactKeywords, chosen_method, refuse_others
from exactrel.solving.planner import Planner
from exactrel.solving.result import Result
from exactrel.spelling import option
from exactrel.text.digits import chance
from exactrel.text.rationals import Number, fraction_text, rational, to_sympy
from exactrel.text.words import counted

_MAX_EXPECTED_DIGITS = 1_000_000
_SHARED = (
    "the union is beyond the plain Python route, so the two methods share the code that drops "
    "dominated vectors, turns levels into bits and does the exact arithmetic"
)


@dataclass(frozen=True, repr=False)
class Verification(ResultTable):
    """The findings of `verify()`.

    Attributes:
        exact: R as the independent computation found it.
        checks: A named tuple for each check: whether it `passed`, and a `claim` that says what was
            found.
        question: The question that was answered, or None for a union that has none.
        unchecked: Whatever the problem's size kept from being checked independently.
    """

    exact: sympy.Rational
    checks: list[Check]
    question: Question | None
    unchecked: list[str] = field(default_factory=list)

    @property
    def verified(self) -> bool:
        """Whether every check passed."""
        return all(each.passed for each in self.checks)

    @property
    def _value(self) -> Fraction:
        return Fraction(self.exact.p, self.exact.q)

    def to_dict(self) -> dict[str, Any]:
        """Return the verdict, R and the checks, in JSON's types."""
        return {
            "verified": self.verified,
            "exact": fraction_text(self._value),
            "reliability": float(self._value),
            "unreliability": float(1 - self._value),
            "question": self.question and self.question.to_dict(),
            "checks": [each._asdict() for each in self.checks],
            "unchecked": self.unchecked,
        }

    def _cells(self) -> Cells:
        exact = fraction_text(self._value)
        unchecked = "; ".join(self.unchecked)
        rows = ([*each, float(self._value), exact, unchecked] for each in self.checks)
        return [["passed", "claim", "reliability", "exact", "unchecked"], *rows]

    def _rows(self) -> list[list[str]]:
        return [
            ["verified", "yes" if self.verified else "no"],
            ["reliability", chance(self._value, self._value)],
            ["exact", fraction_text(self._value)],
            *([["question", str(self.question)]] if self.question else []),
            *(["passed" if passed else "FAILED", claim] for passed, claim in self.checks),
            *(["unchecked", what] for what in self.unchecked),
        ]


def verify(
    network: Network | Union, *, expect: Number | None = None, **keywords: Unpack[ExactKeywords]
) -> Verification:
    """Check R and the vectors by an exact computation that shares no code with the solver.

    For split flow, for terminals and where the paths are too many to list, networkx decides which
    states work. If the problem is too large for the independent computation, two of the solver's
    methods check each other, and the answer's `unchecked` says what code they share. It takes the
    keywords of `reliability()`, except `tolerance` and `samples`.

    Args:
        expect: A published figure to check as well. A fraction must equal R, and a decimal must be
            R rounded to its digits. Give it as text to keep any trailing zeros.

    Examples:
        >>> import exactrel
        >>> verify(exactrel.load("example:bridge"), expect="0.978").verified
        True
    """
    with at(option("expect")):
        expected = None if expect is None else _expectation(expect)
    refuse_others(keywords, ExactKeywords, "verify")
    method = METHODS.get(method_name(chosen_method(keywords)))
    if method and (method.gives == "estimate" or (method.bounder and not method.solver)):
        raise InputError(f"{method.name} gives no exact value to check; choose another method")
    planner = plan(network, {**keywords, "exact": True}, keeps_bounds=False)
    question = planner.front_end.question
    if isinstance(network, Network) and question and not _lists_paths(network, question, planner):
        value, checks, unchecked = verify_states(network, question, planner)
    else:
        value, checks, unchecked = _verify_vectors(network, planner)
    if expected is not None:
        checks.append(_check_figure(value, *expected))
    return Verification(to_sympy(value), checks, question, unchecked)


def _lists_paths(network: Network, question: Question, planner: Planner) -> bool:
    """Whether one path must deliver to one sink, and the paths are few enough to list."""
    _, terminals = ends_of(network, question)
    if len(terminals) == 1 and not question.split:
        with suppress(TooManyVectors):
            finish(planner.front_end.vectors(), planner.run)
            return True
    return False


def _verify_vectors(
    network: Network | Union, planner: Planner
) -> tuple[Fraction, list[Check], list[str]]:
    """R, the checks, and what is left unchecked."""
    run = planner.run
    question = planner.front_end.question
    union = finish(planner.front_end.vectors(), run)
    checks = []
    unchecked = []
    with run.stage("union"):
        if isinstance(network, Network) and question is not None:
            checks = _check_vectors(network, question, union.vectors, run)
        value, minimal = recompute(union, run.check, of_paths=isinstance(network, Network))
    result = planner.solve()
    run.check()
    if isinstance(network, Network):
        checks.append(check_distinct(union.vectors, run.check, minimal))
    elif minimal is not None:
        checks.append(_check_count(minimal, union.vectors.size, result))
    else:
        unchecked.append("the number of minimal vectors, as there are too many to count again")
    if value is not None:
        value = 1 - value if union.is_failure else value
        checks.append(check_value(result, value, "this independent route"))
    else:
        value, compared = _cross_check(planner, union, result)
        checks += compared
        unchecked.append(_SHARED)
    return value, checks, unchecked


def _cross_check(
    planner: Planner, union: SparseUnion, result: Result
) -> tuple[Fraction, list[Check]]:
    """R by a diagram that skips the modules and parts from which the methods all start."""
    run = planner.run
    with run.stage("union"):
        value = run.evaluate(whole_diagram(union, run)).low
    value = 1 - value if union.is_failure else value
    diagram = "an ordered diagram of the whole union"
    checks = []
    if result.method == "ordered":
        checks.append(check_value(result, value, diagram))
        result = Planner(planner.front_end, run, Lineup("hybrid", keeps_bounds=False)).solve()
        run.check()
    unlike = f"{diagram}, with which it shares no decomposition code"
    return value, [*checks, check_value(result, value, unlike)]


def _check_count(minimal: int, given: int, result: Result) -> Check:
    found = f"{minimal:,} of {counted(given, 'vector')} are minimal"
    differs = f"{found}, but the solver counts {result.vectors}"
    return check(minimal == result.vectors, f"{found}, as the solver counts", differs)


def _check_figure(value: Fraction, written: str, figure: Fraction, leeway: Fraction) -> Check:
    is_right = abs(value - figure) <= leeway
    if leeway:
        differs = f"R does not round to {written}: it is {chance(value, value)}"
        return check(is_right, f"R rounds to {written}", differs)
    differs = f"R is not {written}: it is {fraction_text(value)}"
    return check(is_right, f"R is exactly {written}", differs)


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
    network: Network, question: Question, vectors: SparseVectors, run: Run
) -> list[Check]:
    source, (sink,) = ends_of(network, question)
    question = question.changed(source=source, sink=sink)
    demand = Demand(question)
    ladders = [list(map(plain, component.capacity.levels)) for component in network.components]
    top = {part: ladder[-1] for part, ladder in enumerate(ladders)}
    usable = {r.parts: r for r in routes(network, question, run.check) if r.delivers(top, demand)}
    is_feasible = True
    is_minimal = True
    listed = {}
    for row in vectors.rows():
        run.check()
        vector = {part: ladders[part][rank] for part, rank in row}
        listed[frozenset(vector)] = {part: vector[part] for part, rank in row if rank}
        route = usable.get(frozenset(vector))
        if route is None or not route.delivers(vector, demand):
            is_feasible = False
            continue
        for part, rank in row:
            # An entry at its component's lowest level has nothing below it.
            if rank and (lower := ladders[part][rank - 1]):
                is_minimal &= not route.delivers(vector | {part: lower}, demand)
    is_complete = True
    for parts in usable.keys() - listed.keys():
        run.check()
        least = _least_state(usable[parts], ladders, demand)
        is_complete &= any(
            all(least.get(part, 0) >= level for part, level in asked.items())
            for asked in listed.values()
        )
    paths = counted(len(usable), "path")
    return [
        check(
            is_feasible,
            "each vector is feasible: it is a path that meets the time and budget",
            "some vector is not feasible: it is no path that meets the time and budget",
        ),
        check(
            is_minimal,
            "each vector is minimal: lowering any entry by a level makes it fail",
            "some vector is not minimal: it still works with an entry one level lower",
        ),
        check(
            is_complete,
            f"a separate search finds {paths}, and the vectors cover each",
            f"a separate search finds {paths}, and the vectors do not cover each",
        ),
    ]


def _least_state(route: Route, ladders: list[list[Amount]], demand: Demand) -> dict[int, Amount]:
    """The lowest level of each of its components with which a usable route delivers."""
    top = {part: ladders[part][-1] for part in route.parts}
    return {
        part: next(level for level in ladders[part] if route.delivers(top | {part: level}, demand))
        for part in route.parts
    }
