"""Numbers read exactly as written, and written back without loss."""

from __future__ import annotations

import math
import numbers
import re
from collections.abc import Container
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
_NOISE = Fraction(6, 10**16)  # A few roundings of a float near 1.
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
    try:
        return rational(value)
    except InputError as error:
        raise InputError(f"{what}: {error}") from None


def probability(value: object, what: str) -> Fraction:
    number = non_negative(value, what)
    if number > 1:
        raise InputError(
            f"{what} is {number_text(number)}; it must be at most 1 (write a percentage as 99.5%)"
        )
    return number


def _is_printed_double(number: Fraction) -> bool:
    """Whether the number has the many digits of a binary float that was printed in full."""
    if number.denominator == 1:
        return False
    digits = number_text(abs(number)).replace(".", "").lstrip("0")
    if not (digits.isdigit() and 14 <= len(digits) <= 60):
        return False
    # Up to 17 digits there is no telling: a percent sign has moved the point, or they were cut.
    return len(digits) <= 17 or Fraction(f"{float(number):.{len(digits) - 1}e}") == number


def denoised(number: Fraction) -> Fraction:
    """The short number that a printed float stands for; any other number as it is.

    >>> [str(denoised(rational(x))) for x in (0.1 + 0.2, 1 / 3, 2**0.5, "0.999999999999")]
    ['3/10', '1/3', '14142135623730951/10000000000000000', '999999999999/1000000000000']
    """
    if not _is_printed_double(number):
        return number
    size = abs(number)
    if size < _NOISE and abs(math.remainder(size * 2**60, 1)) < size * 2**60 / 10**13:
        return Fraction(0)  # What a subtraction such as 1 - 0.7 - 0.3 leaves behind.
    reach = min(_NOISE * max(Fraction(1), size), size / 10**9)
    places = 13 - len(str(int(size)))
    for short in (round(number, places), number.limit_denominator(1000)):
        if abs(short - number) <= reach:
            return short
    return number


def denoised_short_of_one(number: Fraction) -> Fraction:
    """Sixteen nines are not noise: rounding them to 1 would make a component perfect."""
    clean = denoised(number)
    return number if number < 1 == clean else clean


def is_fraction(written: object) -> bool:
    """Whether a number was given as a ratio, which is exact however much it looks like noise."""
    return isinstance(written, numbers.Rational) or (isinstance(written, str) and "/" in written)


def denoised_shares(shares: list[Fraction], exact: Container[Fraction]) -> list[Fraction]:
    """Probabilities that sum to exactly 1, if only binary noise kept them from it.

    Those in `exact` were given as fractions, and stay as they are.

    >>> [str(x) for x in denoised_shares([rational(1 - 0.999999999), rational(0.999999999)], ())]
    ['1/1000000000', '999999999/1000000000']
    """
    if any(share.denominator > 1000 and 10**80 % share.denominator for share in shares):
        return shares  # No float is written so, and the sum of many could take very long.
    clean = [x if x.denominator <= 10**9 or x in exact else denoised(x) for x in shares]
    gap = 1 - sum(clean, Fraction(0))
    if not gap:
        return _short_of_certain(shares) if 1 in clean else clean
    free = [share for share in clean if share not in exact]
    if sum(shares) == 1 or abs(gap) > 8 * _NOISE or not free:
        return shares
    # The gap goes to a share that was computed, not typed, and to which it matters least.
    computed = [share for share in free if share > 100 * abs(gap) and _is_printed_double(share)]
    if (taker := max(computed or free)) <= -gap:
        return shares
    clean[clean.index(taker)] += gap
    return clean


def _short_of_certain(shares: list[Fraction]) -> list[Fraction]:
    """Where one share is all but 1, the others are not noise: they are the chance of failure."""
    most = max(shares)
    others = sum(shares) - most
    rest = 1 - most if others and most < 1 else others
    return [1 - rest if share == most else share and share * rest / others for share in shares]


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

    from exactrel.model.long_rational import LongRational

    is_long = max(number.numerator, number.denominator).bit_length() > _PRINTABLE_BITS
    return (LongRational if is_long else sympy.Rational)(number.numerator, number.denominator)
