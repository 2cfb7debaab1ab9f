"""The course of each arc: straight if it can be, bowed past other arcs and nodes, or a loop."""

from __future__ import annotations

import numpy as np

from exactrel.drawing.layout import Points
from exactrel.drawing.scene import Line

ALONG = np.linspace(0, 1, 41)
_PARALLEL_GAP = 14
_WIDEST_FAN = 90
_CLEARANCE = 9
_LOOP_LENGTH = 26


def arc_courses(lines: list[Line], points: Points) -> list[Points]:
    bundles: dict[tuple[int, int], list[int]] = {}
    for index, (start, end, *_) in enumerate(lines):
        bundles.setdefault((min(start, end), max(start, end)), []).append(index)
    courses: dict[int, Points] = {}
    for (low, high), bundle in bundles.items():
        if low == high:
            others = [points[a + b - low] for a, b in bundles if a != b and low in (a, b)]
            found = _loops(points[low], np.array(others), len(bundle))
        else:
            found = _bows(points[low], points[high], np.delete(points, [low, high]), len(bundle))
        for index, course in zip(bundle, found, strict=True):
            courses[index] = course if lines[index].start == low else course[::-1]
    return [courses[index] for index in range(len(lines))]


def _bows(start: complex, end: complex, others: Points, count: int) -> list[Points]:
    """A fan of parabolas, shifted sideways if it would seem to touch another node."""
    length = abs(end - start)
    heading = np.sign(end - start)
    bulges = (np.arange(count) - (count - 1) / 2) * min(_PARALLEL_GAP, _WIDEST_FAN / count)
    beside = (others - start) / heading
    beside = beside[(beside.real > 0) & (beside.real < length)]
    shape = 4 * (beside.real / length) * (1 - beside.real / length)

    def touched(shift: int) -> int:
        return int((abs(np.outer(bulges + shift, shape) - beside.imag) < _CLEARANCE).sum())

    shift = min((0, 8, -8, 16, -16, 28, -28), key=touched)
    sideways = 4j * ALONG * (1 - ALONG)
    return [start + heading * (length * ALONG + (bulge + shift) * sideways) for bulge in bulges]


def _loops(node: complex, neighbours: Points, count: int) -> list[Points]:
    """Petals, one inside the other, in the widest gap between the node's arcs."""
    angles = np.sort(np.angle(neighbours - node)) if len(neighbours) else np.array([-np.pi / 2])
    gaps = np.diff(angles, append=angles[0] + 2 * np.pi)
    middle = (angles + gaps / 2)[gaps.argmax()]
    petal = np.sin(np.pi * ALONG) * np.exp(1j * (middle + 1.8 * (ALONG - 0.5)))
    step = min(_PARALLEL_GAP, _WIDEST_FAN / count)
    return [node + petal * (_LOOP_LENGTH + step * number) for number in range(count)]
