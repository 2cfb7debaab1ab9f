"""A union from a file of sets of names, and the probabilities of those names."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable

import numpy as np

from exactrel.errors import InputError, note, quoted, unknown
from exactrel.formats.limits import ARCS, ROWS
from exactrel.formats.matrix_shape import workbook_rows
from exactrel.formats.sets.chances import Chances
from exactrel.formats.sets.frame_sets import read_frame_sets
from exactrel.formats.sets.lines import NamedSets, read_lines, unquoted
from exactrel.formats.source import Format, Source
from exactrel.formats.spellings import note_similar
from exactrel.model import Component, Union
from exactrel.model.names import as_name
from exactrel.model.ranks import Sets
from exactrel.model.union import union_of_sets
from exactrel.spelling import option
from exactrel.text.words import listed

_NEGATED = re.compile(r"(?:[-!~/\N{NOT SIGN}\N{MINUS SIGN}].*|[^']+'|(?i:not))")
# Operators, labels, comments, stray quotes and a column of probabilities.
_NO_NAME = re.compile(r"(?i:and|or)|\W+|[#%'\"].*|.*[=\"].*|.*[:.]|0\.\d+|[\d.]+[eE]-\d+")


def read_sets(source: Source, chances: Chances) -> Union:
    source.ignore("directed", "columns")
    table = chances if isinstance(chances, dict) else None
    names, sets = _names_and_sets(source, table)
    if not names:
        raise InputError("it holds no sets; put the names of each on a line")
    if not isinstance(chances, dict):
        chances = dict.fromkeys(names, chances)
        ARCS.check(len(chances))
        _note_likely_slips(names, sets, can_have_title=source.frame is None)
    places = {name: place for place, name in enumerate(chances)}
    members = np.array([places[name] for name in names], np.int32)[sets.members]
    components = [Component(name, capacity) for name, capacity in chances.items()]
    return union_of_sets(components, Sets(sets.starts, members), source.options.get("sense"))


def _names_and_sets(source: Source, table: Collection[str] | None) -> tuple[list[str], Sets]:
    """The distinct names, and the sets as indices into them."""
    if source.frame is not None:
        source.ignore("sheet")
        rows = read_frame_sets(source.frame)
        return _names(rows.first_rows, rows.place_of, table), rows.sets
    lines = _named_sets(_text(source), table or ())

    def place_of(word: str) -> str:
        return f"line {lines.words.first_line_of(word)}"

    return _names(lines.written, place_of, table), lines.sets


def _text(source: Source) -> str:
    """A sheet's rows become lines with the same numbers."""
    if source.format is not Format.WORKBOOK:
        source.ignore("sheet")
        return source.text
    rows = workbook_rows(source, holds_probabilities=False)
    lines = {row.number: ",".join(row.filled).replace("\n", " ") for row in rows}
    last = max(lines, default=0)
    ROWS.check(last)
    return "\n".join(lines.get(number, "") for number in range(1, last + 1))


def _named_sets(text: str, table: Collection[str]) -> NamedSets:
    """Spaces are part of the names, if that gives only names that the table lists."""
    if any(" " in name for name in table):
        found = read_lines(text, spaces_separate=False)
        spaced = (as_name(word, "a name") for word in map(unquoted, found.written) if " " in word)
        if all(name in table for name in spaced):
            return found
    return read_lines(text, spaces_separate=True)


def _names(
    written: Iterable[str], place_of: Callable[[str], str], table: Collection[str] | None
) -> list[str]:
    names = []
    for word in written:
        try:
            names.append(_name(word, table))
        except InputError as error:
            raise InputError(f"{place_of(word)}: {error}") from None
    return names


def _name(word: str, table: Collection[str] | None) -> str:
    name = as_name(unquoted(word), "a name")
    if table is not None and name in table:
        return name
    if _NEGATED.fullmatch(name):
        raise InputError(
            f"{quoted(name)} is a negation, and only sets without one can be read; "
            "if it is a name, list it in a table of probabilities"
        )
    if table is not None:
        raise unknown("component", name, table)
    if _NO_NAME.fullmatch(name):
        raise InputError(
            f"{quoted(name)} does not look like a name; leave only the names on each line, "
            "or list it in a table of probabilities"
        )
    return name


def _note_likely_slips(names: list[str], sets: Sets, *, can_have_title: bool) -> None:
    """Without a table to check them against, any words pass as names."""
    note_similar(dict.fromkeys(names), "components")
    if "0" in names:
        note(f"0 was read as a name; for a matrix of levels, leave out {option('sets', True)}")
    first = sets.members[: sets.starts[1]]
    others = sets.members[sets.starts[1] :]
    # Names are numbered as they first appear, so the first set has the lowest.
    own = int(first.max()) + 1
    others_overlap = len(others) > len(names) - own
    if can_have_title and others_overlap and others.min() >= own:
        note(
            f"the first set ({listed(names[:own], 4)}) shares no name with the "
            "others; if it is a heading, start its line with #"
        )
