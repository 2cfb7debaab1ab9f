"""Ways to make a cloud of points suit a frame. A size is width + height * 1j."""

from __future__ import annotations

import cmath
import math
from collections import defaultdict

import numpy as np

from exactrel.drawing.layout import Points

_TURNS = np.exp(1j * np.radians(np.arange(0, 180)))
_FEWEST_ROWS = 3
_FOLDED_FROM_LENGTH = 40
_CORE = (0.05, 0.95)
_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))
# A spiral that widens by a factor leaves a heap of any size in a few steps.
_WIDENING = 1.15


def span(points: Points) -> complex:
    return complex(np.ptp(points.real), np.ptp(points.imag))


def cornered(points: Points) -> Points:
    """Moved so that the least x and y are 0."""
    return points - complex(points.real.min(), points.imag.min())


def shrinkage(size: complex, frame: complex) -> float:
    """What a thing of this size must be divided by, just to fit."""
    return max(size.real / frame.real, size.imag / frame.imag)


def levelled(points: Points) -> Points:
    """Turned to be as low as can be, with the first point towards the upper left."""
    points = points - points.mean()
    upright = points * np.exp(-0.5j * np.angle((points**2).sum()))
    turned = np.outer(_TURNS, upright)
    points = turned[np.ptp(turned.imag, axis=1).argmin()]
    if points[0].real > 0:
        points = -points
    return np.asarray(points.conj() if points[0].imag < 0 else points)


def folded(points: Points, frame: complex) -> Points:
    """A long strip, whose links are about 1 long, wound to and fro in rows. Others are kept."""
    size = span(points)
    pitch = 2 * size.imag + 3
    rows = round(math.sqrt(size.real / pitch * frame.imag / frame.real))
    if rows < _FEWEST_ROWS or size.real < _FOLDED_FROM_LENGTH:
        return points
    points = cornered(points) - 0.5j * size.imag
    radius = pitch / 2
    bend = math.pi * radius
    straight = (size.real + bend) / rows - bend
    row, along = np.divmod(points.real, straight + bend)
    is_back = row % 2 == 1
    # On the way back, the upper side of the strip is underneath.
    outwards = radius + np.where(is_back, -points.imag, points.imag)
    angle = (along - straight).clip(0) / radius
    x = along.clip(max=straight) + outwards * np.sin(angle)
    y = outwards * np.cos(angle) - pitch * row
    return np.asarray(np.where(is_back, straight - x, x) + 1j * y)


def packed(pieces: list[Points], frame: complex) -> list[Points]:
    """The pieces on shelves, the tallest first, in about the frame's proportions."""
    sizes = [span(piece) for piece in pieces]
    air = max(abs(span(piece)) / min(len(piece) ** 0.5, 30) for piece in pieces) or 1
    sizes = [size + air * (1 + 1j) for size in sizes]
    area = sum(size.real * size.imag for size in sizes)
    widths = math.sqrt(area * frame.real / frame.imag) * np.linspace(0.8, 2, 13)
    shelvings = [_shelved(sizes, width) for width in widths]
    corners, _ = min(shelvings, key=lambda shelving: shrinkage(shelving[1], frame))
    return [cornered(piece) + corner for piece, corner in zip(pieces, corners, strict=True)]


def _shelved(sizes: list[complex], width: float) -> tuple[list[complex], complex]:
    """The lower left corner of each box, and the size of the whole."""
    corners = [0j] * len(sizes)
    left = top = bottom = right = 0.0
    for index in sorted(range(len(sizes)), key=lambda index: -sizes[index].imag):
        size = sizes[index]
        if left + size.real > width:
            left = 0
            top = bottom
        corners[index] = complex(left, top - size.imag)
        left += size.real
        right = max(right, left)
        bottom = min(bottom, top - size.imag)
    return corners, complex(right, -bottom)


def drawn_in(points: Points) -> tuple[Points, int]:
    """The few points that would shrink the rest to a speck, brought near; and how many they are."""
    low, high = np.quantile(points.real, _CORE) + 1j * np.quantile(points.imag, _CORE)
    side = max((high - low).real, (high - low).imag)
    if not side or shrinkage(span(points), side * (1 + 1j)) < 2:
        return points, 0
    margin = side / 5
    x = points.real.clip(low.real - margin, high.real + margin)
    y = points.imag.clip(low.imag - margin, high.imag + margin)
    beyond = points - (x + 1j * y)
    is_far = beyond != 0
    # The logarithm keeps them in order, however far they are.
    lengths = np.log1p(abs(beyond) / margin)
    shortened = np.sign(beyond) * margin * lengths / max(1, lengths.max())
    return x + 1j * y + shortened, int(is_far.sum())


def parted(points: Points, gap: float) -> Points:
    """Each point in turn takes the first place, on a spiral from its own, that is clear."""
    cells: defaultdict[tuple[int, int], list[complex]] = defaultdict(list)

    def cell_of(point: complex) -> tuple[int, int]:
        return int(point.real // gap), int(point.imag // gap)

    def is_clear(point: complex) -> bool:
        x, y = cell_of(point)
        around = (cells[x + right, y + up] for right in (0, -1, 1) for up in (0, -1, 1))
        return all(abs(point - other) >= gap for cell in around for other in cell)

    places = []
    turns = 0
    for point in points.tolist():
        place = point
        radius = gap / 2
        while not is_clear(place):
            turns += 1
            radius *= _WIDENING
            place = point + cmath.rect(radius, _GOLDEN_ANGLE * turns)
        cells[cell_of(place)].append(place)
        places.append(place)
    return np.array(places)
