"""Many results as one table, for people or for programs."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from exactrel.formats.results import Cells, Written
from exactrel.model.question import limit_cells
from exactrel.solving.result import Result, answer_of
from exactrel.text.rationals import fraction_text

# The columns that say what was found, and those that say how.
WHAT = ("status", "reliability", "unreliability", "exact", "lower", "upper")
HOW = ("method", "vectors", "seconds", "work", "reason")


def record(result: Result, facts: Mapping[str, Any], columns: Sequence[str]) -> dict[str, Any]:
    """A flat row: each column from `facts`, or else from the result."""
    work = " ".join(f"{name}={count}" for name, count in result.work.items())
    known = result.to_dict() | {"seconds": sum(result.seconds.values()), "work": work, **facts}
    return {column: known.get(column) for column in columns}


def results_cells(
    rows: Iterable[tuple[Result, Mapping[str, Any]]], columns: Sequence[str]
) -> Cells:
    """A header, and the `record` of each result with its facts."""
    return [columns, *(list(record(*row, columns).values()) for row in rows)]


def shared_question(results: Iterable[Result]) -> dict[str, Any] | None:
    """The question of many results as one, with a list of the values where a part varies."""
    asked = [result.question.to_dict() for result in results if result.question]
    if not asked:
        return None
    # Terminals are a list themselves, and never vary.
    values = {
        part: [first] if part == "terminals" else list(dict.fromkeys(each[part] for each in asked))
        for part, first in asked[0].items()
    }
    return {part: found if len(found) > 1 else found[0] for part, found in values.items()}


def points_cells(results: Iterable[Result]) -> Cells:
    """Results on one network, each with its question."""
    limits = ("demand", "time", "budget")
    rows = []
    for result in results:
        assert result.question is not None
        cells = {limit: Written.exactly(getattr(result.question, limit)) for limit in limits}
        rows.append((result, result.question.to_dict() | cells))
    kinds = [key for key in ("split", "terminals") if any(key in facts for _, facts in rows)]
    return results_cells(rows, ["source", "sink", *limits, *kinds, *WHAT, "vectors"])


def points_rows(results: Sequence[Result]) -> list[list[str]]:
    """A table of results with the same ends."""
    header = ["d", "T", "b", "reliability", "unreliability", "vectors"]
    if any(result.fraction is not None for result in results):
        header.append("exact")
    rows = [header]
    for result in results:
        answer = answer_of(result)
        figures = answer.text(12), answer.text(6, failure=True)
        listed = "" if result.vectors is None else f"{result.vectors:,}"
        exact = [] if result.fraction is None else [fraction_text(result.fraction)]
        rows.append([*limit_cells(result.question), *figures, listed, *exact])
    if not any(result.question and result.question.split for result in results):
        return rows
    # Split flow has no time limit, and seldom has a budget or lists its vectors.
    shown = [column for column in zip(*rows, strict=True) if set(column[1:]) - {"inf", ""}]
    return list(map(list, zip(*shown, strict=True)))
