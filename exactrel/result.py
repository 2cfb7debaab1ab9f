"""What a run found, and how sure it is."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias

from exactrel.model import Question
from exactrel.presentation.results import result_rows
from exactrel.presentation.text import Tabular
from exactrel.rationals import fraction_text, to_sympy

if TYPE_CHECKING:
    import sympy

Status: TypeAlias = Literal["complete", "bounded", "estimated", "skipped"]


class Answer(NamedTuple):
    """A method's word on R: it lies from `low` to `high`, and `value` is the best single figure."""

    low: Fraction
    high: Fraction
    value: Fraction | None = None
    status: Status = "complete"

    @classmethod
    def exactly(cls, value: Fraction) -> Answer:
        return cls(value, value, value)

    @classmethod
    def certain(cls, holds: object) -> Answer:
        return cls.exactly(Fraction(bool(holds)))

    @classmethod
    def between(cls, low: Fraction, high: Fraction) -> Answer:
        return cls(low, high, None, "bounded")


SKIPPED = Answer(Fraction(0), Fraction(1), None, "skipped")


@dataclass(frozen=True, repr=False)
class Result(Tabular):
    """The reliability R, with how it was found. `to_dict` gives the command line's JSON.

    `vectors` counts the minimal vectors, if they were listed. `reason` says why R is 0, or why the
    run stopped early or was skipped.
    """

    _answer: Answer
    method: str
    question: Question | None = None
    vectors: int | None = None
    work: dict[str, int] = field(default_factory=dict)
    seconds: dict[str, float] = field(default_factory=dict)
    reason: str | None = None
    _exact_asked: bool = False

    @property
    def status(self) -> Status:
        """`complete`, `bounded` (stopped early), `estimated` (sampled) or `skipped`."""
        return self._answer.status

    @property
    def reliability(self) -> float | None:
        """R as the nearest float; None when there are only bounds."""
        return None if self._answer.value is None else float(self._answer.value)

    @property
    def unreliability(self) -> float | None:
        """1 - R as the nearest float, however small it is."""
        return None if self._answer.value is None else float(1 - self._answer.value)

    @property
    def fraction(self) -> Fraction | None:
        """R as a `Fraction`, after a complete run with `exact=True`."""
        return self._answer.value if self._exact_asked and self.status == "complete" else None

    @property
    def exact(self) -> sympy.Rational | None:
        """R as a `sympy.Rational`, after a complete run with `exact=True`."""
        return None if self.fraction is None else to_sympy(self.fraction)

    @property
    def lower(self) -> float:
        """A certified lower bound or, when estimated, the low end of a 99% interval."""
        return _outward(self._answer.low, 0.0)

    @property
    def upper(self) -> float:
        """A certified upper bound or, when estimated, the high end of a 99% interval."""
        return _outward(self._answer.high, 1.0)

    def to_dict(self) -> dict[str, Any]:
        known = self.status != "skipped"
        return {
            "status": self.status,
            "reliability": self.reliability,
            "unreliability": self.unreliability,
            "exact": None if self.fraction is None else fraction_text(self.fraction),
            "lower": self.lower if known else None,
            "upper": self.upper if known else None,
            "method": self.method,
            "question": self.question and self.question.to_dict(),
            "vectors": self.vectors,
            "work": self.work,
            "seconds": self.seconds,
            "reason": self.reason,
        }

    def _rows(self) -> list[list[str]]:
        return result_rows(self)


def _outward(bound: Fraction, towards: float) -> float:
    # A whole step out keeps the float's printed digits on the safe side as well.
    return float(bound) if bound in (0, 1) else math.nextafter(float(bound), towards)
