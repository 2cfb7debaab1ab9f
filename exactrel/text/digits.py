"""Numbers as text, with no digit that may be wrong."""

from __future__ import annotations

import re
from decimal import MAX_EMAX, MIN_EMIN, ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_UP, Context, Decimal
from fractions import Fraction

DIGITS = 15
TABLE_DIGITS = 6  # For a table with many rows, which is read to compare them.

_NINES = re.compile(r"0\.9+0*")


def integer_text(number: int) -> str:
    """Decimal has no limit on the length, as `str` has."""
    return str(number) if number.bit_length() < 1000 else f"{Decimal(number):f}"


def rounded(number: Fraction, digits: int, rounding: str = ROUND_HALF_UP) -> Decimal:
    context = Context(digits, rounding, MIN_EMIN, MAX_EMAX)
    return context.divide(number.numerator, number.denominator)


def shown(number: Decimal) -> str:
    """A rounded number. One whose digits end before the point is not padded with zeros.

    >>> [shown(rounded(Fraction(10**8, 3), digits)) for digits in (6, 8)]
    ['3.33333e+7', '33333333']
    """
    digits = len(number.as_tuple().digits)
    short = number.normalize(Context(digits, None, MIN_EMIN, MAX_EMAX))
    return f"{short:f}" if not number or -4 <= number.adjusted() < min(digits, 9) else f"{short:e}"


def adds_a_nine(number: Fraction, nearest: Decimal) -> bool:
    """Whether the number was rounded up to 0.9, 0.99, 0.999 and so on."""
    return _NINES.fullmatch(str(nearest)) is not None and number < nearest


def certain(low: Fraction, high: Fraction, digits: int = DIGITS) -> str:
    """A number known to lie from `low` to `high`, rounded to as many digits as both agree on.

    Availabilities are read by their nines, so one that would gain a nine gets more digits.

    >>> certain(Fraction("0.123451"), Fraction("0.123462"))
    '0.1235'
    >>> certain(Fraction("0.9999896"), Fraction("0.9999896"), 6)
    '0.9999896'
    """
    while adds_a_nine(high, rounded(high, digits)):
        digits += 1
    # Ends on either side of a tie agree on one more digit, which says more than one fewer.
    for count in (digits, digits + 1, *range(digits - 1, 0, -1)):
        if (nearest := rounded(low, count)) == rounded(high, count):
            return outward(low, high, digits) if adds_a_nine(high, nearest) else shown(nearest)
    return f"at most {shown(rounded(high, 1, ROUND_CEILING))}"


def chance(low: Fraction, high: Fraction, digits: int = DIGITS) -> str:
    """As `certain`, but a probability short of 1 is never shown as 1.

    >>> chance(1 - Fraction(1, 10**24), 1 - Fraction(1, 10**24))
    '1 - 1e-24'
    """
    text = certain(low, high, digits)
    return f"1 - {certain(1 - high, 1 - low, digits)}" if text == "1" and low < 1 else text


def apart_from_one(low: Fraction, high: Fraction, digits: int) -> str:
    """As `certain`, but with the further digits that tell a number near 1 from 1.

    >>> [apart_from_one(x, x, 6) for x in (Fraction("0.9999999"), 1 + Fraction(1, 10**30))]
    ['0.9999999', '1 + 1e-30']
    >>> tie, doubt = 1 + Fraction("3.645e-32"), Fraction("1e-50")
    >>> apart_from_one(tie - doubt, tie + doubt, 6)
    '1 + 3.645e-32'
    """
    text = certain(low, high, digits)
    if text != "1" or low == high == 1:
        return text
    near, far = sorted((abs(low - 1), abs(high - 1)))
    needed = 3 - rounded(far, 1).adjusted()
    if needed <= DIGITS and (text := certain(low, high, needed)) != "1":
        return text
    return f"1 {'-' if low < 1 else '+'} {certain(near, far, 3)}"


def outward(low: Fraction, high: Fraction, most_digits: int = 17) -> str:
    """An interval, widened to two digits past the point where its ends part, or to whole numbers.

    >>> outward(Fraction("0.99912345"), Fraction("0.99912845"))
    '0.9991234 to 0.9991285'
    """
    if low == high:
        return chance(low, high)
    last_place = min(rounded(high - low, 1).adjusted() - 1, 0)
    digits = min(rounded(high, 1, ROUND_FLOOR).adjusted() - last_place + 1, most_digits)
    ends = rounded(low, digits, ROUND_FLOOR), rounded(high, digits, ROUND_CEILING)
    return " to ".join(map(shown, ends))


def width(low: Fraction, high: Fraction) -> str:
    return shown(rounded(high - low, 2, ROUND_CEILING))
