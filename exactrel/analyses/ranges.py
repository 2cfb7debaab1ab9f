"""The values that a sweep runs over."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

from exactrel.errors import InputError, at, quoted
from exactrel.model.question import QuestionKeywords
from exactrel.spelling import option
from exactrel.text.rationals import Number, non_negative

Values: TypeAlias = Number | Iterable[Number] | None

MAX_POINTS = 1_000_000


def read_values(given: Values, what: str) -> list[Any]:
    """Rising values from a number, a list, or text such as `6:14`, `0:1:0.25` or `50,90,inf`.

    >>> [str(value) for value in read_values("1:2:0.5,inf,0", "time")]
    ['0', '1', '3/2', '2', 'inf']
    """
    if given is None:
        return [None]
    items = given.split(",") if isinstance(given, str) else given
    found: set[Any] = set()
    with at(option(what)):
        for item in items if isinstance(items, Iterable) else [items]:
            found.update(_range(item) if isinstance(item, str) and ":" in item else [_value(item)])
        if not found:
            raise InputError("there are no values; give at least one")
    return sorted(found)


def _value(item: Number) -> Fraction | float:
    return float(item) if str(item).strip() == "inf" else non_negative(item, "a value")


def _range(text: str) -> list[Fraction]:
    first, last, *steps = (non_negative(part, "a value") for part in text.split(":"))
    step = steps[0] if steps else 1
    if len(steps) > 1 or not step or last < first:
        raise InputError(
            f"{quoted(text)} is not a range; write FIRST:LAST or FIRST:LAST:STEP, rising"
        )
    if (count := (last - first) // step + 1) > MAX_POINTS:
        raise InputError(f"{quoted(text)} has more than {MAX_POINTS:,} values; take a longer step")
    return [first + index * step for index in range(count)]


class Axes(NamedTuple):
    """Rising values of each. A single None stands for the network's own."""

    demands: list[Any]
    times: list[Any]
    budgets: list[Any]

    def loosest(self) -> QuestionKeywords:
        return {"demand": self.demands[0], "time": self.times[-1], "budget": self.budgets[-1]}

    def tightest(self) -> QuestionKeywords:
        return {"demand": self.demands[-1], "time": self.times[0], "budget": self.budgets[0]}


def read_axes(demand: Values, time: Values, budget: Values) -> Axes:
    return Axes(
        read_values(demand, "demand"), read_values(time, "time"), read_values(budget, "budget")
    )
