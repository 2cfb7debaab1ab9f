"""A result as lines of text."""

from __future__ import annotations

from typing import TYPE_CHECKING

from exactrel.presentation.digits import DIGITS, chance, outward, width
from exactrel.presentation.text import counted, duration
from exactrel.rationals import fraction_text

if TYPE_CHECKING:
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
