"""A batch's unit of work, and the row that it gives."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

from exactrel.errors import ExactrelError
from exactrel.formats.csv_writer import csv_text
from exactrel.job import NOT_IN_TIME, Job
from exactrel.model import Network, Union
from exactrel.result import SKIPPED, Result
from exactrel.run import Run
from exactrel.version import VERSION

Facts: TypeAlias = dict[str, Any]

_WHAT = ("status", "reliability", "unreliability", "exact", "lower", "upper")
_HOW = ("method", "vectors", "seconds", "work", "reason")


class Row(NamedTuple):
    """What a task was and what it measured, with the reliability that it found."""

    facts: Facts
    result: Result
    version: str = VERSION  # Of the exactrel that computed it.

    @property
    def is_final(self) -> bool:
        """False if it was skipped for a cause that may be mended before the batch resumes."""
        return self.result.status != "skipped" or self.result.reason == NOT_IN_TIME

    def to_dict(self, columns: Sequence[str]) -> Facts:
        result = self.result
        work = " ".join(f"{name}={count}" for name, count in result.work.items())
        flat = {"seconds": sum(result.seconds.values()), "work": work}
        known = result.to_dict() | flat | self.facts
        return {column: known.get(column) for column in columns}


class Task(NamedTuple):
    """`key` tells a task from the others in its batch. `work` must pickle, to reach a worker."""

    key: Facts
    work: Callable[[], Row]

    def run(self) -> Row:
        try:
            row = self.work()
        except ExactrelError as error:
            return self.skipped(str(error))
        return row._replace(facts=self.key | row.facts)

    def skipped(self, reason: str) -> Row:
        return Row(self.key, Result(SKIPPED, "", reason=reason))


def attempt(problem: Network | Union, query: Facts, *, bounds: bool = True) -> Result:
    """The reliability; or the `bounds` that were reached; or the reason why there is neither."""
    return Job(problem, Run(query, keeps_bounds=bounds)).attempt()


def worst_first(row: Row) -> tuple[bool, Fraction]:
    """A sort key: by R or its lower bound, with skipped rows last."""
    low, _, value, status = row.result._answer
    return status == "skipped", low if value is None else value


def with_result(*facts: str) -> list[str]:
    """The columns for these facts, and then a result's."""
    return list(dict.fromkeys([*facts, *_WHAT, *_HOW]))


def rows_csv(rows: Iterable[Row], columns: Sequence[str]) -> str:
    return csv_text([columns, *(row.to_dict(columns).values() for row in rows)])
