"""What a heading says, whether it stands in a file or over a column of a DataFrame."""

from __future__ import annotations

import re
from collections.abc import Sequence
from fractions import Fraction

from exactrel.model.rationals import rational

# As `folded` spells them. The first outranks the others.
ID_HEADINGS = "arc id arcid edgeid linkid edge link arcname linkname edgename branch component name"
# What stands above a matrix's column of row labels.
CORNERS = (*ID_HEADINGS.split(), "vector", "no", "index", "row", "")

_UNITS = r"ms|s|sec|seconds|min|minutes|h|hours|days|weeks|[kmgt](?:bps|b/s|bit/s|w)|eur|usd|gbp"
_UNIT = re.compile(rf"\([^()]*\)|\[[^\[\]]*\]|\bin %|[ _/](?:in[ _])?(?:{_UNITS})$")
LEVEL_HEADING = re.compile(
    r"(?:p|pr|prob|probability|state|level|cap|capacity)?[ _(\[]*(?:(?:x|c|capacity) ?= ?)?"
    r"(?P<level>\d+(?:\.\d+|,\d\d?|/[1-9]\d*)?)[)\]]?(?: ?[(\[]?%[)\]]?)?",
    re.ASCII,
)
_NUMERIC = re.compile(r"[+-]?[.,]?\d[\d.,/ ]*(?:[eE][+-]?\d+)?\s*%?")


def looks_numeric(text: str) -> bool:
    """Whether a cell is a number in some notation, and so not a heading."""
    return bool(_NUMERIC.fullmatch(text[:100]))


def folded(heading: str) -> str:
    """A heading without case, punctuation or unit: `Lead time (ms)` is `leadtime`."""
    return re.sub(r"[\W_]", "", _UNIT.sub("", heading[:200].casefold()))


def heading_level(heading: str) -> Fraction | None:
    """The capacity level in a heading such as `p3`, `P(X=2.5)`, `state 3` or `3`."""
    match = LEVEL_HEADING.fullmatch(heading[:200].casefold())
    return rational(match["level"].replace(",", ".")) if match else None


def lone_level(header: Sequence[str] | None) -> Fraction:
    """The level whose chance a single column gives: 1, or the level in its heading."""
    # pandas heads a nameless column with 0.
    headed = heading_level(header[0]) if header and header[0] != "0" else None
    return Fraction(1) if headed is None else headed
