"""Places whose distances follow the hops, for connected graphs too large to weigh every pair.

Each node keeps its distance from its neighbours and from a sample of pivots, after Ortmann,
Klimenta and Brandes (2016). The start is the pivot scaling of Brandes and Pich (2006).
"""

from __future__ import annotations

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from exactrel.drawing.layout import Points

Indices: TypeAlias = NDArray[np.intp]
_Table: TypeAlias = NDArray[np.float32]

_STARTING_PIVOTS = 50
_ROUNDS = 40
_MOMENTUM = 0.75
_CACHED_ENTRIES = 32_000


class Links:
    """Who is next to whom. Each link is listed both ways, in order of `tails`."""

    def __init__(self, neighbours: tuple[tuple[int, ...], ...]) -> None:
        self.count = len(neighbours)
        self.degrees = np.array(list(map(len, neighbours)))
        self.tails = np.arange(self.count).repeat(self.degrees)
        self.heads = np.array([head for heads in neighbours for head in heads], dtype=np.intp)

    def summed(self, values: Points) -> Points:
        """For each node, the sum of the values of the links that leave it."""
        x = np.bincount(self.tails, values.real, self.count)
        y = np.bincount(self.tails, values.imag, self.count)
        return np.asarray(x + 1j * y)

    def hops_to(self, pivots: Indices) -> _Table:
        """A row for each node and a column for each pivot. All the searches advance together."""
        width = len(pivots)
        firsts = self.degrees.cumsum() - self.degrees
        rows = self.heads * width
        hops = np.full(self.count * width, -1, dtype=np.int32)
        front = pivots * width + np.arange(width)
        level = 0
        while len(front):
            hops[front] = level
            level += 1
            nodes, columns = np.divmod(front, width)
            degrees = self.degrees[nodes]
            offsets = firsts[nodes] + degrees - degrees.cumsum()
            leaving = offsets.repeat(degrees) + np.arange(degrees.sum())
            reached = rows[leaving] + columns.repeat(degrees)
            reached = reached[hops[reached] < 0]
            # An entry reached twice keeps one tag, which drops repeats without a sort.
            tags = np.arange(len(reached), dtype=np.int32)
            hops[reached] = tags
            front = reached[hops[reached] == tags]
        return hops.reshape(self.count, width).astype(np.float32)


def stress_layout(links: Links, most_pivots: int) -> Points:
    """A link comes out about 1 long."""
    if links.count <= 2:
        return np.arange(links.count, dtype=np.complex128)
    chance = np.random.RandomState(0)  # Unlike a Generator's, its stream is the same in any numpy.
    # One from each run of nodes, which covers the graph more evenly than a free choice.
    bounds = np.linspace(0, links.count, min(most_pivots, links.count) + 1).astype(np.intp)
    pivots = chance.permutation(chance.randint(bounds[:-1], bounds[1:]))
    hops = links.hops_to(pivots)
    points = _pivot_scaling(hops[:, :_STARTING_PIVOTS], pivots[:_STARTING_PIVOTS])
    # Nodes with the same neighbours start at one place, and need a nudge to part.
    points += 0.1 * np.exp(2j * np.pi * chance.random_sample(links.count))
    return _relaxed(points, links, pivots, hops)


def _pivot_scaling(hops: _Table, pivots: Indices) -> Points:
    squares = hops.astype(float) ** 2
    squares -= squares.mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    values, vectors = np.linalg.eigh(squares.T @ squares)
    y, x = (squares @ vectors[:, -2:]).T
    spreads = values[-2:].clip(values[-1] * 1e-12) ** 0.25
    points = x / spreads[1] + 1j * y / spreads[0]
    return np.asarray(points * hops.sum() / abs(points[:, None] - points[pivots]).sum())


def _relaxed(points: Points, links: Links, pivots: Indices, hops: _Table) -> Points:
    """Each node moves to where its own stress is least. Momentum saves most of the rounds."""
    # A far pivot stands in for the nodes round it that are not pivots.
    stands_for = np.minimum(hops / 2, links.count / len(pivots))
    weights = (hops > 1) * stands_for / hops.clip(1) ** 2
    strengths = weights * hops
    totals = weights.sum(axis=1) + links.degrees
    step = np.zeros_like(points)
    for _ in range(_ROUNDS):
        apart = points[links.tails] - points[links.heads]
        forces = links.summed(np.sign(apart) - apart)
        forces += _pivot_forces(points, points[pivots], weights, strengths)
        step = _MOMENTUM * step + forces / totals
        points = points + step
    return points


def _pivot_forces(points: Points, pivots: Points, weights: _Table, strengths: _Table) -> Points:
    """In single precision and a few rows at a time, since memory sets the pace."""
    x, y = np.array([points.real, points.imag], dtype=np.float32)
    pivot_x, pivot_y = np.array([pivots.real, pivots.imag], dtype=np.float32)
    forces = np.empty_like(points)
    height = _CACHED_ENTRIES // len(pivots) + 1
    for first in range(0, len(points), height):
        rows = slice(first, first + height)
        across = x[rows, None] - pivot_x
        up = y[rows, None] - pivot_y
        distances = np.sqrt(across * across + up * up + 1e-6)
        pushes = strengths[rows] / distances - weights[rows]
        forces.real[rows] = np.vecdot(pushes, across)
        forces.imag[rows] = np.vecdot(pushes, up)
    return forces
