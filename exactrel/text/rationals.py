"""Numbers read exactly as written, and written back without loss."""

from __future__ import annotations

import numbers
import re
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import TYPE_CHECKING, TypeAlias

from exactrel.errors import InputError, quoted
from exactrel.text.digits import integer_text

if TYPE_CHECKING:
    import sympy

Number: TypeAlias = int | float | str | Fraction | Decimal

MAX_DIGITS = 1000

_BITS_PER_DIGIT = 3.322
_PRINTABLE_BITS = 14_000
_DECIMAL = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE]([+-]?\d+))?", re.ASCII)
_RATIO = re.compile(r"([+-]?\d+)\s*/\s*(\d+)", re.ASCII)


def rational(value: object, max_digits: int = MAX_DIGITS) -> Fraction:
    """The exact value of a number, a decimal or fraction in text, or a percentage.

    >>> [str(rational(written)) for written in (0.1, "4/5", "1e-3", "99.5%")]
    ['1/10', '4/5', '1/1000', '199/200']
    """
    if isinstance(value, str):
        return _from_text(value, max_digits)
    if isinstance(value, Fraction):
        return value
    if isinstance(value, bool) or not isinstance(value, Decimal | numbers.Real):
        raise InputError(f"{quoted(value)} is not a number; write one like 0.25 or 1/4")
    if isinstance(value, int) and value.bit_length() > max_digits * _BITS_PER_DIGIT:
        raise InputError(f"a number has more than {max_digits:,} digits; change the unit")
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    return _from_text(str(value), max_digits)


@lru_cache(maxsize=1024)  # Files repeat a few levels and probabilities.
def _from_text(written: str, max_digits: int) -> Fraction:
    text = written.strip()
    if text.endswith("%"):
        return _parse(text[:-1].rstrip(), max_digits) / 100
    return _parse(text, max_digits)


def _parse(text: str, max_digits: int) -> Fraction:
    if len(text) > max_digits and max(map(len, text.split("/", 1))) > max_digits:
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
    number = _named_rational(value, what)
    if number.numerator < 0:
        raise InputError(f"{what} is {number_text(number)}; it must be 0 or more")
    return number


def positive(value: object, what: str) -> Fraction:
    number = _named_rational(value, what)
    if number.numerator <= 0:
        raise InputError(f"{what} is {number_text(number)}; it must be more than 0")
    return number


def _named_rational(value: object, what: str) -> Fraction:
    if type(value) is Fraction:
        return value
    try:
        return rational(value)
    except InputError as error:
        raise InputError(f"{what}: {error}") from None


def probability(value: object, what: str) -> Fraction:
    number = non_negative(value, what)
    if number.numerator > number.denominator:
        raise InputError(
            f"{what} is {number_text(number)}; it must be at most 1 (write a percentage as 99.5%)"
        )
    return number


def fraction_text(number: Fraction | sympy.Rational) -> str:
    """`17/25` or `3`, however many digits it takes."""
    numerator = integer_text(int(number.numerator))
    denominator = int(number.denominator)
    return numerator if denominator == 1 else f"{numerator}/{integer_text(denominator)}"


def number_text(number: Fraction) -> str:
    """A decimal if the number has a finite one, else a fraction.

    >>> number_text(Fraction(1, 8)), number_text(Fraction(1, 3))
    ('0.125', '1/3')
    """
    if number.denominator == 1:
        return integer_text(number.numerator)
    places = number.denominator.bit_length()
    scaled, remainder = divmod(number.numerator * 10**places, number.denominator)
    if remainder:
        return fraction_text(number)
    digits = integer_text(abs(scaled)).rjust(places + 1, "0")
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

    from exactrel.text.long_rational import LongRational

    is_long = max(number.numerator, number.denominator).bit_length() > _PRINTABLE_BITS
    return (LongRational if is_long else sympy.Rational)(number.numerator, number.denominator)
