"""One finding of `verify`."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

from exactrel.solving.result import Result, answer_of


class Check(NamedTuple):
    """`claim` says what was found, so it is true whether or not the check passed."""

    passed: bool
    claim: str


def check(passed: bool, if_so: str, if_not: str) -> Check:
    return Check(passed, if_so if passed else if_not)


def check_value(result: Result, value: Fraction, source: str) -> Check:
    gives = f"the {result.method} method gives"
    other = f"{gives} {answer_of(result).text()}, a fraction other than that of {source}"
    return check(result.fraction == value, f"{gives} the same fraction as {source}", other)
