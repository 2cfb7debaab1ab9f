"""A batch's unit of work, and the row that it gives."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

from exactrel.errors import ExactrelError, LimitError
from exactrel.formats.csv_writer import csv_text
from exactrel.methods import method_name
from exactrel.model import Network, Union
from exactrel.result import Answer, Result
from exactrel.solving import reliability

Facts: TypeAlias = dict[str, Any]

_WHAT = ("status", "reliability", "unreliability", "exact", "lower", "upper")
_HOW = ("method", "vectors", "seconds", "reason")


class Row(NamedTuple):
    """What a task was and what it measured, with the reliability that it found."""

    facts: Facts
    result: Result

    def to_dict(self, columns: Sequence[str]) -> Facts:
        known = self.result.to_dict() | {"seconds": sum(self.result.seconds.values())} | self.facts
        return {column: known.get(column) for column in columns}


class Task(NamedTuple):
    """`key` tells a task from the others in its batch. `work` must pickle, to reach a worker."""

    key: Facts
    work: Callable[[], Row]

    def run(self) -> Row:
        try:
            facts, result = self.work()
        except ExactrelError as error:
            return self.skipped(str(error))
        return Row(self.key | facts, result)

    def skipped(self, reason: str) -> Row:
        return Row(self.key, skipped(reason))


def skipped(reason: str, method: str = "") -> Result:
    return Result(Answer(Fraction(0), Fraction(1), None, "skipped"), method, reason=reason)


def attempt(problem: Network | Union, query: Mapping[str, Any]) -> Result:
    """The reliability; or the bounds that were reached; or the reason why there is neither."""
    try:
        return reliability(problem, **query)
    except ExactrelError as error:
        reached = error.result if isinstance(error, LimitError) else None
        return reached or skipped(str(error), method_name(query.get("method") or "auto"))


def with_result(*facts: str) -> list[str]:
    """The columns for these facts, and then a result's."""
    return list(dict.fromkeys([*facts, *_WHAT, *_HOW]))


def rows_csv(rows: Iterable[Row], columns: Sequence[str]) -> str:
    return csv_text([columns, *(row.to_dict(columns).values() for row in rows)])
