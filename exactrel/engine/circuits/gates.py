"""The vocabulary of circuits.

A reference is NEVER, ALWAYS, a bit (from FIRST_BIT on) or a gate (after the bits). A gate is
(kind, condition, high, low), reads only earlier gates, and is true with probability

    CHOICE:    R(condition) R(high) + (1 - R(condition)) R(low)
    ADDITION:  R(low) + R(condition) (1 - R(high))
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from exactrel.engine.support.dialect import Ref, record

NEVER, ALWAYS, FIRST_BIT = 0, 1, 2
CHOICE, ADDITION = 0, 1

MOST_GATES = 2**31 - 1
BYTES_PER_GATE = 56  # A gate, with room for its copy in the circuit and for the fold.

# Four numbers for each gate, and the root.
Gates: TypeAlias = tuple[NDArray[np.uint32], int]


@record
class Gate(NamedTuple):
    kind: Ref
    condition: Ref
    high: Ref
    low: Ref


def rows(gates: NDArray[np.uint32]) -> Iterator[list[int]]:
    """The gates of a flat array, which has four numbers for each."""
    table = gates.reshape(-1, 4)
    for first in range(0, len(table), 4096):
        yield from table[first : first + 4096].tolist()
