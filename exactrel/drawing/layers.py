"""A diagram in rows, with a lane in each row for every line that passes through it."""

from __future__ import annotations

from graphlib import TopologicalSorter
from itertools import pairwise
from statistics import fmean

import numpy as np
from numpy.typing import NDArray

from exactrel.drawing.curves import ALONG
from exactrel.drawing.layout import Points
from exactrel.drawing.scene import Pen, Scene

_ROW_HEIGHT = 46
_GAP = 12
_SWEEPS = 24

_Floats = NDArray[np.float64]


def in_layers(scene: Scene, widths: list[float]) -> tuple[Points, list[Points]]:
    """The places of spots of these widths, and the courses of the lines."""
    above = {n: [line.start for line in scene.lines if line.end == n] for n in range(len(widths))}
    depths = [0] * len(widths)
    for spot in TopologicalSorter(above).static_order():
        depths[spot] = max((depths[other] + 1 for other in above[spot]), default=0)

    # Lines of one kind to the same spot share their lanes.
    lanes: dict[tuple[int, Pen, int], int] = {}
    routes = []
    for start, end, pen, *_ in scene.lines:
        passed = range(depths[start] + 1, depths[end])
        own = [lanes.setdefault((end, pen, depth), len(widths) + len(lanes)) for depth in passed]
        routes.append([start, *own, end])
    depths += [depth for *_, depth in lanes]
    links = list(dict.fromkeys(link for route in routes for link in pairwise(route)))
    across = _across(depths, links, widths + [0] * len(lanes))
    points = across - 1j * _ROW_HEIGHT * np.array(depths)

    eased = ALONG**2 * (3 - 2 * ALONG)
    steps = [zip(points[route], np.diff(points[route]), strict=False) for route in routes]
    courses = [[at + by.real * eased + 1j * by.imag * ALONG for at, by in own] for own in steps]
    # Drawn from their common end, the dashes of merged lines fall on one another.
    return points[: len(widths)], [np.concatenate(course)[::-1] for course in courses]


def _across(depths: list[int], links: list[tuple[int, int]], widths: list[float]) -> _Floats:
    """Sweep down and up, moving each item towards its neighbours; keep the least tangled."""
    rows = [[n for n, own in enumerate(depths) if own == depth] for depth in range(max(depths) + 1)]
    x = np.zeros(len(depths))
    near: list[list[int]] = [[] for _ in depths]
    for upper, lower in links:
        near[upper].append(lower)
        near[lower].append(upper)

    def tangle(x: _Floats) -> tuple[int, float]:
        tops, bottoms, rows = np.array([(x[a], x[b], depths[a]) for a, b in links] or [(0, 0, 0)]).T
        crossed = (tops[:, None] < tops) & (bottoms[:, None] > bottoms) & (rows[:, None] == rows)
        return crossed.sum(), ((tops - bottoms) ** 2).sum()

    tried = []
    for sweep in range(_SWEEPS):
        for row in reversed(rows) if sweep % 2 else rows:
            for n in row:
                seen = [x[other] for other in near[n] if sweep or depths[other] < depths[n]]
                x[n] = fmean(seen or [x[n]])
            row.sort(key=x.__getitem__)
            x[row] = _spaced(x[row], np.take(widths, row))
        tried.append(x.copy())
    return min(tried, key=tangle)


def _spaced(wanted: _Floats, widths: _Floats) -> _Floats:
    """The mean of pushing the items that overlap to the right, and to the left."""
    packed = np.cumsum(widths + _GAP) - widths / 2
    slack = wanted - packed
    right = np.maximum.accumulate(slack)
    left = np.minimum.accumulate(slack[::-1])[::-1]
    return np.asarray(packed + (right + left) / 2)
