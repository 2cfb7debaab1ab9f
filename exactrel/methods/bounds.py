"""Certified bounds on a union, from a decomposition that goes first where the doubt is greatest."""

from __future__ import annotations

from contextlib import suppress
from fractions import Fraction

import numpy as np

from exactrel.arithmetic.bits import encode
from exactrel.arithmetic.forms import Circuit
from exactrel.model import Union
from exactrel.run import OutOfTime, Run

# Reported bounds are floats, each up to two steps further out.
FLOAT_SLACK = Fraction(1, 2**51)
_PARTING_SECONDS, _PARTING_ENTRIES = 0.2, 3_000_000


class Bounder:
    """`lower` and `upper` hold at every point. If the bounds are on R, `run` is told of them."""

    def __init__(self, union: Union, run: Run, max_bytes: int, *, is_on_r: bool = True) -> None:
        family, self._bits = encode(union)
        nearest = np.array([part / whole for part, whole in self._bits.ratios])
        self._chances = np.stack([np.nextafter(nearest, 0), np.nextafter(nearest, 1)], axis=1)
        self.search = run.engine.Search(family, "pivot", run.threads, max_bytes, run.check)
        self._run, self._is_on_r = run, is_on_r
        self.lower, self.upper = Fraction(0), Fraction(1)
        self.is_finished = False
        self._survey()

    def _survey(self) -> None:
        start = self._run.elapsed
        least, most = map(Fraction, self.search.bounds(self._chances))
        self.lower, self.upper = max(self.lower, 1 - most), min(self.upper, 1 - least)
        self._survey_seconds = self._run.elapsed - start
        if self._is_on_r:
            self._run.tighten(self.lower, self.upper)

    def narrow(self, seconds: float) -> None:
        """One round of the work that the last survey found most useful."""
        self.is_finished = self.search.narrow(seconds)
        self._survey()

    def narrow_to(self, tolerance: float, seconds: float) -> None:
        """Go on until the bounds are that close, the work is done, or the time is nearly up."""
        end = self._run.elapsed + seconds
        while not self.is_finished and self.upper - self.lower + FLOAT_SLACK > tolerance:
            # Work that no survey can follow in time would be lost.
            if (spare := end - self._run.elapsed - 1.5 * self._survey_seconds) <= 0:
                return
            self.narrow(spare / 2)

    def circuit(self) -> Circuit:
        return Circuit(self._bits, *self.search.circuit())


def parting_bounds(union: Union, run: Run) -> None:
    """Give a run that has been stopped the bounds that a moment more can get."""
    if len(union._needs.ranks) > _PARTING_ENTRIES:
        return  # Merely encoding them takes longer.
    allowed, run.timeout = run.timeout, run.elapsed + 2 * _PARTING_SECONDS
    with suppress(MemoryError, OutOfTime, KeyboardInterrupt):
        Bounder(union, run, run.max_memory).narrow_to(0, _PARTING_SECONDS)
    run.timeout = allowed
