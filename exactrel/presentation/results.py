"""A result as lines of text."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from exactrel.presentation.digits import DIGITS, chance, outward, width
from exactrel.presentation.text import counted, duration
from exactrel.rationals import fraction_text, number_text

if TYPE_CHECKING:
    from exactrel.model import Question
    from exactrel.result import Result


def reliability_text(result: Result, digits: int = DIGITS, *, failure: bool = False) -> str:
    """R, or 1 - R, as one cell: the certain digits, or an interval that says what it is."""
    low, high, _, status = result._answer
    if failure:
        low, high = 1 - high, 1 - low
    if status == "complete":
        return chance(low, high, digits)
    if status == "skipped":
        return "skipped"
    return f"{outward(low, high)} ({'bounds' if status == 'bounded' else '99% interval'})"


def question_cells(question: Question | None) -> list[str]:
    """The demand, time and budget."""
    parts = (question.demand, question.time, question.budget) if question else ()
    return ["inf" if part is None else number_text(part) for part in parts]


def points_rows(results: Sequence[Result]) -> list[list[str]]:
    """A table of results between the same two nodes."""
    rows = [["d", "T", "b", "reliability", "unreliability", "vectors"]]
    for result in results:
        figures = reliability_text(result, 12), reliability_text(result, 6, failure=True)
        listed = "" if result.vectors is None else f"{result.vectors:,}"
        exact = [] if result.fraction is None else [fraction_text(result.fraction)]
        rows.append([*question_cells(result.question), *figures, listed, *exact])
    rows[0] += ["exact"] * any(result.fraction is not None for result in results)
    return rows


def results_csv(results: Iterable[Result]) -> str:
    """A row for each result on a network."""
    from exactrel.formats.csv_writer import csv_text

    keys = ["status", "reliability", "unreliability", "exact", "lower", "upper", "vectors"]
    rows: list[list[object]] = [["source", "sink", "demand", "time", "budget", *keys]]
    for result in results:
        fields = result.to_dict()
        ends = [fields["question"][end] for end in ("source", "sink")]
        rows.append([*ends, *question_cells(result.question), *(fields[key] for key in keys)])
    return csv_text(rows)


def result_rows(result: Result) -> list[list[str]]:
    rows = [
        ["reliability", reliability_text(result)],
        ["unreliability", reliability_text(result, failure=True)],
    ]
    if result.fraction is not None:
        rows.append(["exact", fraction_text(result.fraction)])
    if result.status == "bounded":
        rows.append(["status", f"bounded, to a width of {width(*result._answer[:2])}"])
    if result.status == "estimated":
        samples, failures = result.work["samples"], result.work["failures"]
        rows.append(["status", f"estimated: {failures:,} of {counted(samples, 'sample')} failed"])
    if result.reason:
        rows.append(["reason", result.reason])
    if result.question:
        rows.append(["question", str(result.question)])
    listed = [] if result.vectors is None else [counted(result.vectors, "vector")]
    spent = duration(sum(result.seconds.values()))
    return [*rows, ["method", ", ".join([result.method, *listed, spent])]]
