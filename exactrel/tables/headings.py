"""What a heading says: the role of its column, its unit, or a capacity level."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from exactrel.errors import InputError, quoted
from exactrel.text.rationals import rational

FIGURES = ("capacity", "lead_time", "cost")
# Under these headings, yes means the opposite of directed.
TWO_WAY = ("undirected", "twoway", "bidirectional", "duplex")
# Each role's headings, as `folded` spells them. The first outranks the others.
_HEADINGS = {
    "id": "arc id arcid edgeid linkid edge link arcname linkname edgename branch component name",
    "from": "from source src start origin tail fromnode sourcenode startnode nodefrom fromnodeid "
    "fromid sourceid frombus node1 nodea sitea aend endpoint1 u i von",
    "to": "to target dst dest destination end sink head tonode targetnode endnode nodeto tonodeid "
    "destinationnode toid targetid tobus node2 nodeb siteb bend zend endpoint2 v j nach",
    "lead_time": "leadtime leadtimes lead time delay latency transittime traveltime duration",
    "cost": "cost costs unitcost costperunit transmissioncost price kosten",
    "capacity": "capacity capacities cap level capacitylevel state bandwidth maxcapacity kapazität",
    "probability": "probability probabilities prob pr p stateprobability chance wahrscheinlichkeit",
    "availability": "availability avail reliability uptime verfügbarkeit",
    "unavailability": "unavailability unavail unreliability downtime outage "
    "ausfallwahrscheinlichkeit",
    "mtbf": "mtbf mttf meantimebetweenfailures meantimetofailure",
    "mttr": "mttr repairtime meantimetorepair",
    "distribution": "distribution",
    "directed": " ".join(("directed oneway direction", *TWO_WAY)),
    "risks": "risks risk sharedrisks sharedrisk riskgroups riskgroup srlgs srlg",
    "arcs": "arcs links edges",
    "nodes": "nodes",
    "x": "longitude lon lng long x",
    "y": "latitude lat y",
    "count": "count circuits parallel numparallel multiplicity quantity qty",
    "in_service": "inservice enabled active",
    "node_availability": "nodeavailability",
    "node_capacity": "nodecapacity",
}
ROLES = {role: headings.split() for role, headings in _HEADINGS.items()}
for _role, _states in (
    ("availability", "up ok work works working success available"),
    ("unavailability", "down fail fails failed failing failure outage loss unavailable"),
):
    ROLES[_role] += [
        form.format(chance=chance, state=state)
        for form in ("{chance}{state}", "{chance}of{state}", "{state}{chance}")
        for chance in ("p", "pr", "prob", "probability", "chance")
        for state in _states.split()
    ]
KNOWN = frozenset(word for words in ROLES.values() for word in words)
# What stands above a column of names in a table that has no ends.
NAMES = ("name", "node", "site", "event", "basicevent", "variable", *ROLES["id"], *ROLES["risks"])
# What stands above a column that only labels or counts the rows.
CORNERS = (*ROLES["id"], "vector", "no", "nr", "number", "index", "row", "linkno", "arcno", "")

_SECONDS = {
    word: Fraction(str(size))
    for words, size in {
        "ns": "1e-9",
        "us µs μs usec microsecond": "1e-6",
        "ms msec millisecond": "1e-3",
        "s sec second": 1,
        "min mins minute": 60,
        "h hr hrs hour": 3600,
        "d day": 86400,
        "week": 7 * 86400,
        "y yr yrs year a annum": 8760 * 3600,
    }.items()
    for stem in words.split()
    for word in (stem, f"{stem}s" if len(stem) > 2 else stem)
}
_SHARES = dict.fromkeys(("", "-", "1", "0-1", "fraction", "pu", "p", "q", "a"), Fraction(1))
_SHARES |= dict.fromkeys(("%", "percent", "per cent", "pct", "percentage"), Fraction(1, 100))
_SHARES |= {"‰": Fraction(1, 1000), "ppm": Fraction(1, 10**6)}
_SCALED = re.compile(r"([kKMGT]?)(bps|b/s|bit/s|bits/s|W|VA)|([kmgt]?)(bps|bit/s|w|va)")
_BARE_UNIT = "|".join(
    [r"[kmgt]?(?:bps|bit/s)|[kmgt](?:b/s|w|va)|eur|usd|gbp|percent|pct|ppm"]
    + [word for word in _SECONDS if word not in ("a", "d", "y", "day", "week", "year")]
)
_QUALIFIER = re.compile(
    r"\(([^()]*)\)|\[([^\[\]]*)\]|(?:\bin |/)?([%‰])"
    rf"|[ _/,](?:in[ _])?((?:{_BARE_UNIT})(?:(?:[ _]per[ _]|/)\w+)?)$"
    r"|[ _]?(/.+|(?<=[ _])per[ _].+)$",
    re.IGNORECASE,
)
_LEVEL = re.compile(
    r"(?:p|pr|prob|probability|state|level|cap|capacity)?[ _(\[]*"
    r"(?:(?:x|c|capacity) ?(?:=|(?P<tail>>=|≥)) ?)?"
    r"(?P<level>\d+(?:\.\d+|,\d\d?|/[1-9]\d*)?)[)\]]?(?: ?[(\[]?(?P<unit>%|percent)[)\]]?)?",
    re.ASCII,
)
_NUMERIC = re.compile(r"[+-]?[.,]?\d[\d.,/ ]*(?:[eE][+-]?\d+)?\s*%?")


def looks_numeric(text: str) -> bool:
    """Whether a cell is a number in some notation, and so not a heading."""
    return bool(_NUMERIC.fullmatch(text[:100]))


def is_counting(cells: Sequence[str], starts: Iterable[int] = (0, 1)) -> bool:
    """Whether the cells are 0, 1, 2, ... or 1, 2, 3, ..."""
    return bool(cells) and any(all(c == str(n) for n, c in enumerate(cells, s)) for s in starts)


def folded(text: str) -> str:
    return re.sub(r"[\W_]", "", text[:200].casefold())


class Heading(NamedTuple):
    """`Lead time (ms)` has the word `leadtime` and the unit `ms`. `P(X=2.5)` has a level."""

    word: str
    unit: str = ""
    level: Fraction | None = None


@lru_cache(maxsize=1024)
def read_heading(text: str) -> Heading:
    text = unicodedata.normalize("NFKC", text[:200])
    if match := _LEVEL.fullmatch(text.casefold()):
        unit = ">=" if match["tail"] else match["unit"] or ""
        return Heading(folded(text), unit, rational(match["level"].replace(",", ".")))
    word = ""
    units = []
    done = 0
    for match in _QUALIFIER.finditer(text):
        word += folded(text[done : match.start()])
        done = match.end()
        said = next(filter(None, match.groups()), "").strip()
        # In P(fail) and cost per unit, it is a part of the name.
        if len(folded(said)) > 1 and word + folded(said) in KNOWN:
            word += folded(said)
        elif said != "-":
            units.append(said.removeprefix("in ").replace("_", " "))
    return Heading(word + folded(text[done:]), " ".join(dict.fromkeys(units)))


def is_unit(cell: str) -> bool:
    """Whether a cell could stand in a row of units."""
    return bool(re.fullmatch(r"[(\[].*[)\]]|[-%]?|(?i:units?)", cell))


def share_scale(unit: str) -> Fraction:
    """What turns a number in this unit into a probability: a year has 525,600 minutes."""
    part, whole = _divided(unit)
    if part in _SECONDS and whole in _SECONDS:
        return _SECONDS[part] / _SECONDS[whole]
    if unit.casefold() not in _SHARES:
        raise _not_understood(unit, "a probability, which may be in %, ppm, min/yr or h/yr")
    return _SHARES[unit.casefold()]


def check_unit(role: str, unit: str) -> None:
    """One word is a unit, and scales all the arcs alike. Anything else may say more."""
    part, whole = _divided(unit)
    allowed = {
        "capacity": whole in _SECONDS,
        "cost": whole not in (*_SECONDS, "km", "mile", "mi", "m", "month", "mo"),
    }
    is_ratio = "/" in unit or "per" in unit.casefold().split()
    is_plain = (
        re.fullmatch(r"(?![x*]?\d)[^\s%]*", part + whole) and part not in (*_SHARES, "rtt")
    ) or not part
    if not is_plain or (is_ratio and not allowed.get(role)):
        raise _not_understood(unit, f"a {role.replace('_', ' ')}")


def unit_ratio(unit: str, other: str) -> Fraction:
    """How many of the `other` unit make one of the first."""
    (kind, size), (other_kind, other_size) = _measure(unit), _measure(other)
    if kind != other_kind:
        raise InputError(
            f"the unit {quoted(unit)} cannot be converted to {quoted(other)}; use that one"
        )
    return size / other_size


def _measure(unit: str) -> tuple[str, Fraction]:
    if unit.casefold() in _SECONDS:
        return "time", _SECONDS[unit.casefold()]
    if match := _SCALED.fullmatch(unit):
        prefix, base = ((match[n] or match[n + 2] or "").casefold() for n in (1, 2))
        return "bit/s" if base[0] == "b" else base, Fraction(1000 ** " kmgt".index(prefix or " "))
    return unit, Fraction(1)


def _divided(unit: str) -> tuple[str, str]:
    part, _, whole = re.sub(r"\bper\b| a(?= )", "/", unit.casefold()).partition("/")
    return part.strip(), whole.strip()


def _not_understood(unit: str, what: str) -> InputError:
    return InputError(f"{quoted(unit)} is not understood as the unit of {what}")
