"""What a run found, and how sure it is."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from exactrel.formats.results import Cells, ResultTable
from exactrel.model import Question
from exactrel.model.answer import Answer, Status
from exactrel.text.digits import width
from exactrel.text.rationals import fraction_text, to_sympy
from exactrel.text.words import counted, duration

if TYPE_CHECKING:
    import sympy


@dataclass(frozen=True, repr=False)
class Result(ResultTable):
    """The reliability R that a run found, and how it was found.

    Attributes:
        method: The method that found R, or that found the narrowest bounds.
        question: The question that was answered, or None for a union that has none.
        vectors: The number of minimal vectors, or None if they were never listed.
        work: Counts of the method's steps, which do not depend on the machine.
        seconds: The time spent on each of the two stages, `"vectors"` and `"union"`.
        reason: Why R is 0, or why the run stopped early or was skipped.
        bounded_by: If there are only bounds, the methods that found `"lower"` and `"upper"`.
    """

    _answer: Answer
    method: str
    question: Question | None = None
    vectors: int | None = None
    work: dict[str, int] = field(default_factory=dict)
    seconds: dict[str, float] = field(default_factory=dict)
    reason: str | None = None
    _exact_asked: bool = False
    bounded_by: dict[str, str] | None = None

    @property
    def status(self) -> Status:
        """One of `"complete"`, `"bounded"` (stopped early), `"estimated"` and `"skipped"`."""
        return self._answer.status

    @property
    def reliability(self) -> float | None:
        """R as the nearest float, or None if there are only bounds."""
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
        return outward_float(self._answer.low, 0.0)

    @property
    def upper(self) -> float:
        """A certified upper bound or, when estimated, the high end of a 99% interval."""
        return outward_float(self._answer.high, 1.0)

    def to_dict(self) -> dict[str, Any]:
        """Return the attributes in JSON's types, with the exact value as text such as `"17/25"`."""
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
            "bounded_by": self.bounded_by,
        }

    def _cells(self) -> Cells:
        """One row, with the question's parts and the keys of `to_dict` that hold one value."""
        fields = self.to_dict()
        fields["seconds"] = sum(self.seconds.values())
        asked = fields.pop("question") or {}
        cells = asked | {key: fields[key] for key in fields if key not in ("work", "bounded_by")}
        return [list(cells), list(cells.values())]

    def _rows(self) -> list[list[str]]:
        answer = self._answer
        rows = [["reliability", answer.text()], ["unreliability", answer.text(failure=True)]]
        if self.fraction is not None:
            rows.append(["exact", fraction_text(self.fraction)])
        if self.status == "bounded":
            rows.append(["status", f"bounded, to a width of {width(answer.low, answer.high)}"])
        if self.status == "estimated":
            samples = counted(self.work["samples"], "sample")
            rows.append(["status", f"estimated: {self.work['failures']:,} of {samples} failed"])
        if self.reason:
            rows.append(["reason", self.reason])
        if self.question:
            rows.append(["question", str(self.question)])
        return [*rows, ["method", self._how()]]

    def _how(self) -> str:
        parts = [self.method]
        for end, method in (self.bounded_by or {}).items():
            if method != self.method:
                parts.append(f"{end} bound by {method}")
        if self.vectors is not None:
            parts.append(counted(self.vectors, "vector"))
        return ", ".join([*parts, duration(sum(self.seconds.values()))])


def answer_of(result: Result) -> Answer:
    """What the result knows of R, before any rounding to floats."""
    return result._answer


def with_answer(result: Result, answer: Answer) -> Result:
    return replace(result, _answer=answer)


def as_stored(result: Result) -> dict[str, Any]:
    """The whole result in JSON's types. Batch files hold these keys, so none may change."""
    low, high, value, status = result._answer
    numbers = [low, high] if value is None else [low, high, value]
    return {
        # Hexadecimal, as Python refuses to print long integers in decimal.
        "_answer": [[[hex(x.numerator), hex(x.denominator)] for x in numbers], status],
        "method": result.method,
        "question": result.question and result.question.to_dict(),
        "vectors": result.vectors,
        "work": result.work,
        "seconds": result.seconds,
        "reason": result.reason,
        "_exact_asked": result._exact_asked,
        "bounded_by": result.bounded_by,
    }


def from_stored(stored: dict[str, Any]) -> Result:
    ratios, status = stored["_answer"]
    low, high, *value = (Fraction(int(top, 16), int(bottom, 16)) for top, bottom in ratios)
    return Result(
        Answer(low, high, value[0] if value else None, status),
        stored["method"],
        stored["question"] and Question(**stored["question"]),
        stored["vectors"],
        stored["work"],
        stored["seconds"],
        stored["reason"],
        stored["_exact_asked"],
        stored.get("bounded_by"),
    )


def outward_float(bound: Fraction, towards: float) -> float:
    # A whole step out keeps the float's printed digits on the safe side as well.
    return float(bound) if bound in (0, 1) else math.nextafter(float(bound), towards)
