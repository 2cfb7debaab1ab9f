"""From elements in order to the moves of a sweep over cut values.

A table has an axis for each node on the frontier, with the first changing fastest. Along it the
node is on the source's side of the cut, on the sink's side or, if it can fail, in the cut itself.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import permutations
from typing import NamedTuple, TypeAlias

import numpy as np

from exactrel.engine.cut_moves import CutMove
from exactrel.engine.polling import Check
from exactrel.frontends.split_flow.capacities import Capacities
from exactrel.frontends.split_flow.elements import Element
from exactrel.model.sparse import Indices

_NEAR, _FAR, _IN_CUT = 0, 1, 2

_Sides: TypeAlias = tuple[int, ...]


class Layout(NamedTuple):
    """The axes during a move, those of the element's two ends, and those that then leave."""

    axes: tuple[_Sides, ...]
    tail: int
    head: int
    is_two_way: bool
    leaving: tuple[int, ...]

    @property
    def staying(self) -> list[_Sides]:
        return [sides for axis, sides in enumerate(self.axes) if axis not in self.leaving]

    @property
    def entries(self) -> int:
        """Of the table during the move."""
        return _size(self.axes)

    @property
    def width(self) -> int:
        """The nodes that have more than one side after the move."""
        return sum(len(sides) > 1 for sides in self.staying)


def layouts(elements: Sequence[Element], capacities: Capacities) -> Iterator[Layout]:
    fixed = {capacities.graph.source: (_NEAR,), capacities.graph.sink: (_FAR,)}
    last_use = {node: place for place, each in enumerate(elements) for node in each[:2]}
    frontier: dict[int, _Sides] = {}
    for place, (tail, head, is_two_way, _) in enumerate(elements):
        for node in (tail, head):
            in_cut = (_IN_CUT,) if node in capacities.node_components else ()
            frontier.setdefault(node, fixed.get(node, (_NEAR, _FAR)) + in_cut)
        axis = {node: number for number, node in enumerate(frontier)}
        leaving = [node for node in frontier if last_use[node] == place]
        axes = tuple(frontier.values())
        yield Layout(
            axes, axis[tail], axis[head], is_two_way, tuple(map(axis.__getitem__, leaving))
        )
        for node in leaving:
            del frontier[node]


def cut_moves(
    elements: Sequence[tuple[Element, Layout, list[int]]], capacities: Capacities, check: Check
) -> list[CutMove]:
    """Each element comes with its layout and its levels. The moves are made from the last back."""
    most = capacities.demand
    targets_of = cache(_targets)
    # What each node's later links can carry away from it, and bring to it.
    onward: Counter[int] = Counter()
    inward: Counter[int] = Counter()
    to_come = capacities.amounts([[0], [0]])
    moves = []
    for place in reversed(range(len(elements))):
        check()
        element, layout, levels = elements[place]
        relaxations = [
            row
            for node, axis in {element.tail: layout.tail, element.head: layout.head}.items()
            for row in _relaxations(layout, axis, (onward[node], inward[node], 0))
            if row[-1] < most
        ]
        ladder = capacities.amounts(levels)
        targets = targets_of(layout)
        moves.append(CutMove(ladder, targets, capacities.amounts(relaxations), to_come))

        crossing = np.minimum(to_come + ladder[[[0], [-1]]], most)
        entries = _size(elements[place - 1][1].staying) if place else 1
        to_come = np.hstack([to_come, crossing]).take(targets, 1).reshape(2, -1, entries).min(1)
        if element.tail != element.head:
            for tail, head in element.ways():
                onward[tail] += levels[-1]
                inward[head] += levels[-1]
    return moves[::-1]


def _size(axes: Sequence[_Sides]) -> int:
    return math.prod(map(len, axes))


def _targets(layout: Layout) -> Indices:
    axes = layout.axes
    entries = np.arange(layout.entries, dtype=np.int32)
    tail, head = (
        np.array(axes[axis])[entries // _size(axes[:axis]) % len(axes[axis])]
        for axis in (layout.tail, layout.head)
    )
    crosses = (tail == _NEAR) & (head == _FAR)
    if layout.tail == layout.head:
        crosses = tail == _IN_CUT
    if layout.is_two_way:
        crosses |= (tail == _FAR) & (head == _NEAR)
    for axis in reversed(layout.leaving):
        stride = _size(axes[:axis])
        entries = entries // (stride * len(axes[axis])) * stride + entries % stride
    entries[crosses] += _size(layout.staying)
    return entries


def _relaxations(
    layout: Layout, axis: int, costs: tuple[int, int, int]
) -> Iterator[tuple[int, ...]]:
    """`costs` has the most that moving the node to each side can add to the cut to come."""
    if axis not in layout.leaving:
        sides = layout.axes[axis]
        stride = _size(layout.staying[: axis - sum(gone < axis for gone in layout.leaving)])
        for lowered, other in permutations(range(len(sides)), 2):
            yield stride, len(sides), lowered, other, costs[sides[other]]
