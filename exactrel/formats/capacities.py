"""Distributions as users write them: those of one file, or one in a line of text."""

from __future__ import annotations

import re
from contextlib import suppress
from decimal import Decimal
from typing import Any

from exactrel.errors import InputError, note
from exactrel.model import Distribution
from exactrel.text.words import listed


class Capacities:
    """Reads distributions, and remembers whose had to be mended."""

    def __init__(self, normalize: bool) -> None:
        self._normalize = normalize
        self._denoised: list[str] = []
        self._rescaled: list[str] = []

    def read(self, capacity: Any, owner: str) -> Distribution:
        try:
            return Distribution(capacity)
        except InputError:
            with suppress(InputError):
                distribution = Distribution(_with_floats(capacity))
                self._denoised.append(owner)
                return distribution
            if not self._normalize:
                raise
        self._rescaled.append(owner)
        return Distribution(capacity, normalize=True)

    def report(self) -> None:
        if self._denoised:
            note(f"removed binary noise from the probabilities of {listed(self._denoised)}")
        if self._rescaled:
            note(f"rescaled the probabilities of {listed(self._rescaled)} to sum to 1")


def _with_floats(capacity: Any) -> Any:
    """The JSON numbers that a program printed from floats, as those floats."""

    def restored(chance: object) -> object:
        is_float = isinstance(chance, Decimal) and Decimal(repr(float(chance))) == chance
        return float(str(chance)) if is_float else chance

    if isinstance(capacity, dict):
        return {level: restored(chance) for level, chance in capacity.items()}
    return list(map(restored, capacity)) if isinstance(capacity, list) else capacity


def read_distribution(given: Any) -> Distribution:
    """A distribution, also from text: `0:0.1,5:0.9`, or `0.1,0.9` for the levels 0, 1, ..."""
    if not isinstance(given, str):
        return Distribution(given)
    entries = re.sub(r"\s*[:=]\s*", ":", re.sub(r"""[\[\]{}"',;]""", " ", given)).split()
    if not any(":" in entry for entry in entries):
        return Distribution(entries)
    chances = dict(entry.partition(":")[::2] for entry in entries)
    if len(chances) < len(entries):
        raise InputError("a capacity level appears twice; keep one")
    return Distribution(chances)
