"""How large marks are drawn. In a crowd they shrink, and the rare and important ones least."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from dataclasses import dataclass, field

from exactrel.drawing.layout import Points, usual_gap
from exactrel.drawing.scene import Pen, Scene, Spot

_FULL_SIZE_GAP = 38
_LEAST_SCALE = 0.14
_GREATEST_SCALE = 0.75
_THINNEST = 0.25
# The share of the frame that arcs may cover before they are thinned further.
_MOST_COVER = 0.25
_USUAL_PEN_SCALE = 0.42
_FEW = 12


@dataclass(frozen=True)
class Sizes:
    """Factors of the full size. `of_colours` has those of the classes of importance."""

    nodes: float = 1
    arcs: float = 1
    rings: float = 1
    of_colours: dict[str, float] = field(default_factory=dict)

    def of_spot(self, spot: Spot) -> float:
        if spot.is_ringed:
            return self.rings
        return max(self.nodes, min(self.of_colours.get(spot.fill, 0), 2 * self.nodes))

    def of_pen(self, pen: Pen) -> float:
        return max(self.arcs, self.of_colours.get(pen.colour, 0))

    def thinned(self, pen: Pen) -> Pen:
        return pen._replace(width=max(_THINNEST, pen.width * self.of_pen(pen)))


def crowded_sizes(scene: Scene, points: Points, frame: complex, classes: list[Pen]) -> Sizes:
    """`classes` are the pens that should stand out, the most important first."""
    area = frame.real * frame.imag
    # Between the gap where nodes cluster and the gap if they were spread evenly.
    gap = math.sqrt(usual_gap(points) * math.sqrt(area / len(points)))
    nodes = min(max(gap / _FULL_SIZE_GAP, _LEAST_SCALE), _GREATEST_SCALE)

    uses = Counter(spot.fill for spot in scene.spots)
    ink: defaultdict[str, float] = defaultdict(float)
    for start, end, pen, *_ in scene.lines:
        uses[pen.colour] += 1
        ink[pen.colour] += pen.width * abs(points[start] - points[end])
    most_ink = _MOST_COVER * area
    arcs = min(max(nodes, _USUAL_PEN_SCALE), most_ink / (sum(ink.values()) + 1))

    of_colours = {}
    uses_so_far = 0
    ink_so_far = 1.0
    for pen in classes:
        uses_so_far += uses[pen.colour]
        ink_so_far += ink[pen.colour]
        of_colours[pen.colour] = min(_prominence(uses_so_far), most_ink / ink_so_far)
    ringed = sum(spot.is_ringed for spot in scene.spots)
    return Sizes(nodes, arcs, max(nodes, 0.9 * _prominence(ringed)), of_colours)


def _prominence(count: int) -> float:
    """The factor for marks of which there are so many."""
    return _GREATEST_SCALE * math.pow(_FEW / max(count, _FEW), 0.3)
