"""What the user supplies for links or nodes: a constant, or an attribute, scale and fallback."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import TypeAlias

from exactrel.errors import InputError, at, note, quoted, unknown
from exactrel.formats.topologies.topology import Link, Site
from exactrel.model.headings import looks_numeric
from exactrel.model.rationals import (
    Number,
    denoised_short_of_one,
    is_fraction,
    non_negative,
    number_text,
    rational,
)
from exactrel.spelling import option
from exactrel.text.words import counted, listed

Owners: TypeAlias = Sequence[Link | Site]

_UNLIMITED = "node_capacity"
_SCALED = re.compile(r"(?P<name>.*?)\s*(?P<sign>[*/])\s*(?P<scale>[\d.][\d.eE+/-]*)")
_MISSING = {"", "nan", "none", "null", "na", "n/a"}


@dataclass(frozen=True)
class Quantity:
    """`10`, `speed`, `speed/1e6` or `speed*0.001 or 10`. A constant is a fallback alone.

    A node's capacity may fall back on `inf`, which is no figure at all: then it `is_optional`.
    """

    keyword: str
    attribute: str | None
    scale: Fraction = Fraction(1)
    fallback: Fraction | None = None
    is_optional: bool = False

    @classmethod
    def parse(cls, keyword: str, given: Number) -> Quantity:
        place = option(keyword)
        if not isinstance(given, str) or looks_numeric(given.strip()):
            return cls(keyword, None, fallback=non_negative(given, place))
        name, has_fallback, other = given.strip().rpartition(" or ")
        is_optional = bool(has_fallback) and (keyword, other.strip()) == (_UNLIMITED, "inf")
        fallback = non_negative(other, place) if has_fallback and not is_optional else None
        name = name.strip() if has_fallback else other
        scaled = _SCALED.fullmatch(name)
        if scaled is None:
            return cls(keyword, name, fallback=fallback, is_optional=is_optional)
        scale = non_negative(scaled["scale"], place)
        if not scale:
            raise InputError(f"{place}: the scale is 0; give one above 0")
        scale = scale if scaled["sign"] == "*" else 1 / scale
        return cls(keyword, scaled["name"], scale, fallback, is_optional)

    def values(self, links: list[Link]) -> list[Fraction]:
        """The quantity of each link."""
        fallback = self.fallback or Fraction(0)
        return [fallback if value is None else value for value in self.own_values(links)]

    def own_values(self, owners: Owners) -> list[Fraction | None]:
        """The quantity of each link or site, with None where the fallback applies."""
        if self.attribute is None:
            return [None] * len(owners)
        place = option(self.keyword)
        fallback = "inf" if self.fallback is None else number_text(self.fallback)
        has_fallback = self.is_optional or self.fallback is not None
        with at(place):
            try:
                attribute = attribute_named(self.attribute, owners)
            except InputError as absence:
                if not has_fallback:
                    raise
                hint = f" ({absence})" if "did you mean" in str(absence) else ""
                reason = f"no {owners[0].kind} has {quoted(self.attribute)}{hint}"
                note(f"{place} is {fallback} throughout: {reason}")
                return [None] * len(owners)
            found = list(self._found(owners, attribute))
            lacking = [str(own) for own, value in zip(owners, found, strict=True) if value is None]
            if lacking and not has_fallback:
                raise self._lacking_error(lacking, owners)
        if lacking:
            note(
                f"{place} is {fallback} for the {counted(len(lacking), owners[0].kind)} "
                f"without {quoted(self.attribute)}: {listed(lacking, 3)}"
            )
        return found

    def _lacking_error(self, lacking: list[str], owners: Owners) -> InputError:
        example = f"{self} or {'inf' if self.keyword == _UNLIMITED else 1}"
        return InputError(
            f"{quoted(self.attribute)} is unknown for {len(lacking):,} of "
            f"{counted(len(owners), owners[0].kind)} ({listed(lacking, 3)}); "
            f"say what those have, as in {option(self.keyword, example)}"
        )

    def _found(self, owners: Owners, attribute: str) -> Iterator[Fraction | None]:
        for owner in owners:
            value = owner.attributes.get(attribute)
            if isinstance(value, InputError):
                raise value
            if is_missing(value):
                yield None
                continue
            with at(f"{owner.kind} {owner}"):
                written = non_negative(value, attribute)
            yield (written if is_fraction(value) else denoised_short_of_one(written)) * self.scale

    def __str__(self) -> str:
        if self.attribute is None:
            return number_text(self.fallback or Fraction(0))
        if self.scale.numerator == 1:
            return self.attribute + ("" if self.scale == 1 else f"/{self.scale.denominator}")
        return f"{self.attribute}*{number_text(self.scale)}"


def is_missing(value: object) -> bool:
    is_scalar = value is None or isinstance(value, str | float | Decimal)
    return is_scalar and str(value).strip().casefold() in _MISSING


def numeric_attributes(owners: Owners) -> list[str]:
    """The names under which some link or site has a number."""
    names: dict[str, None] = {}
    for owner in owners:
        for name, value in owner.attributes.items():
            if name not in names and _is_number(value):
                names[name] = None
    return list(names)


def _is_number(value: object) -> bool:
    try:
        rational(value)
    except InputError:
        return False
    return True


def attribute_named(name: str, owners: Owners) -> str:
    """The file's own spelling of an attribute's name."""
    names = dict.fromkeys(key for owner in owners for key in owner.attributes)
    alike = (key for key in names if key.casefold() == name.casefold())
    if found := name if name in names else next(alike, None):
        return found
    if numeric := numeric_attributes(owners):
        raise unknown("attribute", name, numeric)
    raise InputError(
        f"the {owners[0].kind}s have no attribute {quoted(name)}, nor any other; give a number"
    )
