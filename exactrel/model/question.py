"""What is asked of a network: send d units from the source to a sink, or to several terminals."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from numbers import Integral
from typing import Any, Literal, TypeAlias, TypedDict, Unpack

import numpy as np

from exactrel.errors import InputError, check_keywords, quoted
from exactrel.text.names import Name, as_name
from exactrel.text.rationals import Number, json_number, non_negative, number_text, positive
from exactrel.text.words import counted

Terminals: TypeAlias = Iterable[Name] | Literal["all"]

_MOST_NAMED = 4


class QuestionKeywords(TypedDict, total=False):
    """Keyword arguments that override a network's own question; None leaves a part as it is."""

    source: Name | None
    sink: Name | None
    demand: Number | None
    time: Number | None
    budget: Number | None
    split: bool | None
    terminals: Terminals | None


@dataclass(frozen=True, init=False)
class Question:
    """What a network is asked to deliver. Each argument is also an attribute.

    Args:
        source: The node that sends.
        sink: The node that receives.
        demand: The amount d of data to send.
        time: The time limit T. None or `"inf"` sets no limit.
        budget: The limit b on the total cost. None or `"inf"` sets no limit.
        split: Whether the demand may be shared among many paths, as a flow. Split flow takes
            neither a time limit nor terminals. If a demand with no time limit is more than some
            arc may carry, you must choose: give True or False, or `"inf"` as the time.
        terminals: In place of the sink, nodes that must all be reached, or `"all"` for every node.
    """

    source: str | None
    sink: str | None
    demand: Fraction
    time: Fraction | None
    budget: Fraction | None
    split: bool
    terminals: tuple[str, ...] | Literal["all"] | None
    _is_settled: bool = field(init=False, compare=False, repr=False)

    def __init__(
        self,
        source: Name | None = None,
        sink: Name | None = None,
        demand: Number = 1,
        time: Number | None = None,
        budget: Number | None = None,
        split: bool | None = None,
        terminals: Terminals | None = None,
    ) -> None:
        vars(self).update(
            source=None if source is None else as_name(source, "the source"),
            sink=None if sink is None or terminals is not None else as_name(sink, "the sink"),
            demand=positive(demand, "the demand"),
            time=_limit(time, "the time"),
            budget=_limit(budget, "the budget"),
            split=bool(as_flag(split, "split")),
            terminals=None if terminals is None else _terminals(terminals),
            _is_settled=split is not None or time in (math.inf, "inf"),
        )
        if self.source is not None and self.source == self.sink:
            raise InputError(
                f"the source and the sink are both {quoted(self.source)}; choose two nodes"
            )

    def changed(self, **asked: Unpack[QuestionKeywords]) -> Question:
        """Return a copy with the given parts replaced.

        None leaves a part as it is, `"inf"` lifts a limit, and a sink replaces the terminals.
        """
        check_keywords(asked, QuestionKeywords)
        given = {key: value for key, value in asked.items() if value is not None}
        lifted = {"terminals": None} if "sink" in given else {}
        unsaid = {} if self._is_settled else {"split": None}
        parts: dict[str, Any] = keywords_of(self) | unsaid | lifted | given
        return Question(**parts)

    def to_dict(self) -> dict[str, Any]:
        """Return the parts in JSON's types. `split` and `terminals` appear only if they are set."""
        return {key: _plain(value) for key, value in parts_of(self).items()}

    def __str__(self) -> str:
        return f"{ends_text(self)}, {limits_text(self)}"


def as_flag(value: object, what: str) -> bool | None:
    """Text such as "no" would pass for true."""
    if value is None or isinstance(value, bool):
        return value
    if not (isinstance(value, Integral | np.bool_) and value in (0, 1)):
        raise InputError(f"{what} is {quoted(value)}; write true or false, without quotes")
    return bool(value)


def _limit(value: Number | None, what: str) -> Fraction | None:
    return None if value in (None, math.inf, "inf") else non_negative(value, what)


def _terminals(given: Any) -> tuple[str, ...] | str:
    if isinstance(given, str) and given == "all":
        return given
    if isinstance(given, str | bytes | Mapping) or not isinstance(given, Iterable):
        raise InputError(
            f'terminals is {quoted(given)}; give a list of nodes, as in ["B", "C"], or "all"'
        )
    names = tuple(dict.fromkeys(as_name(name, "a terminal") for name in given))
    if not names:
        raise InputError("terminals is empty; list at least one node, or leave it out")
    return names


def _plain(part: object) -> object:
    if isinstance(part, Fraction):
        return json_number(part)
    return list(part) if isinstance(part, tuple) else part


def keywords_of(question: Question) -> dict[str, Any]:
    return {key: getattr(question, key) for key in QuestionKeywords.__annotations__}


def is_settled(question: Question) -> bool:
    """Whether one path or split flow was chosen, if only by lifting the time limit."""
    return question._is_settled


def parts_of(question: Question) -> dict[str, Any]:
    """The arguments that make it. `split` and `terminals` are among them only where set."""
    parts = keywords_of(question).items()
    return {key: value for key, value in parts if value or key not in ("split", "terminals")}


def ends_text(question: Question) -> str:
    """Who must reach whom."""
    terminals = question.terminals
    if terminals is None:
        return f"{question.source} to {question.sink}"
    if terminals == "all":
        named = "all nodes"
    elif len(terminals) > _MOST_NAMED:
        named = counted(len(terminals), "terminal")
    else:
        named = " and ".join(filter(None, [", ".join(terminals[:-1]), terminals[-1]]))
    return f"{named} connected" if question.source is None else f"{question.source} to {named}"


def limits_text(question: Question) -> str:
    """All but the ends."""
    limits = (("d", question.demand), ("T", question.time), ("b", question.budget))
    given = [f"{name} = {number_text(value)}" for name, value in limits if value is not None]
    return ", ".join([*given, "split flow"] if question.split else given)


def limit_cells(question: Question | None) -> list[str]:
    """The demand, time and budget, as a table shows them."""
    parts = (question.demand, question.time, question.budget) if question else ()
    return ["inf" if part is None else number_text(part) for part in parts]


def has_limits(question: Question) -> bool:
    return question.time is not None or question.budget is not None
