"""Two scans over sparse sets."""

from __future__ import annotations

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from exactrel.engine.bits import Family
from exactrel.engine.draws import draws
from exactrel.engine.polling import Check
from exactrel.engine.protocol import Tests, Words
from exactrel.engine.python.bitsets import as_integers, minimal


def minimal_sets(family: Family, check: Check) -> NDArray[np.int64]:
    """The numbers of the sets that hold no other; of equal sets, the first."""
    sets = as_integers(family, check)
    first = {bits: number for number, bits in reversed(list(enumerate(sets)))}
    return np.array([first[bits] for bits in minimal(sets, check)], np.int64)


def unmet_samples(samples: Words, tests: Tests, below: bool, check: Check) -> tuple[Words, int]:
    """The samples that pass no vector's tests, and how often one was tried on a vector."""
    starts, components, thresholds = tests
    trials = 0
    for start, end in pairwise(starts):
        check()
        trials += len(samples)
        passed = (draws(samples, components[start:end]) < thresholds[start:end]) == below
        samples = samples[~passed.all(axis=1)]
    return samples, trials
