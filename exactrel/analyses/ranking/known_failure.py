"""The part of Q = 1 - R that some cuts account for, and how that depends on each component."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from exactrel.analyses.ranking.bounded import Failures
from exactrel.analyses.ranking.intervals import Intervals
from exactrel.analyses.ranking.slopes import measure_all
from exactrel.model import Component
from exactrel.model.sparse import SparseVectors, failing_union
from exactrel.model.union import union_from
from exactrel.solving.functions import plan


def known_failure(
    components: tuple[Component, ...],
    cuts: SparseVectors,
    limits: Mapping[str, Any],
) -> Failures:
    """The probability that one of the cuts holds. `limits` are keywords of `reliability`."""
    used, places = np.unique(cuts.components, return_inverse=True)
    own = tuple(components[number] for number in used.tolist()) or components[:1]
    union = union_from(failing_union(own, cuts._replace(components=places.astype(np.int32))))
    planner = plan(union, limits, "circuit", keeps_bounds=False)
    answer, measured = measure_all(planner.circuit(), planner.run)
    gains = np.zeros((2, len(components)))
    rises = np.zeros((2, len(components)))
    for number, measures in zip(used.tolist(), measured, strict=False):
        gains[:, number] = measures.bounds["gain"]
        rises[:, number] = measures.bounds["birnbaum"]
    overall = Intervals.of([(answer.low, answer.high)])
    # To this union, a component's lowest level is the best.
    at_lowest = overall + Intervals(*gains)
    return Failures(overall, at_lowest, at_lowest - Intervals(*rises))
