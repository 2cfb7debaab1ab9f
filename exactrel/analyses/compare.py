"""Methods side by side on one problem, each held to the exact value."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Unpack

from exactrel.errors import InputError, MethodError
from exactrel.job import Job
from exactrel.methods import find_method, list_methods, method_name
from exactrel.model import Network, Union
from exactrel.model.union import Sense
from exactrel.networks.looseness import as_connectivity
from exactrel.presentation.digits import certain
from exactrel.presentation.results import reliability_text
from exactrel.presentation.text import Tabular, duration
from exactrel.rationals import fraction_text
from exactrel.result import Result
from exactrel.run import Query, Run
from exactrel.solving import as_problem

TIMEOUT = 10.0


@dataclass(frozen=True, repr=False)
class Comparison(Tabular):
    """`methods` maps each name to its result; `reference` is the exact run, if one finished."""

    methods: dict[str, Result]
    reference: Result | None
    _has_header = True

    @property
    def agree(self) -> bool | None:
        """Whether every method that finished holds the same value; None if none finished."""
        finished = [result for result in self.methods.values() if result.status == "complete"]
        answers = [result._answer for result in [*finished, self.reference] if result]
        return max(a.low for a in answers) <= min(a.high for a in answers) if finished else None

    @property
    def _truth(self) -> Fraction | None:
        return self.reference.fraction if self.reference else None

    def error(self, name: str) -> Fraction | None:
        """How far the method's figure is from the exact value."""
        result, truth = self.methods[name], self._truth
        if truth is None or result.reliability is None:
            return None
        return abs(
            (Fraction(result.reliability) if result.fraction is None else result.fraction) - truth
        )

    def holds(self, name: str) -> bool | None:
        """Whether the method's accuracy, or its 99% interval, takes in the exact value."""
        answer, truth = self.methods[name]._answer, self._truth
        return None if truth is None or answer.value is None else answer.low <= truth <= answer.high

    def to_dict(self) -> dict[str, Any]:
        def entry(name: str) -> dict[str, Any]:
            error = self.error(name)
            own = {"error": None if error is None else float(error), "holds": self.holds(name)}
            return self.methods[name].to_dict() | own

        return {
            "agree": self.agree,
            "exact": None if self._truth is None else fraction_text(self._truth),
            "methods": {name: entry(name) for name in self.methods},
        }

    def to_csv(self) -> str:
        from exactrel.formats.csv_writer import csv_text

        keys = [
            "status",
            "reliability",
            "unreliability",
            "exact",
            "lower",
            "upper",
            "error",
            "holds",
        ]
        entries = self.to_dict()["methods"]
        counts = list({key: None for entry in entries.values() for key in entry["work"]})
        rows = (
            [name, *map(entry.get, keys), entry["seconds"]["union"], entry["reason"]]
            + [entry["work"].get(key) for key in counts]
            for name, entry in entries.items()
        )
        return csv_text([["method", *keys, "seconds", "reason", *counts], *rows])

    def _rows(self) -> list[list[str]]:
        rows = [["method", "reliability", "error", "time", "work"]]
        for name, result in self.methods.items():
            label = name if result.method == name else f"{name} ({result.method})"
            if result.status == "skipped":
                rows.append([label, "skipped"])
                continue
            error, holds = self.error(name), self.holds(name)
            verdict = "" if error is None else certain(error, error, 1)
            if result.status == "estimated" and holds is not None:
                verdict = "inside" if holds else "outside"
            elif holds is False:
                verdict += " WRONG"
            work = [f"{n:,} {key.replace('_', ' ')}" for key, n in result.work.items()][:2]
            time = duration(result.seconds["union"])
            rows.append([label, reliability_text(result), verdict, time, ", ".join(work)])
        return rows

    def _caption(self) -> str:
        lines = [
            f"{n} skipped: {r.reason}" for n, r in self.methods.items() if r.status == "skipped"
        ]
        against = "with each other (no exact run finished)"
        if self.reference is not None:
            against = f"with the exact value, {reliability_text(self.reference)}"
        verdict = (
            f"The methods that finished {'agree' if self.agree else 'DO NOT all agree'} {against}."
        )
        return "\n".join([*lines, "No method finished." if self.agree is None else verdict])


def compare(
    problem: Any,
    probabilities: Any = None,
    sense: Sense = "at-least",
    *,
    methods: Iterable[str | Callable[..., Any]] | None = None,
    **query: Unpack[Query],
) -> Comparison:
    """Run the methods (by default, all) on a network, a union, or the matrices that `union` takes.

    `timeout` is for each method, and 10 s by default.

    >>> import exactrel
    >>> compare(exactrel.load("example:bridge"), methods=["rsdp", "bdd"]).agree
    True
    """
    problem = as_problem(problem, probabilities, sense)
    if query.get("method") or query.get("tolerance"):
        raise InputError("compare takes a list of `methods`, and runs each to its end")
    options: Query = {
        **query,
        "timeout": TIMEOUT if query.get("timeout") is None else query["timeout"],
    }
    exact_job = _job(problem, options | {"exact": True})
    if isinstance(problem, Network) and problem.paths is not None:
        exact_job.union()  # A slip in them is bad input, not a reason to skip each method.
    chosen = [methods] if isinstance(methods, str) else list(methods or _suitable(exact_job))
    for method in chosen:
        with suppress(MethodError):  # A misspelt name is the user's slip; a broken plug-in is not.
            find_method(method)

    reference = exact_job.attempt()
    results: dict[str, Result] = {}
    for method in chosen:
        name = method_name(method)
        while name in results:
            name += "'"
        exact = bool(options.get("exact")) and method != "monte-carlo"
        results[name] = _job(problem, options | {"method": method, "exact": exact}).attempt()
    return Comparison(results, reference if reference.status == "complete" else None)


def _suitable(job: Job) -> list[str]:
    can_sweep = job.limits is not None and as_connectivity(job.limits, job.run) is not None
    left_out = ("sampled-bounds",) if can_sweep else ("sampled-bounds", "frontier", "hybrid")
    return [name for name in list_methods() if name not in left_out]


def _job(problem: Network | Union, query: Query) -> Job:
    return Job(problem, Run(query, keeps_bounds=query.get("method") == "sampled-bounds"))
