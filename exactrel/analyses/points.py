"""R at many questions between the same two nodes, with nothing done twice."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any, TypeAlias

from exactrel.errors import InputError, at, quoted
from exactrel.job import FEW_PATHS_WITHIN_LIMITS, MANY_PATHS, Job
from exactrel.model import Network, Union
from exactrel.model.question import Asked
from exactrel.networks.algorithms import as_union, filter_first
from exactrel.networks.looseness import as_connectivity
from exactrel.networks.paths import Paths, TooManyPaths, find_paths
from exactrel.rationals import Number, non_negative
from exactrel.result import Result
from exactrel.run import Run

Values: TypeAlias = Number | Iterable[Number] | None

MAX_POINTS = 1_000_000


def read_values(given: Values, what: str) -> list[Any]:
    """Rising values from a number, a list, or text such as `6:14`, `0:1:0.25` or `50,90,inf`.

    >>> [str(value) for value in read_values("1:2:0.5,inf,0", "time")]
    ['0', '1', '3/2', '2', 'inf']
    """
    if given is None:
        return [None]
    items = given.split(",") if isinstance(given, str) else given
    found: set[Any] = set()
    with at(f"--{what}"):
        for item in items if isinstance(items, Iterable) else [items]:
            found.update(_range(item) if isinstance(item, str) and ":" in item else [_value(item)])
        if not found:
            raise InputError("there are no values; give at least one")
    return sorted(found)


def _value(item: Number) -> Fraction | float:
    return float(item) if str(item).strip() == "inf" else non_negative(item, "a value")


def _range(text: str) -> list[Fraction]:
    first, last, *steps = (non_negative(part, "a value") for part in text.split(":"))
    step = steps[0] if steps else 1
    if len(steps) > 1 or not step or last < first:
        raise InputError(
            f"{quoted(text)} is not a range; write FIRST:LAST or FIRST:LAST:STEP, rising"
        )
    if (count := (last - first) // step + 1) > MAX_POINTS:
        raise InputError(f"{quoted(text)} has more than {MAX_POINTS:,} values; take a longer step")
    return [first + index * step for index in range(count)]


class Solver:
    """Searches the paths once, at the loosest question, and solves each set of vectors once."""

    def __init__(self, network: Network | Union, loosest: Asked, options: dict[str, Any]) -> None:
        job = Job(network, Run({**options, **loosest}))
        if job.limits is None:
            raise InputError("a sweep needs a network, and this is a union")
        self.limits, self.solved = job.limits, 0
        self._network, self._run = network, job.run
        self._options = {key: value for key, value in options.items() if key not in job.run.asked}
        self._known: dict[tuple[bytes, bool], Result] = {}
        self._paths: Paths | None = None
        if job.method not in ("frontier", "sampled-bounds"):
            # Where there are too many, each question is left to find its own route.
            with suppress(TooManyPaths), job.run.stage("vectors"):
                self._paths = find_paths(self.limits, job.run, MANY_PATHS)

    def at(self, asked: Asked, *, exact: bool = False) -> Result:
        limits = self.limits.changed(**asked)
        run = Run(self._options | ({"exact": True, "tolerance": None} if exact else {}))
        if self._paths is not None:
            with run.stage("vectors"):
                union = as_union(filter_first(self._paths, limits), limits)
            key = (
                hashlib.sha512(b"".join(part.tobytes() for part in union._needs)).digest(),
                run.exact,
            )
            if key in self._known:
                known = self._known[key]
                return replace(known, question=limits.question, work={}, seconds=run.seconds)
            is_many = run.method == "auto" and len(union) > FEW_PATHS_WITHIN_LIMITS
            if not (is_many and as_connectivity(limits, run)):
                self.solved += 1
                self._known[key] = Job(union, run).solve()
                return self._known[key]
        self.solved += 1
        run.asked = {k: "inf" if v is None else v for k, v in vars(limits.question).items()}
        return Job(self._network, run).solve()
