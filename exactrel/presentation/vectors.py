"""Vectors as lines of text."""

from __future__ import annotations

from exactrel.model import Union
from exactrel.presentation.text import counted, printable
from exactrel.rationals import number_text


def vectors_text(union: Union) -> str:
    """A heading, then a line for each vector with the entries that ask something."""
    sign = ">=" if union.sense == "at-least" else "<="
    lines = [counted(len(union), "vector") + (f" for {union.question}" if union.question else "")]
    for vector in union.sparse():
        needs = (f"{union.components[i].id}{sign}{number_text(x)}" for i, x in vector.items())
        lines.append("  ".join(needs))
    return "".join(printable(line) + "\n" for line in lines)
