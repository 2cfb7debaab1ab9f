"""The moves of a sweep over cut values. `python.cut_values` explains the sweep."""

from __future__ import annotations

from typing import NamedTuple

from exactrel.engine.adjacency import Amounts
from exactrel.model.sparse import Indices


class CutMove(NamedTuple):
    """Deciding one element, whose capacity is one of `levels`.

    The table is repeated for each way to place the nodes that enter, and entry i of that goes to
    entry `targets[i]` of a table twice the new size. Its second half is for the cuts that cross
    the element.

    A row of `relaxations` is (stride, sides, to, from, added): on the axis with that stride and
    that many sides, an entry at side `to` need be no more than that at `from`, plus `added`.

    `to_come` has each new entry's least cut through the later elements: in its first row at their
    lowest levels, and in its second at their top.
    """

    levels: Amounts
    targets: Indices
    relaxations: Amounts
    to_come: Amounts


class CutProblem(NamedTuple):
    """A flow below `least` fails, and one of `most` works. Any between is an end of the sweep."""

    moves: list[CutMove]
    least: int
    most: int
