"""A route: one way from a front end's offers to an answer, taken a slice at a time.

A route is a generator function. Each `yield` reports to the planner, and gets back the effort that
the next slice may take. The first yield comes before any work, with a forecast alone. The route
returns an answer or a circuit when it finishes, or None if it can do no more. It never decides when
to stop, and calls `run.check()` in any loop that is long between two yields.
"""

from __future__ import annotations

from collections.abc import Callable, Generator
from fractions import Fraction
from typing import NamedTuple, TypeAlias, TypeVar

from exactrel.engine.bits import Bits, Family, encode
from exactrel.engine.forms import Circuit
from exactrel.engine.offers import FrontEnd, Listed
from exactrel.engine.run import OutOfTime, Run
from exactrel.errors import LimitError
from exactrel.methods.forecast import HOPELESS, Forecast
from exactrel.methods.preparation import prepared
from exactrel.model.answer import UNKNOWN, Answer
from exactrel.model.sparse import SparseUnion

_Found = TypeVar("_Found")

_EFFORT_PER_COMPONENT = 2e-5
_EFFORT_PER_ENTRY = 3e-8


class Report(NamedTuple):
    """The effort that a slice took, what is left to do, and the bounds on R that the route has."""

    effort: float
    forecast: Forecast
    bounds: Answer = UNKNOWN


Slices: TypeAlias = Generator[Report, float, _Found]
# Counts of a route's work, which it keeps up to date.
Work: TypeAlias = dict[str, int]
Route: TypeAlias = Callable[["Offers", Run, Work], Slices[Answer | Circuit | None]]


class Offers:
    """A front end as the routes share it: its vectors are listed and prepared once for all."""

    def __init__(self, front_end: FrontEnd, run: Run) -> None:
        self.front_end = front_end
        self.union: SparseUnion | None = None  # Minimal, and in the order that was asked for.
        self.vector_count: int | None = None
        self._run = run
        self._listing: Generator[Listed, None, SparseUnion] | None = None
        self._listed = Listed(0, 0)
        self._failure: LimitError | None = None
        self._encoded: tuple[Family, Bits] | None = None

    def vectors(self, forecast: Callable[[int], Forecast]) -> Slices[tuple[SparseUnion, float]]:
        """The start of a route on the vectors: gives them, and the allowance for its next slice.

        `forecast` is for vectors with that many entries in all.
        """
        effort = 0.0
        while True:
            is_hopeless = self._listed.is_hopeless and self.union is None
            allowance = yield Report(
                effort, HOPELESS if is_hopeless else forecast(self._listed.entries)
            )
            if self.union is not None:
                return self.union, allowance
            effort = 0.0
            while self.union is None and effort <= allowance:
                self._list_more()
                effort += self._listed.effort

    def _list_more(self) -> None:
        if self._failure is not None:
            raise self._failure
        self._listing = self._listing or self.front_end.vectors()
        self._run.check()
        try:
            with self._run.stage("vectors"):
                self._listed = next(self._listing)
        except StopIteration as end:
            self._listing = None
            self._prepare(end.value)
        except (OutOfTime, KeyboardInterrupt):
            self._listing = None
            raise
        except LimitError as failure:
            self._failure = failure  # The next route to ask would only meet it again.
            raise

    def _prepare(self, given: SparseUnion) -> None:
        self.union = prepared(given, self._run)
        self.vector_count = (given if given.is_minimal else self.union).vectors.size
        entries = len(self.union.vectors.ranks)
        effort = _EFFORT_PER_COMPONENT * len(given.components) + _EFFORT_PER_ENTRY * entries
        self._listed = Listed(effort, entries)

    def encoded(self) -> tuple[Family, Bits]:
        """The listed vectors as sets of bits."""
        assert self.union is not None
        self._encoded = self._encoded or encode(self.union, self._run.check)
        return self._encoded


def on_vectors(solve: Callable[[SparseUnion, Run, Work], Answer]) -> Route:
    """A route from a plain function, which solves a union of minimal vectors in one go.

    The function gets at least one vector, and each asks something.
    """

    def route(offers: Offers, run: Run, work: Work) -> Slices[Answer]:
        union, _ = yield from offers.vectors(lambda _: Forecast(0, 0))
        if not len(union.vectors.ranks):
            return Answer.exactly(Fraction(union.vectors.size))
        return solve(union, run, work)

    return route
