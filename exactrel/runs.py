"""Arrays of codes, and runs of different lengths that are laid end to end in one array."""

from __future__ import annotations

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Codes: TypeAlias = NDArray[np.integer[Any]]


def factorized(keys: NDArray[Any]) -> tuple[NDArray[Any], Codes]:
    """The distinct keys in rising order, and each key's place among them."""
    if keys.dtype.kind in "iu" and keys.size and keys.min() >= 0 and keys.max() < 4 * keys.size:
        # Marking is many times quicker than sorting.
        places = np.zeros(int(keys.max()) + 1, np.int32)
        places[keys] = 1
        distinct = np.flatnonzero(places)
        places[distinct] = np.arange(len(distinct))
        return distinct.astype(keys.dtype), places.take(keys)
    distinct, inverse = np.unique(keys, return_inverse=True)
    return distinct, inverse.reshape(keys.shape)


def offsets_of(lengths: NDArray[Any]) -> NDArray[np.int64]:
    """Where each of several runs starts, and where the last ends, when they are laid end to end."""
    offsets = np.zeros(len(lengths) + 1, np.int64)
    lengths.cumsum(out=offsets[1:])
    return offsets


def gather(starts: Codes, chosen: Codes) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The new starts of the chosen runs, and where each of their entries was."""
    lengths = starts[chosen + 1] - starts[chosen]
    moved = offsets_of(lengths)
    return moved, (starts[chosen] - moved[:-1]).repeat(lengths) + np.arange(moved[-1])
