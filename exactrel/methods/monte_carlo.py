"""Plain Monte Carlo, with an exact binomial interval."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from functools import partial

import numpy as np

from exactrel.engine.offers import NotOffered
from exactrel.engine.run import OutOfTime, Run
from exactrel.errors import InputError
from exactrel.methods.forecast import Forecast
from exactrel.methods.route import Offers, Report, Slices, Work
from exactrel.methods.sampling import MAX_BATCH, Levels, Sampler, Witnesses
from exactrel.model.answer import Answer
from exactrel.model.sparse import SparseUnion
from exactrel.spelling import option

_EACH_TAIL = 0.005 * (1 - 1e-4)  # The margin covers rounding in the tail's sum.
# Past these, trying the known witnesses costs more than a search.
_MAX_PATHS = 4000
_MAX_CUTS = 500


def monte_carlo(offers: Offers, run: Run, work: Work) -> Slices[Answer]:
    """The samples are the same whether a judge decides them, or the vectors do."""
    if run.exact:
        raise InputError(
            f"monte-carlo gives an estimate; drop {option('exact', True)} or choose another method"
        )
    yield Report(0, Forecast(0, 0))
    try:
        judges = [part.judge() for part in offers.front_end.parts()]
    except NotOffered:
        union, _ = yield from offers.vectors(lambda _: Forecast(0, 0))
        sampler = Sampler(Levels(union.components, union.sense, run), run)
        return _estimate(partial(_failures_in_union, union, sampler), run, work)
    sampler = Sampler(Levels(judges[0].components, "at-least", run), run)
    witnesses = [Witnesses(judge, sampler, run, _MAX_PATHS, _MAX_CUTS) for judge in judges]
    answer = _estimate(partial(_failures, witnesses, sampler), run, work)
    work["searches"] = sum(own.searches for own in witnesses)
    work["paths"] = sum(own.paths.size for own in witnesses)
    return answer


def _failures_in_union(union: SparseUnion, sampler: Sampler, count: int) -> int:
    unmet = len(sampler.unmet(sampler.batch(count), union.vectors))
    return count - unmet if union.is_failure else unmet


def _failures(witnesses: list[Witnesses], sampler: Sampler, count: int) -> int:
    """Each judge gets the samples that have worked for all before it."""
    samples = sampler.batch(count)
    for own in witnesses[:-1]:
        samples = samples[~np.isin(samples, own.failing_among(samples))]
    return count - len(samples) + len(witnesses[-1].failing_among(samples))


def _estimate(failures_among: Callable[[int], int], run: Run, work: Work) -> Answer:
    """Out of time, the estimate is from the batches that were finished."""
    samples = 0
    failures = 0
    try:
        while samples < run.samples:
            run.check()
            count = min(run.samples - samples, samples + 256, MAX_BATCH)
            failures += failures_among(count)
            samples += count
    except OutOfTime:
        if not samples:
            raise
    work.update(samples=samples, failures=failures)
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
    low = seen / samples
    high = 1.0
    while low < (chance := (low + high) / 2) < high:
        last = math.exp(ways + seen * math.log(chance) + (samples - seen) * math.log1p(-chance))
        earlier = np.cumprod(counts / (samples - counts + 1) * ((1 - chance) / chance)).sum()
        if last * (1 + earlier) > _EACH_TAIL:
            low = chance
        else:
            high = chance
    return Fraction(high)
