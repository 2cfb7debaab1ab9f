"""Union methods side by side over many problems."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, partial
from itertools import groupby, starmap
from pathlib import Path
from typing import Any, TypeAlias, Unpack

from exactrel.batches.batch import Batch, QuestionBatchKeywords, fingerprint
from exactrel.batches.rows import Facts, Row, Task, with_result
from exactrel.drawing.timing_plots import Times
from exactrel.errors import InputError, MethodError, at, quoted
from exactrel.experiments.experiment import Experiment
from exactrel.formats import load
from exactrel.formats.files import Location
from exactrel.methods import table
from exactrel.methods.table import method_name
from exactrel.model import Network, Union
from exactrel.model.answer import SKIPPED
from exactrel.model.question import QuestionKeywords
from exactrel.solving.functions import plan
from exactrel.solving.lineup import check_method_choice
from exactrel.solving.options import question_part
from exactrel.solving.result import Result, answer_of
from exactrel.solving.timing import best_attempt, is_nonsense
from exactrel.spelling import option
from exactrel.text.words import duration

Problem: TypeAlias = Network | Union

METHODS = ("auto", "bdd", "rsdp", "rsdp-textbook", "inclusion-exclusion")
_REFERENCE = "reference"
_ENDINGS = (".json", ".csv", ".tsv", ".xlsx", ".dnf")


def experiment_unions(
    problems: Location | Iterable[Location | Problem],
    methods: Iterable[str | Callable[..., Any]] = METHODS,
    **options: Unpack[QuestionBatchKeywords],
) -> Experiment:
    """Time several union methods on each of several problems.

    Each problem also gets an untimed `reference` row with R or its bounds, against which the
    methods are checked. It takes the keywords of `pairs()`, and those of a question hold for every
    network. By default each run gets 10 s and one thread.

    Args:
        problems: Networks, unions, their files, or folders of such files.
        methods: Names or functions. The default is `auto`, `bdd`, `rsdp`, `rsdp-textbook` and
            `inclusion-exclusion`.

    Examples:
        >>> import exactrel
        >>> growing = [exactrel.generate_union(count) for count in (4, 8)]
        >>> experiment_unions(growing, ["bdd", "inclusion-exclusion"]).agree
        True
    """
    if options.get("method"):
        raise InputError(f"an experiment takes a list of methods; give {option('methods', ...)}")
    asked = question_part(options)
    others = {key: value for key, value in options.items() if key not in asked}
    batch = Batch(others, timeout=10, threads=1)
    measures = [(_REFERENCE, partial(_reference_row, batch.keywords))]
    for method in _listed(methods):
        with suppress(MethodError):  # A plug-in that cannot be loaded gets skipped rows.
            check_method_choice(method)
        measures.append(
            (method_name(method), partial(_timed_row, batch.keywords | {"method": method}))
        )
    if len(measures) == 1:
        raise InputError("there are no methods to time; name at least one")
    named = _by_name(_read(_listed(problems), options.get("resume")))
    if asked:
        named = _with_question(named, asked)
    tasks = [
        Task({"problem": name, "method": label}, partial(measure, problem))
        for name, problem in named.items()
        for label, measure in _by_name(measures).items()
    ]
    settings = {
        "batch": "unions",
        "set of problems": fingerprint(*named.values()),
        "number of threads": batch.keywords["threads"],
    }
    return batch.run(tasks, _Unions._columns, settings, _Unions)


def _with_question(named: dict[str, Problem], asked: QuestionKeywords) -> dict[str, Problem]:
    networks = {name: each for name, each in named.items() if isinstance(each, Network)}
    if not networks:
        raise InputError(f"{option(next(iter(asked)))} needs a network, and these are unions")
    for name, network in networks.items():
        with at(name):
            networks[name] = replace(network, question=network.ask(**asked))
    return named | networks


def _listed(items: Any) -> list[Any]:
    return [items] if isinstance(items, str) or not isinstance(items, Iterable) else list(items)


def _by_name(items: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    """The items under their names, with a number after a name that is taken."""
    named: dict[str, Any] = {}
    for name, item in items:
        named[f"{name} ({len(named) + 1})" if name in named else name] = item
    return named


def _read(given: Iterable[Any], journal: Location | None) -> Iterator[tuple[str, Problem]]:
    for item in given:
        if isinstance(item, Problem):
            yield item.name or "problem", item
        elif not isinstance(item, str | os.PathLike):
            raise InputError(f"{quoted(item)} is not a network, a union, a file or a folder")
        elif Path(item).is_dir():
            yield from _read(_files_in(Path(item), but=Path(journal or "")), journal)
        else:
            yield Path(item).name, load(item)


def _files_in(folder: Path, but: Path) -> list[Path]:
    visible = sorted(folder.glob("[!.~]*"))
    names = {file: file.name.lower().removesuffix(".gz") for file in visible}
    readable = [file for file, name in names.items() if name.endswith(_ENDINGS)]
    files = [file for file in readable if file.resolve() != but.resolve()]
    if not files:
        raise InputError(f"{folder}: no file in it ends in {', '.join(_ENDINGS)}; name the files")
    return files


def _reference_row(keywords: Facts, problem: Problem) -> Row:
    return Row({"seconds": None}, plan(problem, keywords).attempt())


def _timed_row(keywords: Facts, problem: Problem) -> Row:
    best = best_attempt(problem, keywords)
    return Row({"seconds": None if best.status == "skipped" else best.seconds["union"]}, best)


def _seconds(result: Result) -> float:
    return result.seconds["union"] if result.status == "complete" else math.inf


def _overlaps(result: Result, low: Fraction, high: Fraction) -> bool:
    return low <= answer_of(result).high and answer_of(result).low <= high


class _Contest:
    """The methods' results on one problem."""

    def __init__(self, name: str, rows: Iterable[Row]) -> None:
        self.name = name
        self.results = {row.facts["method"]: row.result for row in rows}
        self.vectors = max(result.vectors or 0 for result in self.results.values())
        # A batch that was stopped may lack any row.
        trusted = [self.results.pop(_REFERENCE, None) or Result(SKIPPED, "")]
        trusted += [
            r for m, r in self.results.items() if m in table.METHODS and r.status == "complete"
        ]
        self.reference = min(trusted, key=lambda result: answer_of(result).width)
        low, high, *_ = answer_of(self.reference)
        self.wrong = [
            method
            for method, result in self.results.items()
            if is_nonsense(result)
            or (result.status == "complete" and not _overlaps(result, low, high))
        ]

    def seconds(self, method: str) -> float:
        is_right = method in self.results and method not in self.wrong
        return _seconds(self.results[method]) if is_right else math.inf

    def cell(self, method: str) -> str:
        if method not in self.results:
            return ""
        if (seconds := self.seconds(method)) < math.inf:
            return duration(seconds)
        return "wrong" if method in self.wrong else self.results[method].status


class _Unions(Experiment):
    _columns = with_result("problem", "method", "vectors", "seconds")
    _size = "vectors"

    @cached_property
    def _contests(self) -> list[_Contest]:
        return list(starmap(_Contest, groupby(self._found, lambda row: row.facts["problem"])))

    @property
    def agree(self) -> bool:
        return not any(contest.wrong for contest in self._contests)

    @property
    def is_answered(self) -> bool:
        results = (result for contest in self._contests for result in contest.results.values())
        return any(result.status != "skipped" for result in results)

    @property
    def _methods(self) -> list[str]:
        return list({method: None for contest in self._contests for method in contest.results})

    def _times(self) -> tuple[list[float], Times]:
        contests = self._contests
        times = {method: [c.seconds(method) for c in contests] for method in self._methods}
        return [contest.vectors for contest in contests], times

    def _rows(self) -> list[list[str]]:
        rows = [["problem", "vectors", *self._methods, "R"]]
        for contest in self._contests:
            cells = [*map(contest.cell, self._methods), answer_of(contest.reference).text(12)]
            rows.append([contest.name, f"{contest.vectors:,}", *cells])
        return rows

    def _caption(self) -> str:
        wrong = [
            f"{method} is wrong on {contest.name}: it gives {contest.results[method].reliability}"
            for contest in self._contests
            for method in contest.wrong
            if not is_nonsense(contest.results[method])
        ]
        return "\n".join([*self._skips(), *wrong])
