"""Room for labels: each takes the clearest of its possible places."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from exactrel.drawing.layout import Points

# Places on a square about a node, the tidiest first.
_SLIDES = (0, 0.5, -0.5, 1, -1)
_AROUND = np.array([side * (1 + 1j * slide) for slide in _SLIDES for side in (1j, -1j, 1, -1)])
_NODE_SIZE = 11 + 11j
_INK_SPACING = 3


class Board:
    """What is on the page so far. A size is width + height * 1j."""

    def __init__(self, nodes: Points, courses: list[Points]) -> None:
        self._centres = nodes
        self._sizes = np.full(len(nodes), _NODE_SIZE)
        self._ink = np.concatenate(list(map(evenly, courses)))

    def beside(self, node: complex, size: complex, radius: float) -> complex | None:
        """The centre for a label next to a node, or None if there is no room."""
        reach = (_AROUND.real * size.real + 1j * _AROUND.imag * size.imag) / 2
        gaps = np.outer([radius, radius + 4], _AROUND)
        return self._take((node + reach + gaps).ravel(), size)

    def along(self, course: Points, size: complex) -> complex | None:
        """The centre for a label on a line, or None if there is no room."""
        return self._take(course[[20, 17, 23, 14, 26, 11, 29]], size, own_ink=evenly(course))

    def reserve(self, centre: complex, size: complex) -> None:
        self._centres = np.append(self._centres, centre)
        self._sizes = np.append(self._sizes, size)

    def _take(self, places: Points, size: complex, own_ink: Points | None = None) -> complex | None:
        places = places[count_within(places, self._centres, size + self._sizes) == 0]
        if not len(places):
            return None
        nearby = self._ink[abs(self._ink - places[0]) < abs(places - places[0]).max() + abs(size)]
        covered = count_within(places, nearby, size + 3 + 3j)
        if own_ink is not None:
            covered -= count_within(places, own_ink, size + 3 + 3j)
        best = complex(places[covered.argmin()])
        self.reserve(best, size)
        return best


def count_within(centres: Points, points: Points, sizes: Points | complex) -> NDArray[np.intp]:
    """For each centre, how many points are in the box of that size about it."""
    inside = abs(centres.real[:, None] - points.real) < sizes.real / 2
    inside &= abs(centres.imag[:, None] - points.imag) < sizes.imag / 2
    return np.asarray(inside.sum(axis=1))


def evenly(course: Points, most: float = np.inf) -> Points:
    """Points close together along the course, but no more than `most`."""
    lengths = np.append(0, abs(np.diff(course)).cumsum())
    spacing = max(_INK_SPACING, lengths[-1] / most)
    return np.interp(np.arange(0, lengths[-1], spacing), lengths, course)
