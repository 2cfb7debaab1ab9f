"""One computation in progress: its options, its clock and the best bounds that it has so far."""

from __future__ import annotations

import math
import numbers
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from fractions import Fraction
from time import perf_counter
from typing import Any, NamedTuple, TypedDict

from exactrel.engine import choose_engine
from exactrel.errors import InputError, LimitError, quoted, unknown
from exactrel.machine import cores, memory
from exactrel.model.question import Asked

MAX_PATHS = 2_000_000
SAMPLES = 100_000
_MAX_THREADS = 256
_QUIET_SECONDS, _PROGRESS_SECONDS = 0.5, 0.2


class Progress(NamedTuple):
    """What a long run is doing. `lower` and `upper` are certified bounds on R."""

    stage: str
    seconds: float
    lower: Fraction
    upper: Fraction


class Allowance(TypedDict, total=False):
    """Keyword arguments for how much a run may use. None is the default."""

    timeout: float | None
    threads: int | None
    max_memory: int | str | None
    max_paths: int | None
    engine: str | None
    progress: Callable[[Progress], None] | None


class Options(Allowance, total=False):
    """Keyword arguments for how to solve; `reliability` explains them."""

    method: str | Callable[..., Any] | None
    exact: bool
    tolerance: float | None
    samples: int | None
    seed: int | None
    order: str | None


class Query(Asked, Options, total=False):
    """A question, and how to solve it."""


class Asking(Asked, Allowance, total=False):
    """A question, and how much may be spent on it."""


class OutOfTime(LimitError):
    """The deadline passed. A caller that has bounds to give catches this."""


class OutOfMemory(LimitError):
    """The work needs more than `max_memory`."""


class Run:
    """`keeps_bounds` is False where a run is timed, and bounds would only slow it."""

    def __init__(self, query: Mapping[str, Any], *, keeps_bounds: bool = True) -> None:
        for key in query.keys() - Query.__annotations__.keys():
            raise unknown("argument", key, Query.__annotations__)
        given = {key: value for key, value in query.items() if value is not None}
        self.asked: Any = {key: given[key] for key in Asked.__annotations__ if key in given}
        self.method = given.get("method", "auto")
        self.exact = bool(given.get("exact"))
        self.order: str = given.get("order", "given")
        self.timeout = _positive(given.get("timeout", math.inf), "timeout")
        self.tolerance = _positive(given["tolerance"], "tolerance") if "tolerance" in given else 0
        self.threads = min(whole(given.get("threads", cores()), "threads"), _MAX_THREADS)
        self.max_paths = whole(given.get("max_paths", MAX_PATHS), "max-paths")
        self.samples = whole(given.get("samples", SAMPLES), "samples")
        self.seed = whole(given.get("seed", 0), "seed", least=0)
        self.max_memory = _bytes(given["max_memory"]) if "max_memory" in given else memory() // 2
        self.engine, self.compiled = choose_engine(given.get("engine"))

        self.lower, self.upper = Fraction(0), Fraction(1)
        self.keeps_bounds = keeps_bounds
        self.vectors: int | None = None
        self.work: dict[str, int] = {}
        self.seconds = {"vectors": 0.0, "union": 0.0}
        self._progress = given.get("progress")
        self._stage = "vectors"
        self._started = perf_counter()
        self._next_report = _QUIET_SECONDS

    @property
    def elapsed(self) -> float:
        return perf_counter() - self._started

    @property
    def remaining(self) -> float:
        return self.timeout - self.elapsed

    @property
    def may_stop_early(self) -> bool:
        return self.keeps_bounds and (self.tolerance > 0 or self.timeout < math.inf)

    def check(self) -> None:
        """Long loops call this every few milliseconds."""
        elapsed = self.elapsed
        if elapsed > self.timeout:
            raise OutOfTime(f"not finished after {self.timeout:g} s; raise --timeout")
        if self._progress and elapsed > self._next_report:
            self._next_report = elapsed + _PROGRESS_SECONDS
            self._progress(Progress(self._stage, elapsed, self.lower, self.upper))

    def tighten(self, lower: Fraction, upper: Fraction) -> None:
        self.lower, self.upper = max(self.lower, lower), min(self.upper, upper)

    @contextmanager
    def stage(self, name: str) -> Iterator[None]:
        """Charge the time spent inside to `name`, and turn lack of memory into a typed error."""
        self._stage, start = name, perf_counter()
        try:
            yield
        except MemoryError:
            raise OutOfMemory(
                f"the work needs more than {self.max_memory / 2**20:,.6g} MB of memory; "
                "raise --max-memory, or ask for bounds with --tolerance"
            ) from None
        finally:
            self.seconds[name] += perf_counter() - start


def whole(value: Any, what: str, least: int = 1) -> int:
    is_number = isinstance(value, numbers.Real)
    if not (is_number and least <= value < 2**63) or value % 1:
        raise InputError(f"--{what} is {quoted(value)}; give a whole number of at least {least}")
    return int(value)


def _positive(value: object, what: str) -> float:
    if not isinstance(value, numbers.Real) or not float(value) > 0:
        raise InputError(f"--{what} is {quoted(value)}; give a number above 0")
    return float(value)


def _bytes(size: object) -> int:
    match = re.fullmatch(r"(\d{1,19}(?:\.\d+)?(?:E\+?\d\d?)?)\s*([KMGT]?)I?B?", str(size).upper())
    if not match or not float(match[1]):
        raise InputError(f"--max-memory is {quoted(size)}; give a size such as 500MB or 4GB")
    return min(math.ceil(float(match[1]) * 1024 ** " KMGT".index(match[2] or " ")), 4 * memory())
