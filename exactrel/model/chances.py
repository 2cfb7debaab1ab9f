"""The probability of each single vector of a union, and the vectors in that order."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from exactrel.model.distribution import tail_weights
from exactrel.model.sparse import SparseUnion
from exactrel.runs import offsets_of

# Far more than the rounding in a sum of logarithms.
_MARGIN = 1e-6


def surprises(union: SparseUnion) -> NDArray[Any]:
    """Minus the logarithm of each vector's probability."""
    tails = [tail_weights(component, union.sense)[:-1] for component in union.components]
    of_levels = np.array([math.log(own[0]) - math.log(tail) for own in tails for tail in own])
    offsets = offsets_of(np.array(list(map(len, tails))))
    starts, components, ranks = union.vectors
    owners = np.arange(union.vectors.size).repeat(np.diff(starts))
    return np.bincount(owners, of_levels[offsets[components] + ranks], union.vectors.size)


def likeliest(
    union: SparseUnion, most: int | None, check: Callable[[], None]
) -> list[tuple[int, Fraction]]:
    """The numbers of the `most` likeliest vectors, or of all, each with its exact probability.

    Equally likely vectors come in the order of their components, however they were listed.
    """
    numbers = np.arange(union.vectors.size)
    if most is not None and most < len(numbers):
        surprise = surprises(union)
        numbers = numbers[surprise <= np.partition(surprise, most - 1)[most - 1] + _MARGIN]
    tails = [tail_weights(component, union.sense) for component in union.components]
    keys = []
    for number, row in zip(numbers.tolist(), union.vectors.chosen(numbers).rows(), strict=True):
        check()
        part = math.prod(tails[component][rank] for component, rank in row)
        whole = math.prod(tails[component][0] for component, _ in row)
        # Floats compare quickly, and the fractions settle their ties.
        keys.append((-part / whole, Fraction(-part, whole), sorted(row), number))
    keys.sort()
    return [(number, -chance) for _, chance, _, number in keys[:most]]
