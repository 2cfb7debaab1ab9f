"""A network from a table in the wide, long or up-or-down layout."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

from exactrel.errors import InputError, at, note, quoted
from exactrel.formats.capacities import Capacities
from exactrel.formats.limits import ARCS
from exactrel.formats.source import Source
from exactrel.formats.tables import remarks
from exactrel.formats.tables.cells import Cells
from exactrel.formats.tables.header import NAMES, Header
from exactrel.formats.tables.risks import Strikes, risks_of
from exactrel.formats.tables.rows import Row
from exactrel.formats.tables.table import Table, find_table
from exactrel.model import Arc, Network, Risk
from exactrel.model.rationals import number_text, probability
from exactrel.spelling import option
from exactrel.text.words import listed

_FindStrikes: TypeAlias = Callable[[Source, Header], Strikes | None]

_AMOUNTS = ("lead_time", "cost", "capacity")
_SHARES = ("probability", "availability", "unavailability")
_IMPOSSIBLE = ("", "-", "\N{EN DASH}", "\N{EM DASH}")


@dataclass
class _Draft:
    """An arc as its rows have described it so far."""

    row: Row
    fields: dict[str, Any]
    chances: dict[Fraction, Fraction] = field(default_factory=dict)
    # Near enough to tell when a long table's arc is complete.
    total: float = 0.0


class TableParts(NamedTuple):
    """`unused_risks` have a probability, and no arc."""

    arcs: list[Arc]
    risks: list[Risk]
    unused_risks: list[str]


def read_table(source: Source, find_strikes: _FindStrikes) -> Network:
    """`find_strikes` gives the probabilities of any shared risks."""
    arcs, risks, unused_risks = read_table_parts(source, find_strikes, "a")
    if unused_risks:
        note(f"no arc is under these risks: {listed(unused_risks)}")
    network = Network(arcs, risks=risks)
    remarks.note_likely_slips(network)
    return network


def read_table_parts(source: Source, find_strikes: _FindStrikes, prefix: str) -> TableParts:
    """An arc without an id gets `prefix` and its place in the table."""
    table = find_table(source)
    if table is None:
        raise remarks.no_header(source)
    if not table.header.has_probabilities:
        raise remarks.no_probabilities(source, table.header)
    if not table.rows:
        raise InputError(f"row {table.header.row.number}: no arcs follow the header; add some")
    _settle_layout(table.header)
    strikes = find_strikes(source, table.header)
    remarks.note_ignored_rows(table)
    remarks.note_synonyms(table.header)
    remarks.note_ignored_columns(table)
    reader = _ArcReader(table, source)
    arcs = reader.arcs(prefix)
    risks = [] if strikes is None else risks_of(reader.risk_cells, table.header, strikes)
    used = {risk.id for risk in risks}
    unused = [name for name in strikes if name not in used] if isinstance(strikes, dict) else []
    return TableParts(arcs, risks, unused)


def _settle_layout(header: Header) -> None:
    """Leave only the roles of one layout."""
    roles = header.roles
    if header.levels:
        for role, index in list(roles.items()):
            if role == "capacity" or index in header.levels.values():
                del roles[role]
    elif "capacity" not in roles and roles.keys() & _SHARES == {"probability"}:
        roles["availability"] = roles.pop("probability")
    if "availability" in roles:
        roles.pop("unavailability", None)
    rivals = [role for role in _SHARES if role in roles]
    columns = [roles[role] for role in rivals] + list(header.levels.values())[:1]
    if len(columns) > 1:
        raise InputError(
            f"row {header.row.number}: {header.place(columns[0])} and {header.place(columns[1])} "
            "both give probabilities; remove one, or ignore the first with "
            + option("columns", {rivals[0]: ""})
        )


class _ArcReader:
    def __init__(self, table: Table, source: Source) -> None:
        self.risk_cells: dict[str, tuple[Row, str]] = {}
        self._table = table
        self._roles = table.header.roles
        self._levels = table.header.levels
        self._directed = source.options.get("directed", False)
        self._capacities = Capacities(source.options.get("normalize", False))
        amounts = [self._roles[role] for role in _AMOUNTS if role in self._roles]
        shares = [self._roles[role] for role in _SHARES if role in self._roles]
        shares += self._levels.values()
        self._cells = Cells(table, amounts, shares, source.options.get("decimal"))

    def arcs(self, prefix: str) -> list[Arc]:
        if self._levels:
            drafts = list(self._wide())
        else:
            drafts = self._long() if "probability" in self._roles else list(self._up_or_down())
        ids = _ids(drafts, prefix)
        arcs = [self._arc(draft, name) for draft, name in zip(drafts, ids, strict=True)]
        for role in ("lead_time", "cost"):
            if role in self._roles:
                blank = [draft.row for draft in drafts if role not in draft.fields]
                remarks.note_blanks(self._table.header, role, blank, default=0)
        self._cells.numbers.report()
        self._capacities.report()
        return arcs

    def _wide(self) -> Iterator[_Draft]:
        for row in self._table.rows:
            chances = {
                level: self._cells.share(row, index)
                for level, index in self._levels.items()
                if row.cell(index) not in _IMPOSSIBLE
            }
            yield _Draft(row, self._fields(row), chances)

    def _up_or_down(self) -> Iterator[_Draft]:
        role = "availability" if "availability" in self._roles else "unavailability"
        index = self._roles[role]
        capacity = self._roles.get("capacity")
        blank = []
        for row in self._table.rows:
            share = self._cells.numbers.availability(self._cells.share(row, index))
            with at(self._cells.place(row, index)):
                share = probability(share, role)
                up = share if role == "availability" else 1 - share
                if self._cells.is_bare_percentage(row, index) and 0 < up <= Fraction(1, 100):
                    raise InputError(
                        f"{quoted(row.cell(index))} could be a probability or a percentage; "
                        "put the % sign in the cells, or take it out of the heading"
                    )
            level = Fraction(1)
            if capacity is not None and row.cell(capacity):
                level = self._cells.amount(row, capacity)
            elif capacity is not None:
                blank.append(row)
            chances = {Fraction(0): 1 - up, level: up} if level else {level: Fraction(1)}
            yield _Draft(row, self._fields(row), chances)
        remarks.note_blanks(self._table.header, "capacity", blank, default=1)

    def _long(self) -> list[_Draft]:
        """A row adds a level to the arc with its id, else with its ends, else to the one above."""
        drafts: list[_Draft] = []
        latest: dict[object, _Draft] = {}
        for row in self._table.rows:
            fields = self._fields(row)
            level = self._cells.amount(row, self._roles["capacity"])
            chance = self._cells.share(row, self._roles["probability"])
            ends = fields.get("from"), fields.get("to")
            key = fields.get("id") or (ends if any(ends) else None)
            draft = latest.get(key)
            is_parallel = key == ends and draft is not None and _is_complete(draft, level, chance)
            if draft is None or is_parallel:
                draft = _Draft(row, fields)
                drafts.append(draft)
                ARCS.check(len(drafts))
            latest[key] = draft
            latest[None] = draft
            if all(ends):
                latest[ends] = draft
            self._extend(draft, row, fields, level, chance)
        if len(drafts) == len(self._table.rows) and any(0 < draft.total < 1 for draft in drafts):
            raise remarks.one_row_each(self._table.header)
        return drafts

    def _extend(
        self, draft: _Draft, row: Row, fields: dict[str, Any], level: Fraction, chance: Fraction
    ) -> None:
        for role, value in fields.items():
            if draft.fields.setdefault(role, value) != value:
                raise InputError(
                    f"{self._cells.place(row, self._roles[role])}: it differs from the same "
                    f"arc's in row {draft.row.number}; make them agree, or give each arc its own id"
                )
        if level in draft.chances:
            raise InputError(
                f"row {row.number}: the arc of row {draft.row.number} already has the capacity "
                f"{number_text(level)}; keep one, or give each arc its own id"
            )
        draft.chances[level] = chance
        draft.total += float(chance) if 0 < chance <= 1 else 0

    def _fields(self, row: Row) -> dict[str, Any]:
        """What the row says of its arc, apart from the capacity."""
        cells = self._cells
        readers = {
            **dict.fromkeys((*NAMES, "risks"), cells.name),
            **dict.fromkeys(("lead_time", "cost"), cells.amount),
            "directed": cells.is_one_way,
        }
        return {
            role: readers[role](row, index)
            for role, index in self._roles.items()
            if role in readers and row.cell(index)
        }

    def _arc(self, draft: _Draft, name: str) -> Arc:
        fields = draft.fields
        for end in ("from", "to"):
            if end not in fields:
                place = self._cells.place(draft.row, self._roles[end])
                raise InputError(f"{place}: the cell is empty; name the node")
        with at(f"row {draft.row.number}, arc {name}"):
            shares = self._cells.numbers.shares(list(draft.chances.values()))
            capacity = self._capacities.read(dict(zip(draft.chances, shares, strict=True)), name)
        if "risks" in fields:
            self.risk_cells[name] = draft.row, fields["risks"]
        timing = fields.get("lead_time", 0), fields.get("cost", 0)
        one_way = fields.get("directed", self._directed)
        with at(f"row {draft.row.number}"):
            return Arc(name, fields["from"], fields["to"], capacity, *timing, one_way)


def _is_complete(draft: _Draft, level: Fraction, chance: Fraction) -> bool:
    """Whether a further row with the same ends must belong to a parallel arc."""
    return draft.total > 0.99 and (level in draft.chances or chance > 1.01 - draft.total)


def _ids(drafts: list[_Draft], prefix: str) -> Iterator[str]:
    rows: dict[str, int] = {}
    for number, draft in enumerate(drafts, 1):
        name = draft.fields.get("id", f"{prefix}{number}")
        if rows.setdefault(name, draft.row.number) != draft.row.number:
            raise InputError(
                f"row {draft.row.number}: duplicate arc id {quoted(name)}, also in row "
                f"{rows[name]}; give each arc its own, or number them afresh with "
                + option("columns", {"id": ""})
            )
        yield name
