"""Certified bounds with no list of paths.

The union of any paths is at most R, and the union of any cuts is at most 1 - R. Sampling only
chooses which to use, so its luck affects the width and never the truth.
"""

from __future__ import annotations

from contextlib import suppress
from fractions import Fraction

from exactrel.methods.bounds import FLOAT_SLACK, Bounder
from exactrel.methods.preparation import prepared
from exactrel.methods.sampling import MAX_BATCH, Judge, Witnesses
from exactrel.model import Union
from exactrel.result import Answer
from exactrel.run import Run

DEFAULT_SECONDS = 10.0
_FINEST = 1e-12
_GROWTH = 1.6
_MAX_TILT = 2.0**40


def sampled_bounds(judge: Judge, run: Run) -> Answer:
    if not run.may_stop_early:
        run.timeout = run.elapsed + DEFAULT_SECONDS
    witnesses = Witnesses(judge, run, run.max_memory, run.max_memory)
    power, batch, wanted = 1.0, 16, 8.0
    run.work["samples"] = 0
    while (gap := float(run.upper - run.lower)) + FLOAT_SLACK > (run.tolerance or _FINEST):
        # Each round finds more witnesses than the last, by more samples and then by harsher ones.
        start, wanted = run.elapsed, wanted * _GROWTH
        for _ in range(8):
            before = witnesses.searches
            failed = witnesses.failures(batch)
            run.work["samples"] += batch
            if witnesses.searches >= wanted or run.elapsed - start > run.remaining / 2:
                break
            if witnesses.searches - before > wanted / 8:
                continue
            if batch < MAX_BATCH:
                batch *= 2
            else:
                power = min(power * (1.2 if failed < batch / 2 else 1 / 1.2), _MAX_TILT)
                witnesses.sampler.tilt(power)
        wanted = min(wanted, witnesses.searches + 8)
        run.work |= {"paths": len(witnesses.paths), "cuts": len(witnesses.cuts)}
        working, failing = witnesses.unions()
        run.tighten(run.lower, 1 - _at_least(failing, gap / 16, run))
        run.tighten(_at_least(working, gap / 16, run), run.upper)
        if gap < 100 * _FINEST and float(run.upper - run.lower) == gap:
            break  # Rounding is all that is left.
    return Answer.between(run.lower, run.upper)


def _at_least(union: Union, tolerance: float, run: Run) -> Fraction:
    """A certified lower bound on the union's probability."""
    bounder = Bounder(prepared(union, run), run, run.max_memory, is_on_r=False)
    with suppress(MemoryError):
        bounder.narrow_to(tolerance, min(run.remaining, run.elapsed + 0.1))
    return bounder.lower
