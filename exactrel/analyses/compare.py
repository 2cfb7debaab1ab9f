"""Methods side by side on one problem, each held to the exact value."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice
from typing import Any, Unpack

from exactrel.engine.offers import NotOffered, finish
from exactrel.errors import InputError, LimitError, MethodError, keeping_rows
from exactrel.formats.results import Cells, ResultTable
from exactrel.methods.table import METHODS, method_name
from exactrel.model import Network, Union
from exactrel.model.distribution import Sense
from exactrel.solving.functions import as_problem, list_methods, plan
from exactrel.solving.lineup import check_method_choice
from exactrel.solving.options import ReliabilityKeywords
from exactrel.solving.result import Result, answer_of
from exactrel.solving.result_tables import WHAT, results_cells, shared_question
from exactrel.solving.timing import best_attempt, is_nonsense
from exactrel.spelling import call, option
from exactrel.text.digits import certain
from exactrel.text.rationals import fraction_text
from exactrel.text.words import duration

TIMEOUT = 10.0


@dataclass(frozen=True, repr=False)
class Comparison(ResultTable):
    """The results of several methods on one problem, as `compare()` returns them.

    Attributes:
        methods: The result of each method, by name.
        reference: The run in exact fractions that they are checked against, if it finished.
    """

    methods: dict[str, Result]
    reference: Result | None
    _has_header = True

    @property
    def agree(self) -> bool | None:
        """Whether the methods that finished agree with one another and with `reference`, or None
        if none finished.
        """
        if any(map(is_nonsense, self.methods.values())):
            return False
        finished = [result for result in self.methods.values() if result.status == "complete"]
        answers = [answer_of(result) for result in [*finished, self.reference] if result]
        return max(a.low for a in answers) <= min(a.high for a in answers) if finished else None

    @property
    def is_answered(self) -> bool:
        """Whether any method came to an end, with a value or an estimate."""
        results = self.methods.values()
        return any(result.status != "skipped" or is_nonsense(result) for result in results)

    @property
    def _truth(self) -> Fraction | None:
        return self.reference.fraction if self.reference else None

    def error(self, name: str) -> Fraction | None:
        """Return the distance of a method's figure from the exact value, if both are known."""
        result = self.methods[name]
        truth = self._truth
        if truth is None or result.reliability is None:
            return None
        figure = Fraction(result.reliability) if result.fraction is None else result.fraction
        return abs(figure - truth)

    def holds(self, name: str) -> bool | None:
        """Return whether a method's figure is right, or None if that cannot be told.

        A float is right within its rounding error, and an estimate if its 99% interval holds R.
        """
        if is_nonsense(self.methods[name]):
            return False
        answer = answer_of(self.methods[name])
        truth = self._truth
        return None if truth is None or answer.value is None else answer.low <= truth <= answer.high

    def _verdict(self, name: str) -> dict[str, Any]:
        error = self.error(name)
        return {"error": None if error is None else float(error), "holds": self.holds(name)}

    def to_dict(self) -> dict[str, Any]:
        """Return the verdict, the exact value and each method's result, in JSON's types."""
        entries = self.methods.items()
        return {
            "agree": self.agree,
            "question": shared_question(self.methods.values()),
            "exact": None if self._truth is None else fraction_text(self._truth),
            "methods": {name: result.to_dict() | self._verdict(name) for name, result in entries},
        }

    def _cells(self) -> Cells:
        counts = list({key: None for result in self.methods.values() for key in result.work})
        rows = []
        for name, result in self.methods.items():
            own = {"method": name, "seconds": result.seconds["union"], **self._verdict(name)}
            rows.append((result, result.work | own))
        return results_cells(
            rows, ["method", *WHAT, "error", "holds", "seconds", "reason", *counts]
        )

    def _rows(self) -> list[list[str]]:
        rows = [["method", "reliability", "error", "time", "work"]]
        for name, result in self.methods.items():
            label = name if result.method == name else f"{name} ({result.method})"
            if result.status == "skipped":
                cells = ["no probability", "WRONG"] if is_nonsense(result) else ["skipped"]
                rows.append([label, *cells])
                continue
            error = self.error(name)
            holds = self.holds(name)
            verdict = "" if error is None else certain(error, error, 1)
            if result.status == "estimated" and holds is not None:
                verdict = "inside" if holds else "outside"
            elif holds is False:
                verdict += " WRONG"
            work = [f"{key.replace('_', ' ')}: {n:,}" for key, n in result.work.items()][:2]
            time = duration(result.seconds["union"])
            rows.append([label, answer_of(result).text(), verdict, time, "; ".join(work)])
        return rows

    def _caption(self) -> str:
        lines = [
            str(result.reason) if is_nonsense(result) else f"{name} skipped: {result.reason}"
            for name, result in self.methods.items()
            if result.status == "skipped"
        ]
        against = "with each other (no exact run finished)"
        if self.reference is not None:
            against = f"with the exact value, {answer_of(self.reference).text()}"
        verdict = (
            f"The methods that finished {'agree' if self.agree else 'DO NOT all agree'} {against}."
        )
        if self.agree is None:
            verdict = f"No {'exact ' if self.is_answered else ''}method finished."
        return "\n".join([*lines, verdict])


def compare(
    problem: Any,
    probabilities: Any = None,
    sense: Sense | None = None,
    *,
    failure: bool | None = None,
    methods: Iterable[str | Callable[..., Any]] | None = None,
    **keywords: Unpack[ReliabilityKeywords],
) -> Comparison:
    """Run several methods on one problem, time them, and check each against the exact value.

    It takes the keywords of `reliability()`, except `method` and `tolerance`. The `timeout` is for
    each method, and is 10 s by default. A method that cannot finish is skipped, with the reason.

    Args:
        problem: A network, a union, or vectors as `union()` takes them.
        probabilities: The components' distributions, if `problem` is only vectors.
        sense: `"at-least"` or `"at-most"`, if `problem` is only vectors.
        failure: Whether a union is the event of failure, as for `union()`.
        methods: Names or functions. By default, all the methods that suit the problem are run.

    Examples:
        >>> import exactrel
        >>> compare(exactrel.load("example:bridge"), methods=["rsdp", "bdd"]).agree
        True
    """
    problem = as_problem(problem, probabilities, sense, failure)
    if keywords.get("method") or keywords.get("tolerance"):
        raise InputError(
            f"{call('compare')} takes a list of {option('methods')}, and runs each to its end"
        )
    if keywords.get("timeout") is None:
        keywords["timeout"] = TIMEOUT
    if isinstance(problem, Network) and problem.paths is not None:
        # A slip in them is bad input, not a reason to skip each method.
        listing = plan(problem, keywords)
        finish(listing.front_end.vectors(), listing.run)
    chosen = [methods] if isinstance(methods, str) else list(methods or ())
    chosen = chosen or list(_suitable(problem, keywords))
    for method in chosen:
        with suppress(MethodError):  # A misspelt name is the user's slip; a broken plug-in is not.
            check_method_choice(method)

    exactly = plan(problem, {**keywords, "exact": True}, keeps_bounds=False).attempt()
    results: dict[str, Result] = {}
    comparison = Comparison(results, exactly if exactly.status == "complete" else None)
    with keeping_rows(results, lambda: comparison):
        for method in chosen:
            name = method_name(method)
            own = {**keywords, "method": method}
            if name in METHODS and METHODS[name].gives == "estimate":
                own["exact"] = False
            while name in results:
                name += "'"
            results[name] = best_attempt(problem, own)
    return comparison


def _suitable(problem: Network | Union, keywords: ReliabilityKeywords) -> list[str]:
    left_out = ["sampled-bounds"]
    try:
        with suppress(LimitError):  # Then the sweep applies, and is skipped with the reason.
            planning = plan(problem, keywords).front_end.sweep(for_circuit=False)
            list(islice(planning, 2))  # Its first step tells.
    except NotOffered:
        left_out.append("frontier")
    return [name for name in list_methods() if name not in left_out]
