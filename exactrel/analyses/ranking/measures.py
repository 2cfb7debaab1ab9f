"""What is known of one component's importance."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from fractions import Fraction
from typing import TYPE_CHECKING, Any, TypeAlias

from exactrel.formats.results import Written

if TYPE_CHECKING:
    import sympy

MEASURES = ("birnbaum", "gain", "risk_achievement", "risk_reduction")

# None where there are only bounds. As `Any`, it needs no test in a program that asks for none.
_FloatOrNone: TypeAlias = float | Any


class Measures(ABC):
    """The importance of one component, as `Importance` holds it. Q stands for 1 - R.

    A ratio is `inf` if only its divisor is 0, and `nan` if the network never fails. If there are
    only `bounds`, each of the four measures is None.
    """

    @property
    def birnbaum(self) -> _FloatOrNone:
        """R with the component at its top level, minus R with it at its lowest."""
        return self._value("birnbaum")

    @property
    def gain(self) -> _FloatOrNone:
        """R with the component at its top level, minus R: what making it perfect would add."""
        return self._value("gain")

    @property
    def risk_achievement(self) -> _FloatOrNone:
        """Q with the component at its lowest level, divided by Q."""
        return self._value("risk_achievement")

    @property
    def risk_reduction(self) -> _FloatOrNone:
        """Q, divided by Q with the component at its top level."""
        return self._value("risk_reduction")

    @property
    @abstractmethod
    def bounds(self) -> dict[str, tuple[float, float]]:
        """A certified lower and upper bound for each of the four measures, by name."""

    @property
    def derivatives(self) -> dict[Fraction, float]:
        """For each level, the derivative of R as probability moves to it from the lowest."""
        return {}

    @property
    def exact(self) -> dict[str, sympy.Expr] | None:
        """The four measures as sympy numbers, after a complete run with `exact=True`."""
        return None

    @abstractmethod
    def to_dict(self) -> dict[str, Any]: ...

    @abstractmethod
    def cells(self) -> dict[str, Written]:
        """The columns for programs."""

    @abstractmethod
    def texts(self) -> list[str]:
        """The four measures as a table shows them."""

    def _value(self, measure: str) -> float | None:
        return None


def json_bounds(measures: Measures) -> dict[str, list[float | str | None]]:
    return {name: list(map(json_float, ends)) for name, ends in measures.bounds.items()}


def json_float(number: float) -> float | str | None:
    if math.isfinite(number):
        return number
    return None if math.isnan(number) else "inf"
