"""What the user is told about a table: what it lacks, what was ignored, what looks like a slip."""

from __future__ import annotations

import difflib

from exactrel.errors import InputError, note, quoted
from exactrel.formats.source import Source
from exactrel.formats.spellings import note_similar_names
from exactrel.formats.tables.header import ROLES, Header, folded
from exactrel.formats.tables.risks import how_to_use_risks
from exactrel.formats.tables.rows import Row
from exactrel.formats.tables.table import Table
from exactrel.formats.wording import import_command
from exactrel.model import Network
from exactrel.spelling import option
from exactrel.text.words import counted, listed

_DEFAULTS = {"lead_time": "every lead time is 0", "cost": "every cost is 0"}


def no_header(source: Source) -> InputError:
    ends = option("columns", {"from": "HEADING", "to": "HEADING"})
    if source.frame is not None:
        return InputError(
            "it has no columns 'from' and 'to'.\n"
            f"For a table, rename yours, or name them with {ends}.\n"
            f"For a matrix of vectors, add {option('probabilities', ...)}.\n"
            f"For sets of names, add {option('sets', True)} and {option('probabilities', ...)}."
        )
    chances = option("probabilities", "FILE")
    return InputError(
        "no row has the headings 'from' and 'to'.\n"
        f"For a table, add them, or name yours with {ends}.\n"
        f"For a matrix of vectors, give the state probabilities with {chances}.\n"
        f"For sets of names, add {option('sets', True)} and {option('probabilities', ...)}.\n"
        f"For an edge list, run with your own figures:\n  {import_command(source.file)}"
    )


def no_probabilities(source: Source, header: Header) -> InputError:
    headings = listed([quoted(heading) for heading in header.row.filled])
    return InputError(
        f"row {header.row.number}: none of the columns {headings} gives probabilities; "
        "add 'availability', or 'capacity' and 'probability', or 'p0', 'p1', ...; "
        f"or name yours with {option('columns', {'availability': 'HEADING'})}; "
        f"or run with your own figures:\n  {import_command(source.file)}"
    )


def one_row_each(header: Header) -> InputError:
    index = header.roles["probability"]
    choice = option("columns", {"availability": header.row.cell(index)})
    return InputError(
        f"{header.place(index)}: each arc has one row, so its probabilities do not sum to 1; "
        f"add rows for the other levels, or for up-or-down links add {choice}"
    )


def note_synonyms(header: Header) -> None:
    """A column named `Time` or `Price` changes the answer, and may have meant something else."""
    readings = [
        f"{header.place(index)} as {role.replace('_', ' ')}"
        for role, index in header.roles.items()
        if role in (*_DEFAULTS, "capacity") and ROLES[role][0] not in folded(header.row.cell(index))
    ]
    if readings:
        note(f"read {', '.join(readings)}")


def note_ignored_rows(table: Table) -> None:
    if places := [f"{row.number} ({quoted(row.filled[0])})" for row in table.asides]:
        note(f"ignored rows that are not arcs: {listed(places, 4)}")


def note_ignored_columns(table: Table) -> None:
    header = table.header
    filled = {index for row in table.rows for index, cell in enumerate(row.cells) if cell}
    ignored = sorted(filled - header.used)
    if not ignored:
        return
    headings = [header.row.cell(index) for index in ignored]
    names = [header.place(index).removeprefix("column ") for index in ignored]
    parts = [f"ignored {'column' if len(names) == 1 else 'columns'} {listed(names, 30)}"]
    parts += [default for role, default in _DEFAULTS.items() if role not in header.roles]
    for role in (*_DEFAULTS, "directed", *(() if header.levels else ("capacity",))):
        if role not in header.roles and (heading := _nearest(role, headings[:30])):
            parts.append(f"to use {quoted(heading)}, add {option('columns', {role: heading})}")
    if "risks" not in header.roles and any(folded(each) in ROLES["risks"] for each in headings):
        parts.append(how_to_use_risks())
    note("; ".join(parts))


def _nearest(role: str, headings: list[str]) -> str | None:
    by_folded = {folded(heading): heading for heading in headings}
    usual = ROLES[role][0]
    near = [name for name in by_folded if usual in name]
    near += difflib.get_close_matches(usual, by_folded, n=1, cutoff=0.7)
    return by_folded[near[0]] if near else None


def note_blanks(header: Header, role: str, rows: list[Row], default: int) -> None:
    if rows:
        numbers = listed([str(row.number) for row in rows])
        note(
            f"{header.place(header.roles[role])} is empty in {counted(len(rows), 'row')} "
            f"({numbers}), and was read as {default}"
        )


def note_likely_slips(network: Network) -> None:
    """Two spellings of one node cut the network; a link listed both ways counts twice."""
    note_similar_names(network)
    if dead := [arc.id for arc in network.arcs if not arc.capacity.levels[-1]]:
        note(f"these arcs can carry nothing: {listed(dead)}")
    two_way = {(arc.start, arc.end): arc for arc in network.arcs if not arc.directed}
    for (start, end), arc in two_way.items():
        if start != end and (end, start) in two_way:
            note(
                f"{arc.id} and {two_way[end, start].id} are parallel two-way arcs; "
                f"if each row is one direction, add {option('directed', True)}"
            )
            break
