"""Probabilities that should sum to 1, but for binary noise or rounding."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from fractions import Fraction
from numbers import Rational
from typing import NamedTuple

from exactrel.errors import InputError, note
from exactrel.spelling import option
from exactrel.text.rationals import number_text
from exactrel.text.words import listed

_NOISE = Fraction(6, 10**16)  # A few roundings of a float near 1.
_MAX_DENOMINATOR_BITS = 40_000
_MAX_TOTAL_BITS = 200_000_000


class Law(NamedTuple):
    """Rising levels, and their probabilities."""

    levels: list[Fraction]
    shares: list[Fraction]


def is_fraction(written: object) -> bool:
    """Whether a number was given as a ratio, which is exact however much it looks like noise."""
    return "/" in written if isinstance(written, str) else isinstance(written, Rational)


def weights_of(shares: Sequence[Fraction]) -> tuple[list[int], int]:
    """The shares as whole numbers, and their common denominator."""
    ratios = [share.as_integer_ratio() for share in shares]
    common = 1
    most_bits = min(_MAX_DENOMINATOR_BITS, _MAX_TOTAL_BITS // (len(shares) + 1))
    for own in {whole for _, whole in ratios}:
        common = math.lcm(common, own)
        if common.bit_length() > most_bits:
            raise InputError("the probabilities' common denominator is too long; round them")
    return [part * (common // whole) for part, whole in ratios], common


def total_of(shares: Sequence[Fraction]) -> Fraction:
    weights, common = weights_of(shares)
    return Fraction(sum(weights), common)


def denoised(number: Fraction) -> Fraction:
    """The short number that a printed float stands for; any other number as it is.

    >>> [str(denoised(Fraction(str(x)))) for x in (0.1 + 0.2, 1 / 3, 2**0.5, "0.999999999999")]
    ['3/10', '1/3', '14142135623730951/10000000000000000', '999999999999/1000000000000']
    """
    top, bottom = number.as_integer_ratio()
    is_short = bottom == 1 or (abs(top) < 10**9 and bottom <= 10**4)
    is_plain = (top / bottom if 0 < top < bottom else 0) > 1e-9 and not _is_near_short(top / bottom)
    if is_short or is_plain or not _is_printed_double(number):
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


def _is_near_short(share: float) -> bool:
    """A quick sieve: twelve decimals, or a convergent of the continued fraction, come close."""
    rest, before, bottom = share, 0, 1
    while bottom <= 1000:
        if abs(math.remainder(share * bottom, 1)) < 1e-11:
            return True
        rest = 1 / (rest % 1)
        before, bottom = bottom, int(rest) * bottom + before
    return abs(math.remainder(share * 1e12, 1)) < 2e-3


def _is_printed_double(number: Fraction) -> bool:
    """Whether the number has the many digits of a binary float that was printed in full."""
    digits = number_text(number).replace(".", "").lstrip("-0")
    if not (digits.isdigit() and 14 <= len(digits) <= 60):
        return False
    # Up to 17 digits there is no telling: a percent sign has moved the point, or they were cut.
    return len(digits) <= 17 or Fraction(f"{float(number):.{len(digits) - 1}e}") == number


def denoised_short_of_one(number: Fraction) -> Fraction:
    """Sixteen nines are not noise: rounding them to 1 would make a component perfect."""
    clean = denoised(number)
    return number if clean is number or number < 1 == clean else clean


def denoised_shares(shares: list[Fraction], exact: Collection[int]) -> list[Fraction]:
    """Probabilities that sum to exactly 1, if only binary noise kept them from it.

    Those at the places in `exact` were given as fractions, and stay as they are.

    >>> shares = [Fraction(str(1 - 0.999999999)), Fraction("0.999999999")]
    >>> [str(x) for x in denoised_shares(shares, ())]
    ['1/1000000000', '999999999/1000000000']
    """
    if max((share.denominator for share in shares), default=1) <= 10**9:
        return shares
    clean = [x if place in exact else denoised(x) for place, x in enumerate(shares)]
    weights, common = weights_of(clean)
    gap = common - sum(weights)
    if not gap:
        return _short_of_certain(shares) if common in weights else clean
    free = sorted(set(range(len(clean))).difference(exact), key=weights.__getitem__, reverse=True)
    is_noise = abs(gap) * _NOISE.denominator <= 8 * _NOISE.numerator * common
    if not (is_noise and free) or (clean != shares and total_of(shares) == 1):
        return shares
    # The gap goes to a share that was computed, not typed, and to which it matters least.
    large = (place for place in free if weights[place] > 100 * abs(gap))
    taker = next((place for place in large if _is_printed_double(clean[place])), free[0])
    clean[taker] = Fraction(weights[taker] + gap, common)
    return clean if weights[taker] > -gap else shares


def _short_of_certain(shares: list[Fraction]) -> list[Fraction]:
    """Where one share is all but 1, the others are not noise: they are the chance of failure."""
    most = max(shares)
    others = sum(shares) - most
    rest = 1 - most if others and most < 1 else others
    return [1 - rest if share == most else share and share * rest / others for share in shares]


def rounding_errors(numbers: Sequence[Fraction], least_places: int = 2) -> list[Fraction]:
    """How far each may be from its true value, if all were rounded to as many places or digits."""
    texts = [number_text(number) for number in numbers]
    places = [len(text.partition(".")[2]) for text in texts]
    digits = [len(text.replace(".", "").lstrip("0")) for text in texts]
    most_places, most_digits = max(*places, least_places), max(digits)
    return [
        Fraction(
            "/" not in text and text != "0", 2 * 10 ** max(least_places, min(most_places, own))
        )
        for text, own in zip(
            texts, (p + most_digits - d for p, d in zip(places, digits, strict=True)), strict=True
        )
    ]


def rescaled(shares: list[Fraction], normalize: bool | None) -> list[Fraction]:
    """The same list if it sums to 1. Rounded shares or percentages are rescaled on request."""
    if (total := total_of(shares)) == 1:
        return shares
    wholes = ((1, 2), (100, 0)) if len(shares) > 1 else ()
    if not any(abs(total - whole) <= sum(rounding_errors(shares, n)) for whole, n in wholes):
        fix = "rounding cannot explain that, so correct them, and give every level, 0 included"
    elif normalize:
        return [share / total for share in shares]
    else:
        fix = f"correct them, or rescale rounded ones with {option('normalize', True)}"
    raise InputError(f"the probabilities sum to {number_text(total)[:40]}, not 1; {fix}")


class Mending:
    """Makes the distributions of one file sum to 1, and remembers whose had to be mended."""

    def __init__(self, normalize: bool | None) -> None:
        self._normalize = normalize
        self._denoised: list[str] = []
        self._rescaled: list[str] = []

    def mended(self, shares: list[Fraction], exact: Collection[int], owner: str) -> list[Fraction]:
        clean = denoised_shares(shares, exact)
        if clean is not shares and any(a is not b for a, b in zip(clean, shares, strict=True)):
            self._denoised.append(owner)
        for share in clean:
            if share.numerator < 0:
                raise InputError(f"a probability is {number_text(share)}; it must be 0 or more")
        whole = rescaled(clean, self._normalize)
        if whole is not clean:
            self._rescaled.append(owner)
        return whole

    def report(self) -> None:
        if self._denoised:
            note(f"removed binary noise from the probabilities of {listed(self._denoised)}")
        if self._rescaled:
            note(f"rescaled the probabilities of {listed(self._rescaled)} to sum to 1")
