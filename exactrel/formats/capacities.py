"""The distributions of one file."""

from __future__ import annotations

from typing import Any

from exactrel.errors import InputError, note
from exactrel.formats.wording import listed
from exactrel.model import Distribution


class Capacities:
    """Reads distributions, and remembers whose had to be rescaled."""

    def __init__(self, normalize: bool) -> None:
        self._normalize = normalize
        self._rescaled: list[str] = []

    def read(self, capacity: Any, owner: str) -> Distribution:
        try:
            return Distribution(capacity)
        except InputError:
            if not self._normalize:
                raise
        self._rescaled.append(owner)
        return Distribution(capacity, normalize=True)

    def report(self) -> None:
        if self._rescaled:
            note(f"rescaled the probabilities of {listed(self._rescaled)} to sum to 1")
