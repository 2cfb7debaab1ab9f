"""`bdd`, `rsdp` and `hybrid`: one cached decomposition under three rules, and when to stop it."""

from __future__ import annotations

from contextlib import suppress
from fractions import Fraction
from functools import cached_property, partial

import numpy as np
from numpy.typing import NDArray

from exactrel.arithmetic.bits import encode
from exactrel.arithmetic.floats import evaluate
from exactrel.arithmetic.forms import Circuit
from exactrel.model import Union
from exactrel.result import Answer
from exactrel.run import OutOfTime, Run

RULES = {"hybrid": "mixed", "bdd": "pivot", "rsdp": "products"}

_WORK = ("subproblems", "cache_hits", "pivots", "products", "splits")
_SLICE_SECONDS = 1.0
_SCOUT_SHARE = 0.04
_PARTING_SECONDS = 0.2
_FLOAT_SLACK = Fraction(1, 2**51)  # Reported bounds are floats, each up to two steps further out.


class Decomposition:
    """A search of one union, which gives bounds at any point and a circuit at its end."""

    def __init__(self, union: Union, rule: str, run: Run, max_bytes: int | None = None) -> None:
        family, self._bits = encode(union)
        room = run.max_memory if max_bytes is None else max_bytes
        self._search = run.engine.Search(family, rule, run.threads, room, run.check)
        self._survey_seconds = 0.0
        self._run = run
        self.lower, self.upper = Fraction(0), Fraction(1)

    @cached_property
    def _chances(self) -> NDArray[np.float64]:
        nearest = np.array([part / whole for part, whole in self._bits.ratios])
        return np.stack([np.nextafter(nearest, 0), np.nextafter(nearest, 1)], axis=1)

    def advance(self, seconds: float) -> bool:
        """Head for the exact answer for about `seconds`. True once it is reached."""
        return bool(self._search.advance(seconds))

    def survey(self) -> tuple[Fraction, Fraction]:
        """Bring `lower` and `upper` up to date with the work done."""
        start = self._run.elapsed
        least, most = map(Fraction, self._search.bounds(self._chances))
        self.lower, self.upper = max(self.lower, 1 - most), min(self.upper, 1 - least)
        self._survey_seconds = self._run.elapsed - start
        return self.lower, self.upper

    def narrow(self, seconds: float) -> bool:
        """One round of the work that the last survey found most useful. True if none is left."""
        return bool(self._search.narrow(seconds))

    def narrow_to(self, tolerance: float, seconds: float, *, report: bool = True) -> bool:
        """Narrow the bounds to `tolerance`, within about `seconds`. True if no work is left."""
        end = self._run.elapsed + seconds
        while True:
            self.survey()
            if report:
                self._run.tighten(self.lower, self.upper)
            # Work that no survey will follow in time would be lost.
            spare = (end - self._run.elapsed - 1.5 * self._survey_seconds) / 2
            if self.upper - self.lower + _FLOAT_SLACK <= tolerance or spare <= 0:
                return False
            if self.narrow(spare):
                return True

    def counts(self) -> dict[str, int]:
        return dict(zip(_WORK, self._search.counts(), strict=True))

    def circuit(self) -> Circuit:
        return Circuit(self._bits, *self._search.circuit())


def decompose(union: Union, rule: str, run: Run) -> Circuit:
    """The whole circuit. A small second search keeps `run` supplied with bounds meanwhile."""
    search, scout, scouted = Decomposition(union, rule, run), None, 0.0
    start = run.elapsed
    try:
        while not search.advance(max(_SLICE_SECONDS, (run.elapsed - start) / 8)):
            before = run.elapsed
            if run.keeps_bounds and scouted < _SCOUT_SHARE * (before - start):
                with suppress(MemoryError):
                    scout = scout or Decomposition(union, "pivot", run, run.max_memory // 16)
                    scout.narrow_to(0, _SCOUT_SHARE * (before - start) - scouted)
                scouted += run.elapsed - before
        return search.circuit()
    finally:
        run.work |= search.counts()
        del search, scout  # An exception's traceback would keep their memory.


def parting_bounds(union: Union, run: Run) -> None:
    """Give a run that has been stopped the bounds that a moment more can get."""
    allowed, run.timeout = run.timeout, run.elapsed + 2 * _PARTING_SECONDS
    with suppress(MemoryError, OutOfTime):
        scout = Decomposition(union, "pivot", run)
        if scout.narrow_to(0, _PARTING_SECONDS):
            run.tighten(*scout.survey())
    run.timeout = allowed


def _solve(rule: str, union: Union, run: Run) -> Answer:
    if not run.may_stop_early:
        return evaluate(decompose(union, rule, run), run)
    search = Decomposition(union, rule, run)
    try:
        # Bounds cost time, so a run that has no width to reach first tries to do without them.
        head_start = 0 if run.tolerance else run.remaining / 4
        if head_start and search.advance(head_start):
            return evaluate(search.circuit(), run)
        if search.narrow_to(run.tolerance, run.remaining):
            run.tighten(*search.survey())
            return evaluate(search.circuit(), run)
        return Answer.between(run.lower, run.upper)
    finally:
        run.work |= search.counts()
        del search


hybrid, bdd, rsdp = (partial(_solve, rule) for rule in RULES.values())
