"""A batch's unit of work, and the row that it gives."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

from exactrel.engine.run import NOT_IN_TIME
from exactrel.errors import ExactrelError, holding_notes
from exactrel.model.answer import SKIPPED
from exactrel.solving.result import Result, answer_of
from exactrel.solving.result_tables import HOW, WHAT, record
from exactrel.spelling import PYTHON, Spelling, spelt_as
from exactrel.version import VERSION

Facts: TypeAlias = dict[str, Any]


class Row(NamedTuple):
    """What a task was and what it measured, with the reliability that it found."""

    facts: Facts
    result: Result
    version: str = VERSION  # Of the exactrel that computed it.
    notes: Sequence[str] = ()  # For whoever started the batch to give.

    @property
    def is_final(self) -> bool:
        """False if it was skipped for a cause that may be mended before the batch resumes."""
        return self.result.status != "skipped" or self.result.reason == NOT_IN_TIME

    def to_dict(self, columns: Sequence[str]) -> Facts:
        return record(self.result, self.facts, columns)


class Task(NamedTuple):
    """`key` tells a task from the others in its batch. `work` must pickle, to reach a worker."""

    key: Facts
    work: Callable[[], Row]
    spelling: Spelling = PYTHON  # A worker words its messages for whoever started the batch.

    def run(self) -> Row:
        with spelt_as(self.spelling), holding_notes() as notes:
            try:
                row = self.work()
            except ExactrelError as error:
                row = self.skipped(str(error))
            except MemoryError:
                row = self.skipped("memory ran out")
        return row._replace(facts=self.key | row.facts, notes=notes)

    def skipped(self, reason: str) -> Row:
        return Row(self.key, Result(SKIPPED, "", reason=reason))


def worst_first(row: Row) -> tuple[bool, Fraction]:
    """A sort key: by R or its lower bound, with skipped rows last."""
    low, _, value, status = answer_of(row.result)
    return status == "skipped", low if value is None else value


def with_result(*facts: str) -> list[str]:
    """The columns for these facts, and then a result's."""
    return list(dict.fromkeys([*facts, *WHAT, *HOW]))
