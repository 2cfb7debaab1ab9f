"""The naive oracle: mark every state that meets a vector, and add up their probabilities."""

from __future__ import annotations

import math
from fractions import Fraction
from itertools import pairwise
from typing import Any

import numpy as np

from exactrel.errors import LimitError
from exactrel.model import Union
from exactrel.model.distribution import tail_weights
from exactrel.result import Answer
from exactrel.run import Run

MAX_STATES = 2**25
_BYTES_PER_STATE = 12


def enumeration(union: Union, run: Run) -> Answer:
    used = np.unique(union._needs.components).tolist()
    reverse = union.sense == "at-most"
    tails = [tail_weights(union.components[owner].capacity, reverse=reverse) for owner in used]
    states = math.prod(len(tail) - 1 for tail in tails)
    if states > MAX_STATES:
        count = f"{states:,}" if states < 10**15 else f"about 10^{math.log10(states):.0f}"
        raise LimitError(
            f"enumeration needs {count} states, and stops at {MAX_STATES:,}; "
            "use --method bdd or rsdp"
        )
    if states * _BYTES_PER_STATE > run.max_memory:
        raise MemoryError
    run.work["states"] = states

    met: Any = np.zeros([len(tail) - 1 for tail in tails], bool)
    for vector in map(dict, union._needs.rows()):
        run.check()
        met[tuple(slice(vector.get(owner), None) for owner in used)] = True
    denominator = 1
    for tail in tails:  # Sum out one component at a time, in whole numbers.
        denominator *= tail[0]
        whole = np.int64 if denominator < 2**63 else object
        layers, met = met, 0
        for rank, (reached, passed) in enumerate(pairwise(tail)):
            run.check()
            met = met + np.asarray(layers[rank]).astype(whole) * (reached - passed)
    return Answer.exactly(Fraction(int(met), denominator))
