"""Which row is the header, and which of its columns holds what."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from exactrel.errors import InputError, at, quoted, unknown
from exactrel.formats.limits import LEVELS
from exactrel.formats.tables.rows import MergedText, Row
from exactrel.model.headings import ID_HEADINGS, LEVEL_HEADING
from exactrel.model.headings import folded as folded
from exactrel.model.headings import heading_level as heading_level
from exactrel.spelling import option

# Under these headings, yes means the opposite of directed.
TWO_WAY_HEADINGS = ("undirected", "twoway", "bidirectional")
# Each role's headings, as `folded` spells them. The first outranks the others.
_HEADINGS = {
    "id": ID_HEADINGS,
    "from": "from source src start origin tail fromnode sourcenode startnode nodefrom fromnodeid "
    "fromid sourceid frombus node1 nodea sitea aend endpoint1 u i von",
    "to": "to target dst dest destination end sink head tonode targetnode endnode nodeto tonodeid "
    "destinationnode toid targetid tobus node2 nodeb siteb bend zend endpoint2 v j nach",
    "lead_time": "leadtime leadtimes lead time delay latency transittime traveltime duration",
    "cost": "cost costs unitcost costperunit transmissioncost price kosten",
    "capacity": "capacity capacities cap level capacitylevel state bandwidth maxcapacity kapazität",
    "probability": "probability probabilities prob pr p stateprobability wahrscheinlichkeit",
    "availability": "availability avail reliability uptime pup verfügbarkeit",
    "unavailability": "unavailability unreliability failureprobability probabilityoffailure pfail",
    "directed": " ".join(("directed", "oneway", *TWO_WAY_HEADINGS)),
    "risks": "risks risk sharedrisks sharedrisk riskgroups riskgroup srlgs srlg",
}
ROLES = {role: headings.split() for role, headings in _HEADINGS.items()}
NAMES = ("id", "from", "to")


@dataclass
class Header:
    """`roles` and `levels` give the column of each role, and of each level of a wide table."""

    row: Row
    roles: dict[str, int] = field(default_factory=dict)
    levels: dict[Fraction, int] = field(default_factory=dict)

    def place(self, index: int) -> str:
        return f"column {quoted(self.row.cell(index)) if self.row.cell(index) else index + 1}"

    def ends(self, row: Row) -> tuple[str, str]:
        return row.cell(self.roles["from"]), row.cell(self.roles["to"])

    @property
    def used(self) -> set[int]:
        return {*self.roles.values(), *self.levels.values()}

    @property
    def is_long(self) -> bool:
        return {"capacity", "probability"} <= self.roles.keys() and not self.levels

    @property
    def has_probabilities(self) -> bool:
        return bool(
            self.levels or {"probability", "availability", "unavailability"} & {*self.roles}
        )


def is_header(row: Row, chosen: Mapping[str, str]) -> bool:
    """Whether the row names both ends of an arc."""
    return all(_candidates(row, end, chosen) for end in ("from", "to"))


def with_levels_below(row: Row, below: Row, chosen: Mapping[str, str]) -> Row | None:
    """One header from two rows, if a heading spans levels: `Probability` above `0, 1, 2`."""
    own = ((i, cell) for i, cell in enumerate(below.cells) if not isinstance(cell, MergedText))
    levels = {i: heading_level(cell) for i, cell in own if cell}
    if len(levels) < 2 or None in levels.values() or sum(bool(row.cell(i)) for i in levels) > 1:
        return None
    sign = " %" if any("%" in row.cell(index) for index in levels) else ""
    width = max(len(row.cells), len(below.cells))
    cells = [below.cells[i] + sign if i in levels else row.cell(i) for i in range(width)]
    return Row(row.number, cells) if is_header(Row(row.number, cells), chosen) else None


def read_header(row: Row, chosen: Mapping[str, str]) -> Header:
    """`chosen` maps roles to the headings that the user named for them."""
    header = Header(row)
    for role in chosen:
        if role not in ROLES:
            raise unknown(f"role in {option('columns')}", role, ROLES)
    with at(f"row {row.number}"):
        LEVELS.check(sum(bool(LEVEL_HEADING.fullmatch(c[:200].casefold())) for c in row.cells))
        for role in sorted(ROLES, key=lambda role: role not in chosen):
            free = [i for i in _candidates(row, role, chosen) if i not in header.roles.values()]
            if role == "risks" and role not in chosen:
                continue  # It may hold anything, unless there are probabilities to go with it.
            if free:
                header.roles[role] = _best(row, role, free)
            elif chosen.get(role) or role in ("from", "to"):
                raise unknown("column", chosen.get(role) or role, row.filled)
        _find_levels(header)
    return header


def risks_column(header: Header) -> int | None:
    """The column that the user named for the risks, or else one with such a heading."""
    if "risks" in header.roles:
        return header.roles["risks"]
    free = [index for index in _candidates(header.row, "risks", {}) if index not in header.used]
    return _best(header.row, "risks", free) if free else None


def _candidates(row: Row, role: str, chosen: Mapping[str, str]) -> list[int]:
    if role not in chosen:
        usual = set(ROLES[role])
        if role == "capacity" and not _candidates(row, "probability", chosen):
            usual -= {"state", "level"}  # Outside a long table: a region, or a voltage.
        named = (i for i, heading in enumerate(row.cells) if folded(heading) in usual)
        return [i for i in named if heading_level(row.cells[i]) is None]  # P(0) folds to p.
    wanted = chosen[role].strip()
    exact = [i for i, heading in enumerate(row.cells) if heading == wanted]
    alike = [i for i, heading in enumerate(row.cells) if folded(heading) == folded(wanted) != ""]
    return (exact or alike) if wanted else []


def _best(row: Row, role: str, columns: list[int]) -> int:
    def rank(index: int) -> int:
        heading = folded(row.cells[index])
        return ROLES[role].index(heading) if heading in ROLES[role] else 0

    best, *others = sorted(columns, key=rank)
    # Guessing between two columns of numbers could change the answer; between names it shows.
    if others and (rank(best) == rank(others[0]) or (rank(best) and role not in NAMES)):
        first, second = (f"{index + 1} ({quoted(row.cells[index])})" for index in (best, others[0]))
        raise InputError(
            f"columns {first} and {second} could both be {role!r}; "
            f"rename one, or choose with {option('columns', {role: 'HEADING'})}"
        )
    return best


def _find_levels(header: Header) -> None:
    """Columns headed p0, P(1), ...; or 0, 1, ... if nothing else holds probabilities."""
    headings = header.row.cells
    levels = {
        i: level for i, cell in enumerate(headings) if (level := heading_level(cell)) is not None
    }
    named = [index for index in levels if headings[index].startswith(("p", "P"))]
    for index in named or ([] if header.has_probabilities else list(levels)):
        if header.levels.setdefault(levels[index], index) != index:
            raise InputError(f"{header.place(index)} repeats a capacity level; keep one column")
