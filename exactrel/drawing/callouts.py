"""Room for a few labels in a crowd: each stands off from what it names, on a leader line."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from exactrel.drawing.labels import count_within
from exactrel.drawing.layout import Points

_HEADINGS = np.exp(2j * np.pi * np.arange(24) / 24)
_LEADER_LENGTHS = np.array([4, 9, 15, 22, 32, 44, 58, 76, 100, 130])
_STEPS = np.linspace(0, 1, 24)
_SHORTLIST = 80
_AIR = 3 + 3j
# Each fault costs as much as a leader that is so many points longer.
_COVERING_A_NODE = 4
_COVERING_A_MARK = 12
_CROSSING_A_LEADER = 40
_CROSSING_A_LABEL = 150


class Callouts:
    """Labels stay between two corners, and rather hide `nodes` than important `marks`."""

    def __init__(self, low: complex, high: complex, nodes: Points, marks: Points) -> None:
        self._middle = (low + high) / 2
        self._frame = high - low
        self._nodes = nodes
        self._marks = marks
        self._centres = np.zeros(0, dtype=complex)
        self._sizes = np.zeros(0, dtype=complex)
        self._leaders = np.zeros((0, 2), dtype=complex)

    def reserve(self, centre: complex, size: complex) -> None:
        self._centres = np.append(self._centres, centre)
        self._sizes = np.append(self._sizes, size)

    def take(
        self, anchor: complex, radius: float, size: complex, most_cost: float = np.inf
    ) -> tuple[complex, Points] | None:
        """The centre for a label and the ends of its leader, or None if there is no room."""
        lengths = _LEADER_LENGTHS[most_cost >= _LEADER_LENGTHS].repeat(len(_HEADINGS))
        headings = np.resize(_HEADINGS, len(lengths))
        tips = anchor + headings * (radius + lengths)
        # The leader meets the middle of a side, or a corner, and so is never hidden.
        sides = (2 * headings.real).round().clip(-1, 1), (2 * headings.imag).round().clip(-1, 1)
        centres = tips + (sides[0] * size.real + 1j * sides[1] * size.imag) / 2
        is_free = count_within(centres, self._centres, self._sizes + size + _AIR) == 0
        is_free &= count_within(centres, np.array([self._middle]), self._frame - size) == 1
        if not is_free.any():
            return None
        costs = lengths[is_free] + self._label_costs(anchor, centres[is_free], size)
        cheapest = costs.argsort(kind="stable")[:_SHORTLIST]
        centres = centres[is_free][cheapest]
        tips = tips[is_free][cheapest]
        costs = costs[cheapest] + self._leader_costs(anchor, tips)
        best = costs.argmin()
        if costs[best] > most_cost:
            return None
        leader = np.array([anchor + np.sign(tips[best] - anchor) * radius, tips[best]])
        self.reserve(centres[best], size)
        self._leaders = np.vstack([self._leaders, leader])
        return complex(centres[best]), leader

    def _label_costs(self, anchor: complex, centres: Points, size: complex) -> NDArray[np.intp]:
        reach = abs(centres - anchor).max() + abs(size)

        def covered(points: Points) -> NDArray[np.intp]:
            return count_within(centres, points[abs(points - anchor) < reach], size + _AIR)

        costs = _COVERING_A_NODE * covered(self._nodes).clip(max=8)
        costs += _COVERING_A_MARK * covered(self._marks).clip(max=8)
        costs += _CROSSING_A_LABEL * (covered(_dotted(*self._leaders.T).ravel()) > 0)
        return np.asarray(costs)

    def _leader_costs(self, anchor: complex, tips: Points) -> NDArray[np.intp]:
        is_other = abs(self._centres - anchor) > 1e-6
        dots = _dotted(np.array([anchor]), tips)
        hits = count_within(dots.ravel(), self._centres[is_other], self._sizes[is_other])
        starts, ends = self._leaders.T
        tips = tips[:, None]
        crosses = _side(anchor, tips, starts) != _side(anchor, tips, ends)
        crosses &= _side(starts, ends, anchor) != _side(starts, ends, tips)
        costs = _CROSSING_A_LABEL * hits.reshape(dots.shape).any(axis=1)
        return np.asarray(costs + _CROSSING_A_LEADER * crosses.sum(axis=1))


def _dotted(starts: Points, ends: Points) -> Points:
    """A row of points along each straight line."""
    return starts[:, None] + np.outer(ends - starts, _STEPS)


def _side(start: Points | complex, end: Points, point: Points | complex) -> NDArray[np.bool_]:
    """Whether the point is to the left of the line."""
    return np.asarray(((point - start) * np.conj(end - start)).imag > 0)
