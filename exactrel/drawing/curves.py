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


def arc_courses(lines: list[Line], points: Points, crowding: float | None = None) -> list[Points]:
    """In a crowd no arc can keep clear of the nodes, and fans and loops shrink by `crowding`."""
    bundles: dict[tuple[int, int], list[int]] = {}
    for index, (start, end, *_) in enumerate(lines):
        bundles.setdefault((min(start, end), max(start, end)), []).append(index)
    neighbours: list[list[int]] = [[] for _ in points]
    for low, high in bundles:
        if low != high:
            neighbours[low].append(high)
            neighbours[high].append(low)
    scale = crowding or 1
    courses: dict[int, Points] = {}
    for (low, high), bundle in bundles.items():
        if low == high:
            found = _loops(points[low], points[neighbours[low]], len(bundle), scale)
        elif crowding and len(bundle) == 1:
            found = [points[[low, high]]]
        else:
            others = points[:0] if crowding else np.delete(points, [low, high])
            found = _bows(points[low], points[high], others, len(bundle), scale)
        for index, course in zip(bundle, found, strict=True):
            courses[index] = course if lines[index].start == low else course[::-1]
    return [courses[index] for index in range(len(lines))]


def point_along(course: Points, share: float) -> tuple[complex, complex]:
    """The point so far along, where `share` is below 1, and the heading there."""
    index, rest = divmod(share * (len(course) - 1), 1)
    before, after = course[int(index) : int(index) + 2].tolist()
    step = after - before
    return before + rest * step, step / (abs(step) or 1)


def _bows(start: complex, end: complex, others: Points, count: int, scale: float) -> list[Points]:
    """A fan of parabolas, shifted sideways if it would seem to touch another node."""
    length = abs(end - start)
    heading = np.sign(end - start)
    bulges = (np.arange(count) - (count - 1) / 2) * _spacing(count) * scale
    beside = (others - start) / heading
    beside = beside[(beside.real > 0) & (beside.real < length)]
    shape = 4 * (beside.real / length) * (1 - beside.real / length)

    def touched(shift: int) -> int:
        return int((abs(np.outer(bulges + shift, shape) - beside.imag) < _CLEARANCE).sum())

    shift = min((0, 8, -8, 16, -16, 28, -28), key=touched) if len(beside) else 0
    sideways = 4j * ALONG * (1 - ALONG)
    return [start + heading * (length * ALONG + (bulge + shift) * sideways) for bulge in bulges]


def _loops(node: complex, neighbours: Points, count: int, scale: float) -> list[Points]:
    """Petals, one inside the other, in the widest gap between the node's arcs."""
    angles = np.sort(np.angle(neighbours - node)) if len(neighbours) else np.array([-np.pi / 2])
    gaps = np.diff(angles, append=angles[0] + 2 * np.pi)
    middle = (angles + gaps / 2)[gaps.argmax()]
    petal = np.sin(np.pi * ALONG) * np.exp(1j * (middle + 1.8 * (ALONG - 0.5)))
    lengths = (_LOOP_LENGTH + _spacing(count) * np.arange(count)) * scale
    return [node + petal * length for length in lengths]


def _spacing(count: int) -> float:
    return min(_PARALLEL_GAP, _WIDEST_FAN / count)
