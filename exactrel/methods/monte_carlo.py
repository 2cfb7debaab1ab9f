"""Plain Monte Carlo, with an exact binomial interval."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction

import numpy as np

from exactrel.errors import InputError
from exactrel.methods.sampling import MAX_BATCH, Judge, Sampler, Witnesses
from exactrel.model import Union
from exactrel.result import Answer
from exactrel.run import OutOfTime, Run

_EACH_TAIL = 0.005 * (1 - 1e-4)  # The margin covers rounding in the tail's sum.
# Past these, trying the known witnesses costs more than a search.
_MAX_PATHS, _MAX_CUTS = 4000, 500


def monte_carlo(union: Union, run: Run) -> Answer:
    sampler = Sampler(union.components, union.sense, run)
    return _estimate(lambda count: len(sampler.unmet(sampler.batch(count), union._needs)), run)


def monte_carlo_by_search(judge: Judge, run: Run) -> Answer:
    """The same estimate from the same samples, with no list of vectors."""
    witnesses = Witnesses(judge, run, _MAX_PATHS, _MAX_CUTS)
    answer = _estimate(witnesses.failures, run)
    run.work |= {"searches": witnesses.searches, "paths": len(witnesses.paths)}
    return answer


def _estimate(failures_among: Callable[[int], int], run: Run) -> Answer:
    if run.exact:
        raise InputError("monte-carlo gives an estimate; drop --exact or choose another method")
    samples, failures = 0, 0
    with suppress(OutOfTime):
        while samples < run.samples:
            run.check()
            count = min(run.samples - samples, samples + 256, MAX_BATCH)
            failures += failures_among(count)
            samples += count
    if not samples:
        run.check()
    run.work |= {"samples": samples, "failures": failures}
    low, high = interval(samples - failures, samples)
    return Answer(low, high, 1 - Fraction(failures, samples), "estimated")


def interval(successes: int, samples: int) -> tuple[Fraction, Fraction]:
    """The 99% interval of Clopper and Pearson, which holds even when every sample agrees."""
    return 1 - _highest_chance(samples - successes, samples), _highest_chance(successes, samples)


def _highest_chance(seen: int, samples: int) -> Fraction:
    """The chance at which `seen` events or fewer become as rare as one tail."""
    if seen == samples:
        return Fraction(1)
    # The terms fall away from `seen` at least as fast as a normal density does.
    counts = np.arange(seen, max(0, seen - 10 * math.isqrt(samples) - 100), -1)
    ways = math.lgamma(samples + 1) - math.lgamma(seen + 1) - math.lgamma(samples - seen + 1)
    low, high = seen / samples, 1.0
    while low < (chance := (low + high) / 2) < high:
        last = math.exp(ways + seen * math.log(chance) + (samples - seen) * math.log1p(-chance))
        earlier = np.cumprod(counts / (samples - counts + 1) * ((1 - chance) / chance)).sum()
        low, high = (chance, high) if last * (1 + earlier) > _EACH_TAIL else (low, chance)
    return Fraction(high)
