"""Two scans over sparse sets."""

from __future__ import annotations

from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from exactrel.arithmetic.bits import Family
from exactrel.twins.gates import Check, as_integers, minimal

Words = NDArray[np.uint64]


def minimal_sets(family: Family, check: Check) -> NDArray[np.int64]:
    """The numbers of the sets that hold no other; of equal sets, the first."""
    sets = as_integers(family)
    first = {bits: number for number, bits in reversed(list(enumerate(sets)))}
    return np.array([first[bits] for bits in minimal(sets, check)], np.int64)


def draws(samples: Words, components: NDArray[Any]) -> Words:
    """A uniform word for each sample (a row) and component (a column), by SplitMix64."""
    z = samples[:, None] + (components.astype(np.uint64) + 1) * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ z >> 30) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ z >> 27) * np.uint64(0x94D049BB133111EB)
    words: Words = z ^ z >> 31
    return words


def unmet_samples(samples: Words, tests: tuple[Any, Any, Any], below: bool, check: Check) -> Words:
    """The samples that pass no vector's tests. A test is passed if (draw < threshold) == below."""
    starts, components, thresholds = tests
    for start, end in pairwise(starts):
        check()
        passed = (draws(samples, components[start:end]) < thresholds[start:end]) == below
        samples = samples[~passed.all(axis=1)]
    return samples
