"""Numbers read exactly as written, and written back without loss."""

from __future__ import annotations

import numbers
import re
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, TypeAlias

from exactrel.errors import InputError, quoted

if TYPE_CHECKING:
    import sympy

Number: TypeAlias = int | float | str | Fraction | Decimal

MAX_DIGITS = 1000

_DECIMAL = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE]([+-]?\d+))?", re.ASCII)
_RATIO = re.compile(r"([+-]?\d+)\s*/\s*(\d+)", re.ASCII)


def rational(value: object, max_digits: int = MAX_DIGITS) -> Fraction:
    """The exact value of a number, a decimal or fraction in text, or a percentage.

    >>> [str(rational(written)) for written in (0.1, "4/5", "1e-3", "99.5%")]
    ['1/10', '4/5', '1/1000', '199/200']
    """
    if isinstance(value, Fraction):
        return value
    if isinstance(value, bool) or not isinstance(value, str | Decimal | numbers.Real):
        raise InputError(f"{quoted(value)} is not a number; write one like 0.25 or 1/4")
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    text = str(value).strip()
    if text.endswith("%"):
        return _parse(text[:-1].rstrip(), max_digits) / 100
    return _parse(text, max_digits)


def _parse(text: str, max_digits: int) -> Fraction:
    if len(text) > max_digits:
        raise InputError(f"{quoted(text)} has more than {max_digits:,} digits; round it")
    # Decimal reads digits without Python's limit on the length of an integer.
    if match := _DECIMAL.fullmatch(text):
        if match[1] and abs(Decimal(match[1])) > max_digits:
            raise InputError(
                f"the exponent of {quoted(text)} is beyond {max_digits:,}; change the unit"
            )
        return Fraction(Decimal(text))
    if match := _RATIO.fullmatch(text):
        numerator, denominator = (int(Decimal(part)) for part in match.groups())
        if denominator:
            return Fraction(numerator, denominator)
    raise InputError(f"{quoted(text)} is not a number; write one like 0.25 or 1/4")


def non_negative(value: object, what: str) -> Fraction:
    try:
        number = rational(value)
    except InputError as error:
        raise InputError(f"{what}: {error}") from None
    if number.numerator < 0:
        raise InputError(f"{what} is {number_text(number)}; it must be 0 or more")
    return number


def probability(value: object, what: str) -> Fraction:
    number = non_negative(value, what)
    if number > 1:
        raise InputError(
            f"{what} is {number_text(number)}; it must be at most 1 (write a percentage as 99.5%)"
        )
    return number


def fraction_text(number: Fraction | sympy.Rational) -> str:
    """`17/25` or `3`, however many digits it takes."""
    numerator, denominator = Decimal(int(number.numerator)), Decimal(int(number.denominator))
    return f"{numerator:f}" if denominator == 1 else f"{numerator:f}/{denominator:f}"


def number_text(number: Fraction) -> str:
    """A decimal if the number has a finite one, else a fraction.

    >>> number_text(Fraction(1, 8)), number_text(Fraction(1, 3))
    ('0.125', '1/3')
    """
    places = number.denominator.bit_length()
    scaled, remainder = divmod(number.numerator * 10**places, number.denominator)
    if remainder:
        return fraction_text(number)
    digits = f"{Decimal(abs(scaled)):f}".rjust(places + 1, "0")
    text = f"{digits[:-places]}.{digits[-places:]}".rstrip("0").rstrip(".")
    return f"-{text}" if scaled < 0 else text


def json_number(number: Fraction) -> int | float | str:
    """A JSON number where any reader gets the same digits back, else text."""
    if abs(number.numerator) < 2**53:
        if number.denominator == 1:
            return number.numerator
        if Fraction(repr(float(number))) == number:
            return float(number)
    return number_text(number)


def to_sympy(number: Fraction) -> sympy.Rational:
    import sympy

    return sympy.Rational(number.numerator, number.denominator, 1)
