"""One problem on its way to a result: which front end and which method it takes."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace

from exactrel.arithmetic.floats import evaluate
from exactrel.arithmetic.forms import Circuit
from exactrel.errors import ExactrelError, InputError, Interrupted, LimitError, quoted
from exactrel.methods import find_method, method_name
from exactrel.methods.bounds import parting_bounds
from exactrel.methods.decomposition import RULES, decompose, hybrid
from exactrel.methods.preparation import check_order, prepared
from exactrel.model import Network, Question, Union
from exactrel.networks.algorithms import as_union, filter_first
from exactrel.networks.diagnosis import why_zero
from exactrel.networks.frontier import TooWide, sweep
from exactrel.networks.graph import Graph, Limits
from exactrel.networks.looseness import as_connectivity
from exactrel.networks.paths import TooManyPaths, find_paths
from exactrel.networks.routing import Router
from exactrel.result import SKIPPED, Answer, Result
from exactrel.run import OutOfMemory, OutOfTime, Run

# `auto` lists this many paths before it asks whether a sweep would do,
_FEW_PATHS, FEW_PATHS_WITHIN_LIMITS = 200, 2000
# and this many before it samples, if bounds will do.
MANY_PATHS = 150_000
_MOVES_PER_PATH = 400
# A sweep that would pass these is unlikely to end, so `auto` turns to the other routes.
_SWEEP_SLOTS, _SWEEP_BYTES, _SWEEP_BYTES_PER_SECOND = 22, 6 << 30, 100 << 20

NOT_IN_TIME = "not finished within the time-out"
_STOPS: dict[type, str] = {Interrupted: "the run was interrupted", OutOfMemory: "memory ran out"}


class Job:
    def __init__(self, problem: Network | Union, run: Run) -> None:
        self.run, self.method = run, method_name(run.method)
        self.limits: Limits | None = None
        self._reason: str | None = None
        self._prepared: Union | None = None
        check_order(run.order)
        if isinstance(problem, Network):
            question = problem.ask(**run.asked)
            self.question: Question | None = question
            with run.stage("vectors"):
                self.limits = Limits(Graph(problem, question.source, question.sink), question)
        elif not isinstance(problem, Union):
            raise InputError(f"{quoted(problem)} is not a network or a union; read one with load()")
        elif run.asked:
            raise InputError(f"--{next(iter(run.asked))} needs a network, and this is a union")
        else:
            self._union, self.question = problem, problem.question

    def solve(self) -> Result:
        """The result; out of time, the bounds reached."""
        try:
            with self.keeping_bounds():
                return self.result(self._answer())
        except OutOfTime as stop:
            assert stop.result is not None
            return stop.result

    def attempt(self) -> Result:
        """As `solve`, for one of many: what cannot be done is skipped, with the reason."""
        try:
            result = self.solve()
        except ExactrelError as error:
            reached = error.result if isinstance(error, LimitError) else None
            return reached or replace(self.result(SKIPPED), reason=str(error))
        if result.status == "bounded" and not self.run.keeps_bounds:
            return replace(result, _answer=SKIPPED, reason=NOT_IN_TIME)
        return result

    def _answer(self) -> Answer:
        run, limits = self.run, self.limits
        method = find_method(run.method)
        can_sample = limits is not None and limits.graph.network.paths is None
        if can_sample and self.method in ("monte-carlo", "sampled-bounds"):
            return self._sampled()
        if self.method == "sampled-bounds":
            raise InputError("sampled-bounds needs a network without 'paths'; use --method auto")
        try:
            reduced = self._reduced(bounds_will_do=run.may_stop_early and not run.exact)
        except TooManyPaths:
            if self.method != "auto" or run.exact or not run.keeps_bounds:
                raise
            self.method, self._reason = "sampled-bounds", "there are too many paths to list"
            return self._sampled()
        with run.stage("union"):
            if isinstance(reduced, Circuit):
                return evaluate(reduced, run)
            if method is None:
                self.method, method = "hybrid", hybrid
            if self.method != "monte-carlo" and not len(reduced._needs.ranks):
                return Answer.certain(len(reduced))
            return method(reduced, run)

    def _sampled(self) -> Answer:
        from exactrel.methods.monte_carlo import monte_carlo_by_search
        from exactrel.methods.sampled_bounds import sampled_bounds

        assert self.limits is not None
        method = monte_carlo_by_search if self.method == "monte-carlo" else sampled_bounds
        with self.run.stage("union"):
            return method(Router(self.limits, self.run), self.run)

    def circuit(self, default: str = "hybrid") -> Circuit:
        """The circuit that the analyses work on; `auto` takes the method `default` for a union."""
        if self.method not in ("auto", "frontier", *RULES):
            find_method(self.run.method)
            raise InputError(f"{self.method} makes no circuit; use --method auto, bdd or rsdp")
        reduced = self._reduced(bounds_will_do=False)
        if isinstance(reduced, Circuit):
            return reduced
        self.method = default if self.method == "auto" else self.method
        with self.run.stage("union"):
            return decompose(reduced, RULES[self.method], self.run)

    def union(self, max_paths: int | None = None) -> Union:
        """The problem's vectors. With `max_paths` the search also gives up if they come slowly."""
        if self.limits is not None:
            with self.run.stage("vectors"):
                pace = _MOVES_PER_PATH if max_paths else 2**30
                paths = find_paths(self.limits, self.run, max_paths, pace)
                self._union = as_union(filter_first(paths, self.limits), self.limits)
        return self._union

    def _reduced(self, *, bounds_will_do: bool) -> Union | Circuit:
        if self.method == "frontier":
            if (swept := self._swept(self.run.max_memory)) is None:
                raise InputError(
                    "frontier needs a network without 'paths' whose time and budget cannot bind; "
                    "use --method auto"
                )
            return swept
        if self.method != "auto" or self.limits is None:
            return self._ready(self.union())
        is_free = self.limits.question.time is None and self.limits.question.budget is None
        with suppress(TooManyPaths):
            return self._ready(self.union(_FEW_PATHS if is_free else FEW_PATHS_WITHIN_LIMITS))
        room = min(self.run.max_memory, _SWEEP_BYTES, self.run.timeout * _SWEEP_BYTES_PER_SECOND)
        with suppress(TooWide, OutOfMemory):
            if (swept := self._swept(int(room), max_slots=_SWEEP_SLOTS)) is not None:
                return swept
        return self._ready(self.union(MANY_PATHS if bounds_will_do else self.run.max_paths))

    def _swept(self, max_bytes: int, **width: int) -> Circuit | None:
        with self.run.stage("union"):
            question = as_connectivity(self.limits, self.run) if self.limits else None
            if self.limits is None or question is None:
                return None
            circuit = sweep(self.limits.graph, question, self.run, max_bytes, **width)
        self.method = "frontier"
        return circuit

    def _ready(self, union: Union) -> Union:
        with self.run.stage("union"):
            if len(union) > MANY_PATHS:
                self.run.check()  # Making so many vectors takes a while.
            self._prepared = prepared(union, self.run)
        self.run.vectors = len(union if union._minimal else self._prepared)
        return self._prepared

    def result(self, answer: Answer) -> Result:
        run, reason = self.run, self._reason
        if not answer.high and self.limits is not None:
            with suppress(OutOfTime):
                reason = why_zero(self.limits, run)
        elif not answer.high and not run.vectors:
            reason = "there is no vector that the components can meet"
        elif answer.status == "bounded" and not reason:
            is_narrow = answer.high - answer.low <= (run.tolerance or 1e-10)
            reason = "the tolerance was reached" if is_narrow else "the time ran out"
        return Result(
            answer,
            self.method,
            self.question,
            run.vectors,
            run.work,
            run.seconds,
            reason,
            run.exact,
        )

    @contextmanager
    def keeping_bounds(self) -> Iterator[None]:
        """Hand the bounds reached to whatever stops the run."""
        run = self.run
        try:
            yield
        except (OutOfTime, OutOfMemory, KeyboardInterrupt) as cause:
            stop = cause if isinstance(cause, LimitError) else Interrupted()
            if run.keeps_bounds and self._prepared is not None and run.upper - run.lower > 0.001:
                with run.stage("union"):
                    parting_bounds(self._prepared, run)
            if isinstance(stop, OutOfTime) or run.upper - run.lower < 1:
                self._reason = self._reason or _STOPS.get(type(stop))
                stop.result = self.result(Answer.between(run.lower, run.upper))
            raise stop from None
