"""Vectors as lines of text, or as CSV."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from exactrel.model import Union
from exactrel.model.headings import looks_numeric
from exactrel.model.rationals import number_text
from exactrel.text.csv_cells import csv_text
from exactrel.text.tables import printable
from exactrel.text.words import counted


def vectors_text(union: Union) -> str:
    """A heading, then a line for each vector with the entries that ask something."""
    sign = ">=" if union.sense == "at-least" else "<="
    about = f" for {union.question}" if union.question else f": {union.name}" if union.name else ""
    lines = [counted(len(union), "vector") + about]
    for vector in union.sparse():
        needs = (f"{union.components[i].id}{sign}{number_text(x)}" for i, x in vector.items())
        lines.append("  ".join(needs) or "any state")
    return "".join(printable(line) + "\n" for line in lines)


def vectors_csv(union: Union) -> str:
    """Return a union's vectors as CSV text, a row for each under a header of component ids."""
    return "".join(csv_blocks([union]))


def csv_blocks(blocks: Iterable[Union]) -> Iterator[str]:
    """As `vectors_csv`, for a list that comes a block at a time."""
    written = 0
    for number, union in enumerate(blocks):
        header = [component.id for component in union.components]
        vectors = union.vectors
        rows = vectors.tolist()
        if vectors.dtype == object:
            rows = [[number_text(level) for level in row] for row in rows]
        if any(looks_numeric(name) or name.startswith(("#", "%")) for name in header):
            # A first column of row numbers keeps it from passing as a vector or a comment.
            header = ["vector", *header]
            rows = [[n, *row] for n, row in enumerate(rows, written + 1)]
        written += len(rows)
        yield csv_text(rows if number else [header, *rows])
