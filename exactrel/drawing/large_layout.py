"""Where the nodes of a large network go, within a frame of a given size."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from exactrel.drawing.fitting import (
    cornered,
    drawn_in,
    folded,
    levelled,
    packed,
    parted,
    shrinkage,
    span,
)
from exactrel.drawing.layout import Points, map_points, usual_gap
from exactrel.drawing.scene import Scene
from exactrel.drawing.stress import Links, stress_layout

_Neighbours: TypeAlias = tuple[tuple[int, ...], ...]

# The work of a layout is the number of pivots times that of the nodes and links.
_WORK = 1_400_000
_MOST_STRETCH = 1.35
_SMOOTHING_ROUNDS = 100
_LEAST_GAP = 1.4
_WIDEST_PARTING = 8


class Arrangement(NamedTuple):
    """`drawn_in` counts the far nodes that are nearer than their positions say."""

    points: Points
    drawn_in: int


def arrange_within(scene: Scene, frame: complex) -> Arrangement:
    neighbours = _neighbours(scene)
    pinned = map_points(scene)
    positions, far = drawn_in(np.array(list(pinned.values()))) if pinned else (np.array([]), 0)
    points = np.zeros(len(neighbours), dtype=complex)
    points[list(pinned)] = positions
    if len(pinned) < len(points):
        is_pinned = np.isin(np.arange(len(points)), list(pinned))
        points = _completed(points, is_pinned, neighbours, frame)
    points = _fitted(points, frame, 1 if pinned else _MOST_STRETCH)
    gap = np.clip(usual_gap(points) / 2, _LEAST_GAP, _WIDEST_PARTING)
    return Arrangement(_fitted(parted(points, gap), frame, 1), far)


def _neighbours(scene: Scene) -> _Neighbours:
    found: list[set[int]] = [set() for _ in scene.spots]
    for start, end, *_ in scene.lines:
        if start != end:
            found[start].add(end)
            found[end].add(start)
    return tuple(tuple(sorted(others)) for others in found)


def _completed(
    points: Points, is_pinned: NDArray[np.bool_], neighbours: _Neighbours, frame: complex
) -> Points:
    """The map, if there is one, and beside it each part that has no node on it."""
    links = Links(neighbours)
    most_pivots = _WORK // (links.count + len(links.heads) // 2)

    @cache  # Small parts are often many, and alike.
    def shape_of(part: _Neighbours) -> Points:
        return levelled(stress_layout(Links(part), most_pivots))

    points = points / _map_unit(points, is_pinned, links)
    on_map: list[int] = []
    groups = []
    for members in _parts(neighbours):
        part = _renumbered(neighbours, members)
        if is_pinned[members].any():
            points[members] = _attached(points[members], is_pinned[members], part, shape_of)
            on_map += members
        else:
            points[members] = folded(shape_of(part), frame)
            groups.append(members)
    if on_map:
        groups.append(on_map)
    pieces = packed([points[members] for members in groups], frame)
    points[np.concatenate(groups)] = np.concatenate(pieces)
    return points


def _map_unit(points: Points, is_pinned: NDArray[np.bool_], links: Links) -> float:
    """A likely length for a link on the map."""
    return abs(span(points[is_pinned])) / links.count**0.5 / 2 if is_pinned.any() else 1


def _parts(neighbours: _Neighbours) -> list[list[int]]:
    """The nodes of each connected part, in breadth-first order from its lowest."""
    parts = []
    seen = set()
    for first in range(len(neighbours)):
        if first not in seen:
            seen.add(first)
            members = [first]
            for node in members:
                fresh = [other for other in neighbours[node] if other not in seen]
                seen.update(fresh)
                members.extend(fresh)
            parts.append(members)
    return parts


def _renumbered(neighbours: _Neighbours, members: list[int]) -> _Neighbours:
    numbers = {node: number for number, node in enumerate(members)}
    return tuple(tuple(numbers[other] for other in neighbours[node]) for node in members)


def _attached(
    points: Points,
    is_pinned: NDArray[np.bool_],
    part: _Neighbours,
    shape_of: Callable[[_Neighbours], Points],
) -> Points:
    """The part's own shape, laid over its pinned nodes and then bent to meet them."""
    if is_pinned.all():
        return points
    shape = shape_of(part)
    overlays = [_overlaid(side, points, is_pinned) for side in (shape, shape.conj())]
    shape = min(overlays, key=lambda overlay: abs(overlay - points)[is_pinned].sum())
    links = Links(part)
    shifts = np.where(is_pinned, points - shape, 0)
    for _ in range(_SMOOTHING_ROUNDS):
        shifts = np.where(is_pinned, shifts, links.summed(shifts[links.heads]) / links.degrees)
    return np.asarray(shape + shifts)


def _overlaid(shape: Points, points: Points, is_pinned: NDArray[np.bool_]) -> Points:
    """Moved, turned and scaled to match the pinned points, by least squares."""
    shape = shape - shape[is_pinned].mean()
    centre = points[is_pinned].mean()
    match = np.vdot(shape[is_pinned], points[is_pinned] - centre)
    if abs(match) > 1e-9:  # Else they are at one place, and say nothing of turn or scale.
        shape = shape * match / np.vdot(shape[is_pinned], shape[is_pinned])
    return np.asarray(centre + shape)


def _fitted(points: Points, frame: complex, most_stretch: float) -> Points:
    """As large as fits, and then stretched by at most so much to fill the frame."""
    points = cornered(points) / (shrinkage(span(points), frame) or 1)
    size = span(points)
    across = frame.real / max(size.real, frame.real / most_stretch)
    up = frame.imag / max(size.imag, frame.imag / most_stretch)
    return np.asarray(points.real * across + 1j * points.imag * up, dtype=np.complex128)
