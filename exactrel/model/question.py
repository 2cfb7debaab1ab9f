"""What is asked of a network: send d units from source to sink, on one path or on many."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypedDict, Unpack

import numpy as np

from exactrel.errors import InputError, check_keywords, quoted
from exactrel.model.names import Name, as_name
from exactrel.model.rationals import Number, json_number, non_negative, number_text, positive


class QuestionKeywords(TypedDict, total=False):
    """Keyword arguments that override a network's own question; None leaves a part as it is."""

    source: Name | None
    sink: Name | None
    demand: Number | None
    time: Number | None
    budget: Number | None
    split: bool | None


@dataclass(frozen=True, init=False)
class Question:
    """Source, sink, demand, time and budget. A time or budget of None is no limit.

    With `split`, the demand may be shared among many paths.
    """

    source: str | None
    sink: str | None
    demand: Fraction
    time: Fraction | None
    budget: Fraction | None
    split: bool

    def __init__(
        self,
        source: Name | None = None,
        sink: Name | None = None,
        demand: Number = 1,
        time: Number | None = None,
        budget: Number | None = None,
        split: bool = False,
    ) -> None:
        if not isinstance(split, bool | np.bool_):
            raise InputError(f"split is {quoted(split)}; write true or false, without quotes")
        vars(self).update(
            source=None if source is None else as_name(source, "the source"),
            sink=None if sink is None else as_name(sink, "the sink"),
            demand=positive(demand, "the demand"),
            time=_limit(time, "the time"),
            budget=_limit(budget, "the budget"),
            split=bool(split),
        )
        if self.source is not None and self.source == self.sink:
            raise InputError(
                f"the source and the sink are both {quoted(self.source)}; choose two nodes"
            )

    def changed(self, **asked: Unpack[QuestionKeywords]) -> Question:
        """This question with some parts replaced. `inf` lifts a limit."""
        check_keywords(asked, QuestionKeywords)
        given = {key: value for key, value in asked.items() if value is not None}
        parts: dict[str, Any] = vars(self) | given
        return Question(**parts)

    def to_dict(self) -> dict[str, Any]:
        return {
            key: json_number(value) if isinstance(value, Fraction) else value
            for key, value in parts_of(self).items()
        }

    def __str__(self) -> str:
        return f"{self.source} to {self.sink}, {limits_text(self)}"


def _limit(value: Number | None, what: str) -> Fraction | None:
    return None if value in (None, math.inf, "inf") else non_negative(value, what)


def parts_of(question: Question) -> dict[str, Any]:
    """The arguments that make it. `split` is among them only where it is true."""
    return {key: value for key, value in vars(question).items() if value is not False}


def limits_text(question: Question) -> str:
    """All but the two ends."""
    limits = (("d", question.demand), ("T", question.time), ("b", question.budget))
    given = [f"{name} = {number_text(value)}" for name, value in limits if value is not None]
    return ", ".join([*given, "split flow"] if question.split else given)


def limit_cells(question: Question | None) -> list[str]:
    """The demand, time and budget, as a table shows them."""
    parts = (question.demand, question.time, question.budget) if question else ()
    return ["inf" if part is None else number_text(part) for part in parts]
