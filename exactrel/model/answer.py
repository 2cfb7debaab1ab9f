"""What is known of a reliability: the interval that holds it, and how that was found."""

from __future__ import annotations

from fractions import Fraction
from typing import Literal, NamedTuple, TypeAlias

from exactrel.text.digits import DIGITS, chance, outward

Status: TypeAlias = Literal["complete", "bounded", "estimated", "skipped"]


class Answer(NamedTuple):
    """R lies from `low` to `high`, and `value` is the best single figure, if there is one."""

    low: Fraction
    high: Fraction
    value: Fraction | None = None
    status: Status = "complete"

    @classmethod
    def exactly(cls, value: Fraction) -> Answer:
        return cls(value, value, value)

    @classmethod
    def between(cls, low: Fraction, high: Fraction) -> Answer:
        return cls(low, high, None, "bounded")

    @property
    def width(self) -> Fraction:
        return self.high - self.low

    def tightened(self, other: Answer) -> Answer:
        """The bounds that this and the other give together."""
        return Answer.between(max(self.low, other.low), min(self.high, other.high))

    def complement(self) -> Answer:
        """The same for 1 - R."""
        value = None if self.value is None else 1 - self.value
        return Answer(1 - self.high, 1 - self.low, value, self.status)

    def text(self, digits: int = DIGITS, *, failure: bool = False) -> str:
        """R, or 1 - R, as one cell: the certain digits, or an interval that says what it is."""
        low, high = (1 - self.high, 1 - self.low) if failure else (self.low, self.high)
        if self.status == "complete":
            return chance(low, high, digits)
        if self.status == "skipped":
            return "skipped"
        kind = "bounds" if self.status == "bounded" else "99% interval"
        return f"{outward(low, high)} ({kind})"


UNKNOWN = Answer.between(Fraction(0), Fraction(1))
SKIPPED = UNKNOWN._replace(status="skipped")
