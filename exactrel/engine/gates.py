"""The vocabulary of circuits.

A reference is NEVER, ALWAYS, a bit (from FIRST_BIT on) or a gate (after the bits). A gate is
(kind, condition, high, low), reads only earlier gates, and is true with probability

    CHOICE:    R(condition) R(high) + (1 - R(condition)) R(low)
    ADDITION:  R(low) + R(condition) (1 - R(high))
"""

from __future__ import annotations

from typing import TypeAlias

NEVER, ALWAYS, FIRST_BIT = 0, 1, 2
CHOICE, ADDITION = 0, 1

Gate: TypeAlias = tuple[int, int, int, int]
