"""A union's probability by a decision diagram that takes the components in their given order.

It suits the cut sets of fault trees, on which conditioning does badly.
"""

from __future__ import annotations

import math
from fractions import Fraction
from functools import cache
from itertools import groupby, pairwise
from typing import TypeAlias

from exactrel.analyses.reference.coding import Coding, OutOfReach, Steps

# A component's field, and the node that follows when it meets none of its asks, one, two and so on.
_Node: TypeAlias = tuple[int, tuple[int, ...]]
_NEVER = 0
_ALWAYS = 1
_STEPS_PER_JOIN = 25


def by_diagram(coding: Coding, steps: Steps) -> Fraction:
    """The probability that some vector is met."""
    diagram = _Diagram(steps)
    words = []
    for vector in coding.vectors:
        steps.take(15 * vector.bit_count())
        words.append([(field, vector & field) for field in coding.fields(vector)][::-1])
    try:
        root = diagram.union(sorted(words), 0)
    except RecursionError:
        raise OutOfReach from None
    weights = {field: _weights(coding, field) for field in coding.denominators}
    scale = math.prod(coding.denominators.values())
    values = [0, scale]
    for field, children in diagram.nodes[2:]:
        steps.take(_STEPS_PER_JOIN)
        total = sum(map(int.__mul__, weights[field], map(values.__getitem__, children)))
        values.append(total // coding.denominators[field])
    return Fraction(values[root], scale)


def _weights(coding: Coding, field: int) -> list[int]:
    """The numerators of the chances that a component meets none of its asks, one, two and so on."""
    lowest = field & -field
    asks = [(lowest << filled + 1) - lowest for filled in range(field.bit_count())]
    met = [coding.denominators[field], *map(coding.numerators.__getitem__, asks), 0]
    return [more - fewer for more, fewer in pairwise(met)]


class _Diagram:
    def __init__(self, steps: Steps) -> None:
        self.nodes: list[_Node] = [(0, ()), (0, ())]
        self._numbers: dict[_Node, int] = {}
        self._steps = steps
        self._join = cache(self._join_afresh)

    def union(self, words: list[list[tuple[int, int]]], depth: int) -> int:
        """The node for sorted lists of fields and asks, which agree in their first `depth`."""
        if words and len(words[0]) == depth:
            return _ALWAYS
        whole = _NEVER
        for (field, ask), same in groupby(reversed(words), lambda word: word[depth]):
            rest = self.union(list(same)[::-1], depth + 1)
            missed = ask.bit_count()
            children = (_NEVER,) * missed + (rest,) * (field.bit_count() + 1 - missed)
            whole = self._either(whole, self._node(field, children))
        return whole

    def _either(self, first: int, second: int) -> int:
        if first > second:
            first, second = second, first
        if first in (_NEVER, second):
            return second
        return _ALWAYS if first == _ALWAYS else self._join(first, second)

    def _join_afresh(self, first: int, second: int) -> int:
        first_field, first_children = self.nodes[first]
        second_field, second_children = self.nodes[second]
        if first_field < second_field:
            second_children = (second,) * len(first_children)
        elif second_field < first_field:
            first_children = (first,) * len(second_children)
        children = tuple(map(self._either, first_children, second_children))
        return self._node(min(first_field, second_field), children)

    def _node(self, field: int, children: tuple[int, ...]) -> int:
        self._steps.take(_STEPS_PER_JOIN + 3 * len(children))
        if children[0] == children[-1]:  # More capacity never hurts, so all between are equal too.
            return children[0]
        number = self._numbers.setdefault((field, children), len(self.nodes))
        if number == len(self.nodes):
            self.nodes.append((field, children))
        return number
