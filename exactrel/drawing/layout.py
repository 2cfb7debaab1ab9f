"""Where a network's nodes go. A place is a complex number, in points."""

from __future__ import annotations

import math
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from exactrel.drawing.scene import Scene

Points: TypeAlias = NDArray[np.complex128]
_Table: TypeAlias = NDArray[np.float64]

POINTS_PER_INCH = 72
_USUAL_GAP = 62
_LEAST_GAP = 20
_LEAST_SIDE = 300
_SIDE_PER_ROOT_OF_NODES = 125
_LONGEST_SIDE = 2400
_ROUNDS = 200


def map_points(scene: Scene) -> dict[int, complex]:
    """The places of the spots that have a position, if two of those differ."""
    known = {index: spot.position for index, spot in enumerate(scene.spots) if spot.position}
    if len(set(known.values())) < 2:
        return {}
    table = np.array(list(known.values())).T
    x, y = table
    if abs(x).max() <= 180 and abs(y).max() <= 90 and (table % 1).any():
        x *= max(0.2, math.cos(math.radians(y.mean())))  # Meridians close in towards the poles.
    x, y = table / abs(table).max()
    return dict(zip(known, _scaled(x + 1j * y, len(scene.spots)).tolist(), strict=True))


def arrange(scene: Scene) -> Points:
    """Map positions where there are any, and elsewhere distances that follow the hops."""
    count = len(scene.spots)
    pinned = map_points(scene)
    # A fixed pattern of small shifts parts the nodes that would coincide.
    jitter = 0.01 * np.exp(2.4j * np.arange(count))
    points = np.array([pinned.get(index, 0j) for index in range(count)])
    is_free = np.array([index not in pinned for index in range(count)])
    if not pinned:
        hops = _hops(scene)
        points = _relaxed(_classical_scaling(hops) + jitter, hops, is_free)
        points = _scaled(_turned(points, [spot.is_ringed for spot in scene.spots]), count)
    elif is_free.any():
        hops = _hops(scene)
        nearest = np.where(is_free, np.inf, hops).argmin(axis=1)
        points = _relaxed(points[nearest] + jitter, hops * _USUAL_GAP * 0.8, is_free, power=4)
        points /= max(1, max(np.ptp(points.real), np.ptp(points.imag)) / _LONGEST_SIDE)
    return _parted(points + jitter)


def usual_gap(points: Points) -> float:
    """The median distance from a place to the nearest other, or 0 if there is only one."""
    distinct = np.unique(points)
    if len(distinct) < 2:
        return 0
    sample = distinct[:: len(distinct) // 200 + 1]
    return float(np.median(np.partition(abs(sample[:, None] - distinct), 1)[:, 1]))


def _hops(scene: Scene) -> _Table:
    import networkx as nx

    graph = nx.empty_graph(len(scene.spots))
    graph.add_edges_from(line[:2] for line in scene.lines)
    hops = np.full((len(graph), len(graph)), -1.0)
    for node, lengths in nx.all_pairs_shortest_path_length(graph):
        hops[node, list(lengths)] = list(lengths.values())
    return np.where(hops < 0, hops.max() * 0.7 + 1, hops)


def _classical_scaling(distances: _Table) -> Points:
    centring = np.eye(len(distances)) - 1 / len(distances)
    values, vectors = np.linalg.eigh(centring @ distances**2 @ centring / -2)
    return np.asarray((vectors * np.sqrt(abs(values)))[:, -2:] @ [1j, 1][-len(values) :])


def _relaxed(points: Points, wanted: _Table, is_free: NDArray[np.bool_], power: int = 2) -> Points:
    """Stress majorization (Gansner, Koren and North, 2004). networkx's version needs scipy."""
    weights = np.where(wanted, wanted, np.inf) ** -power
    laplacian = np.diag(weights.sum(axis=1)) - weights
    inverse = np.linalg.pinv(laplacian[np.ix_(is_free, is_free)], 1e-12, hermitian=True)
    anchors = laplacian[np.ix_(is_free, ~is_free)] @ points[~is_free]
    strengths = (weights * wanted)[is_free]
    for _ in range(_ROUNDS):
        pulls = (strengths * np.sign(points[is_free, None] - points)).sum(axis=1)
        points[is_free] = inverse @ (pulls - anchors)
    return points


def _turned(points: Points, is_end: list[bool]) -> Points:
    """The long way across the page, with the first end on the left."""
    points -= points.mean()
    ends = points[is_end]
    points *= np.exp(-0.5j * np.angle((points**2).mean() + (np.diff(ends) ** 2).sum() / 20))
    return -points if len(ends) and points[is_end][0].real > 0 else points


def _scaled(points: Points, count: int) -> Points:
    """Large enough to leave room for names, within reason."""
    points = points - complex(points.real.min(), points.imag.min())
    if not (side := max(points.real.max(), points.imag.max())):
        return points
    points = points / side
    longest = min(_SIDE_PER_ROOT_OF_NODES * math.sqrt(count), _LONGEST_SIDE)
    return np.asarray(points * max(_LEAST_SIDE, min(_USUAL_GAP / usual_gap(points), longest)))


def _parted(points: Points) -> Points:
    """Nodes that would hide each other, moved just apart."""
    for _ in range(_ROUNDS // 4):
        apart = points[:, None] - points
        points = points + (np.sign(apart) * (_LEAST_GAP - abs(apart)).clip(0)).sum(axis=1) / 3
    return points
