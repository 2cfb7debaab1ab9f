"""What a sweep over cut values takes. `python.cut_values` explains the sweep."""

from __future__ import annotations

from typing import NamedTuple

# Where a cut puts a node: with the source, with the sink or, if it can fail, in the cut itself.
NEAR, FAR, IN_CUT = 0, 1, 2


class CutElement(NamedTuple):
    """A link or, with itself at both ends, a node. Its capacity is one of the rising `levels`."""

    tail: int
    head: int
    is_two_way: bool
    levels: list[int]


class CutProblem(NamedTuple):
    """The elements in the order of the sweep, and the sides that each node may take.

    A node's own element comes before its links. A flow below `least` fails, and one of `most`
    works. Any between is an undecided end of the sweep. No level is above `most`.
    """

    elements: list[CutElement]
    sides: list[tuple[int, ...]]
    least: int
    most: int
