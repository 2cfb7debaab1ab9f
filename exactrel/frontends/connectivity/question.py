"""A question of plain connectivity."""

from __future__ import annotations

from typing import NamedTuple


class Connectivity(NamedTuple):
    """The (tail, head, arc) steps that matter, and the effective rank at which each component is
    up. There are no steps if some terminal is out of reach."""

    steps: list[tuple[int, int, int]]
    ranks: list[int]
