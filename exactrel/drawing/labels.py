"""Room for labels: each takes the clearest of its possible places."""

from __future__ import annotations

import numpy as np

from exactrel.drawing.layout import Points

_AROUND = np.array([1j, -1j, 1, -1, 1 + 1j, -1 + 1j, 1 - 1j, -1 - 1j])
_NODE_SIZE, _INK_SPACING = 13 + 13j, 3


class Board:
    """What is on the page so far. A size is width + height * 1j."""

    def __init__(self, nodes: Points, courses: list[Points]) -> None:
        self._centres, self._sizes = nodes, np.full(len(nodes), _NODE_SIZE)
        self._ink = np.concatenate(list(map(_evenly, courses)))

    def beside(self, node: complex, size: complex, radius: float) -> complex | None:
        """The centre for a label next to a node, or None if there is no room."""
        reach = (_AROUND.real * size.real + 1j * _AROUND.imag * size.imag) / 2
        near = node + reach + np.sign(_AROUND) * radius * abs(_AROUND) ** 0.5
        shifted = near[:2, None] + np.array([0.3, -0.3]) * size.real
        return self._take(np.append(near, shifted), size)

    def along(self, course: Points, size: complex) -> complex | None:
        """The centre for a label on a line, or None if there is no room."""
        return self._take(course[[20, 17, 23, 14, 26, 11, 29]], size, own_ink=_evenly(course))

    def reserve(self, centre: complex, size: complex) -> None:
        self._centres, self._sizes = np.append(self._centres, centre), np.append(self._sizes, size)

    def _take(self, places: Points, size: complex, own_ink: Points | None = None) -> complex | None:
        places = places[_count_within(places, self._centres, size + self._sizes) == 0]
        if not len(places):
            return None
        nearby = self._ink[abs(self._ink - places[0]) < abs(places - places[0]).max() + abs(size)]
        covered = _count_within(places, nearby, size + 4 + 4j)
        if own_ink is not None:
            covered -= _count_within(places, own_ink, size + 4 + 4j)
        self.reserve(best := complex(places[covered.argmin()]), size)
        return best


def _count_within(centres: Points, points: Points, sizes: Points | complex) -> Points:
    apart = 2 * (centres[:, None] - points)
    inside = (abs(apart.real) < np.real(sizes)) & (abs(apart.imag) < np.imag(sizes))
    return np.asarray(inside.sum(axis=1))


def _evenly(course: Points) -> Points:
    lengths = np.append(0, abs(np.diff(course)).cumsum())
    return np.interp(np.arange(0, lengths[-1], _INK_SPACING), lengths, course)
