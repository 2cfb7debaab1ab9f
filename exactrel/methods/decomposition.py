"""`bdd`, `rsdp` and `hybrid`: one cached decomposition under three rules, and when to stop it."""

from __future__ import annotations

from contextlib import suppress
from functools import partial
from typing import Any

from exactrel.arithmetic.bits import encode
from exactrel.arithmetic.floats import evaluate
from exactrel.arithmetic.forms import Circuit
from exactrel.methods.bounds import Bounder
from exactrel.model import Union
from exactrel.result import Answer
from exactrel.run import Run

RULES = {"hybrid": "mixed", "bdd": "pivot", "rsdp": "products"}

_WORK = ("subproblems", "cache_hits", "pivots", "products", "splits")
_SLICE_SECONDS = 1.0
# The share of time and memory that goes to bounds: in a plain run, and in one with a deadline.
_SCOUT_SHARE = {False: 0.04, True: 0.3}
# A problem this small is finished even where bounds would do.
_SMALL_UNION, _SMALL_SEARCH = 1000, 5000


def decompose(union: Union, rule: str, run: Run) -> Circuit:
    """The whole circuit. In a long run a second search keeps `run` supplied with bounds."""
    family, bits = encode(union)
    search = run.engine.Search(family, rule, run.threads, run.max_memory, run.check)
    share = _SCOUT_SHARE[run.may_stop_early] * run.keeps_bounds
    scout, scouted, start = None, 0.0, run.elapsed
    try:
        while not search.advance(min(max(_SLICE_SECONDS, run.elapsed / 8), run.timeout / 8)):
            before = run.elapsed
            if (seconds := min(share * (before - start) - scouted, run.remaining)) > 0:
                with suppress(MemoryError):
                    scout = scout or Bounder(union, run, int(run.max_memory * share))
                    scout.narrow_to(0, seconds)
                scouted += run.elapsed - before
            run.check()
        return Circuit(bits, *search.circuit())
    finally:
        _count(search, run)
        del search, scout  # An exception's traceback would keep their memory.


def _solve(rule: str, union: Union, run: Run) -> Answer:
    if not run.tolerance:
        return evaluate(decompose(union, rule, run), run)
    if (circuit := _if_small(union, rule, run)) is not None:
        return evaluate(circuit, run)
    bounder = Bounder(union, run, run.max_memory)
    try:
        bounder.narrow_to(run.tolerance, run.remaining)
        if bounder.is_finished:
            return evaluate(bounder.circuit(), run)
        return Answer.between(run.lower, run.upper)
    finally:
        _count(bounder.search, run)
        del bounder


def _if_small(union: Union, rule: str, run: Run) -> Circuit | None:
    """The circuit, if it takes few subproblems: a count, so that timing decides nothing."""
    if len(union) > _SMALL_UNION:
        return None
    family, bits = encode(union)
    search = run.engine.Search(family, rule, run.threads, run.max_memory, run.check)
    is_finished = False
    while search.counts()[0] <= _SMALL_SEARCH:
        if is_finished:
            _count(search, run)
            return Circuit(bits, *search.circuit())
        is_finished = search.advance(0.005)
    return None


def _count(search: Any, run: Run) -> None:
    run.work |= zip(_WORK, search.counts(), strict=True)


hybrid, bdd, rsdp = (partial(_solve, rule) for rule in RULES.values())
