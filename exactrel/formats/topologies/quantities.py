"""What the user supplies for each link: a constant, or an attribute with a scale and a fallback."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

from exactrel.errors import InputError, at, note, quoted, unknown
from exactrel.formats.topologies.topology import Link
from exactrel.formats.wording import looks_numeric
from exactrel.model import Distribution
from exactrel.model.rationals import Number, denoised, non_negative, number_text, rational
from exactrel.spelling import option
from exactrel.text.words import counted, listed

_SCALED = re.compile(r"(?P<name>.*?)\s*(?P<sign>[*/])\s*(?P<scale>[\d.][\d.eE+/-]*)")
_MISSING = {"", "nan", "none", "null", "na", "n/a"}


@dataclass(frozen=True)
class Quantity:
    """`10`, `speed`, `speed/1e6` or `speed*0.001 or 10`. A constant is a fallback alone."""

    keyword: str
    attribute: str | None
    scale: Fraction = Fraction(1)
    fallback: Fraction | None = None

    @classmethod
    def parse(cls, keyword: str, given: Number) -> Quantity:
        place = option(keyword)
        if not isinstance(given, str) or looks_numeric(given.strip()):
            return cls(keyword, None, fallback=non_negative(given, place))
        name, has_fallback, other = given.strip().rpartition(" or ")
        fallback = non_negative(other, place) if has_fallback else None
        scaled = _SCALED.fullmatch(name if has_fallback else other)
        if scaled is None:
            return cls(keyword, name.strip() if has_fallback else other, fallback=fallback)
        scale = non_negative(scaled["scale"], place)
        if not scale:
            raise InputError(f"{place}: the scale is 0; give one above 0")
        return cls(keyword, scaled["name"], scale if scaled["sign"] == "*" else 1 / scale, fallback)

    def values(self, links: list[Link]) -> list[Fraction]:
        """The quantity of each link."""
        if self.attribute is None:
            return [self.fallback or Fraction(0)] * len(links)
        with at(option(self.keyword)):
            found = list(self._found(links, attribute_named(self.attribute, links)))
            lacking = [link for link, value in zip(links, found, strict=True) if value is None]
            if lacking and self.fallback is None:
                raise InputError(
                    f"{quoted(self.attribute)} is unknown for {len(lacking):,} of "
                    f"{counted(len(links), 'link')} ({listed(list(map(str, lacking)), 3)}); "
                    f"say what those have, as in {option(self.keyword, f'{self} or 1')}"
                )
        fallback = self.fallback or Fraction(0)
        if lacking:
            note(
                f"{option(self.keyword)} is {number_text(fallback)} for the "
                f"{counted(len(lacking), 'link')} without {quoted(self.attribute)}: "
                f"{listed(list(map(str, lacking)), 3)}"
            )
        return [fallback if value is None else value for value in found]

    def _found(self, links: list[Link], attribute: str) -> Iterator[Fraction | None]:
        for link in links:
            value = link.attributes.get(attribute)
            if isinstance(value, InputError):
                raise value
            with at(f"link {link}"):
                number = None if is_missing(value) else denoised(non_negative(value, attribute))
            yield None if number is None else number * self.scale

    def __str__(self) -> str:
        if self.attribute is None:
            return number_text(self.fallback or Fraction(0))
        if self.scale.numerator == 1:
            return self.attribute + ("" if self.scale == 1 else f"/{self.scale.denominator}")
        return f"{self.attribute}*{number_text(self.scale)}"


def is_missing(value: object) -> bool:
    is_scalar = value is None or isinstance(value, str | float | Decimal)
    return is_scalar and str(value).strip().casefold() in _MISSING


def numeric_attributes(links: list[Link]) -> list[str]:
    """The names under which some link has a number."""
    names: dict[str, None] = {}
    for link in links:
        for name, value in link.attributes.items():
            if name not in names and _is_number(value):
                names[name] = None
    return list(names)


def _is_number(value: object) -> bool:
    try:
        rational(value)
    except InputError:
        return False
    return True


def attribute_named(name: str, links: list[Link]) -> str:
    """The links' own spelling of an attribute's name."""
    names = dict.fromkeys(key for link in links for key in link.attributes)
    alike = (key for key in names if key.casefold() == name.casefold())
    if found := name if name in names else next(alike, None):
        return found
    if numeric := numeric_attributes(links):
        raise unknown("attribute", name, numeric)
    raise InputError(f"the links have no attribute {quoted(name)}, nor any other; give a number")


def read_distribution(given: Any) -> Distribution:
    """A distribution, also from text: `0:0.1,5:0.9`, or `0.1,0.9` for the levels 0, 1, ..."""
    if not isinstance(given, str):
        return Distribution(given)
    entries = re.sub(r"\s*[:=]\s*", ":", re.sub(r"""[\[\]{}"',;]""", " ", given)).split()
    if not any(":" in entry for entry in entries):
        return Distribution(entries)
    chances = dict(entry.partition(":")[::2] for entry in entries)
    if len(chances) < len(entries):
        raise InputError("a capacity level appears twice; keep one")
    return Distribution(chances)
