"""Vectors as lines of text, or as CSV. Both come in pieces, so that no long list is held whole."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import cache
from itertools import count

from exactrel.model import Union
from exactrel.model.distribution import ranked_levels
from exactrel.model.union import sparse_form
from exactrel.tables.headings import looks_numeric
from exactrel.text.csv_cells import csv_text
from exactrel.text.rationals import number_text
from exactrel.text.tables import printable
from exactrel.text.words import counted

_PIECE = 1 << 16  # Characters.


def vectors_text(union: Union) -> Iterator[str]:
    """A heading, then a line for each vector with the entries that ask something."""
    sign = ">=" if union.sense == "at-least" else "<="
    about = f" for {union.question}" if union.question else f": {union.name}" if union.name else ""
    yield printable(counted(len(union), "vector") + about) + "\n"
    needs = [
        [printable(f"{part.id}{sign}{number_text(x)}") for x in ranked_levels(part, union.sense)]
        for part in union.components
    ]
    rows = sparse_form(union).vectors.rows()
    lines = ("  ".join([needs[index][rank] for index, rank in row]) for row in rows)
    yield from in_pieces(f"{line or 'any state'}\n" for line in lines)


def vectors_csv(union: Union) -> str:
    """Return a union's vectors as CSV text, a row for each under a header of component ids."""
    return "".join(csv_blocks([union]))


def csv_blocks(blocks: Iterable[Union]) -> Iterator[str]:
    """As `vectors_csv`, for a list that comes a block at a time."""
    numbers = count(1)
    for place, union in enumerate(blocks):
        # Without the sign, cuts would be read back as paths.
        header = [part.id + "<=" * (union.sense == "at-most") for part in union.components]
        lines = (",".join(row) + "\n" for row in level_rows(union, number_text))
        if any(looks_numeric(name) or name.startswith(("#", "%")) for name in header):
            # A first column of row numbers keeps it from passing as a vector or a comment.
            header = ["vector", *header]
            lines = (f"{next(numbers)},{line}" for line in lines)
        if not place:
            yield csv_text([header])
        yield from in_pieces(lines)


def level_rows(union: Union, as_text: Callable[[Fraction], str]) -> Iterator[list[str]]:
    """The rows of `Union.vectors` as text, one at a time."""
    ladders = [ranked_levels(component, union.sense) for component in union.components]
    text_of = cache(as_text)
    is_at_most = union.sense == "at-most"
    blank = [text_of(ladder[0] if is_at_most else Fraction(0)) for ladder in ladders]
    texts = [list(map(text_of, ladder)) for ladder in ladders]
    for entries in sparse_form(union).vectors.rows():
        row = blank.copy()
        for index, rank in entries:
            row[index] = texts[index][rank]
        yield row


def in_pieces(lines: Iterable[str]) -> Iterator[str]:
    """Short lines joined, as each write has a fixed cost."""
    waiting: list[str] = []
    size = 0
    for line in lines:
        waiting.append(line)
        size += len(line)
        if size > _PIECE:
            yield "".join(waiting)
            waiting = []
            size = 0
    yield "".join(waiting)
