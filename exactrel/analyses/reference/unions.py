"""A union's probability by the routes of this folder, as far as they reach."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from exactrel.analyses.reference.coding import Coding, OutOfReach, Steps
from exactrel.analyses.reference.conditioning import by_conditioning, minimal_vectors
from exactrel.analyses.reference.diagram import by_diagram
from exactrel.model.sparse import SparseUnion

# Each stage gives up after this many steps, which take some seconds.
MAX_STEPS = 4e7


class Recomputed(NamedTuple):
    """The probability and the number of minimal vectors; None for what is out of reach."""

    probability: Fraction | None
    minimal: int | None


def recompute(union: SparseUnion, check: Callable[[], None], *, of_paths: bool) -> Recomputed:
    """`of_paths` says that the vectors are a network's paths, which never suit the diagram."""
    try:
        at_least = union.sense == "at-least"
        coding = Coding(union.components, union.vectors, at_least, Steps(MAX_STEPS, check))
    except OutOfReach:
        return Recomputed(None, None)
    tries: list[tuple[Callable[[Steps], Fraction], float]] = []
    count = None
    if coding.width * len(coding.vectors) ** 2 < 2 * MAX_STEPS:
        minimal = minimal_vectors(coding.vectors, Steps(MAX_STEPS, check))
        count = len(minimal)
        tries = [(partial(by_conditioning, coding, minimal), MAX_STEPS)]
    if not of_paths:
        # Either route can be thousands of times the quicker, so the diagram has a short try first.
        diagram = partial(by_diagram, coding)
        tries = [(diagram, MAX_STEPS / 100), *tries, (diagram, MAX_STEPS)]
    for route, most in tries:
        with suppress(OutOfReach):
            return Recomputed(route(Steps(most, check)), count)
    return Recomputed(None, count)
