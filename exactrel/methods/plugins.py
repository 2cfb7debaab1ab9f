"""Users' own methods: finding them, and running them so that they take nothing else down."""

from __future__ import annotations

import importlib
import inspect
import math
import multiprocessing
import numbers
import os
import signal
import sys
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from fractions import Fraction
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from threading import RLock
from typing import Any, NoReturn

from exactrel.engine.run import Run
from exactrel.errors import InputError, MethodError, quoted, unknown
from exactrel.methods.route import Work
from exactrel.methods.table import METHODS, NOT_A_PROBABILITY, method_name
from exactrel.model import Union
from exactrel.model.answer import Answer
from exactrel.model.sparse import SparseUnion
from exactrel.model.union import union_from
from exactrel.spelling import option

GROUP = "exactrel.methods"
FLOAT_ACCURACY = Fraction(1, 10**12)

_SEARCH_PATH = RLock()

_Outcome = tuple[Answer, dict[str, int], float]


def installed() -> dict[str, EntryPoint]:
    return {entry.name: entry for entry in entry_points(group=GROUP) if entry.name not in METHODS}


class PlugIn:
    """A function from a `Union` to its probability, or a class with such a `solve` method."""

    def __init__(self, method: str | Callable[..., Any]) -> None:
        self.name = method_name(method)
        self._target: Any = _load(method) if isinstance(method, str) else method
        if not callable(self._target) and not hasattr(self._target, "solve"):
            raise InputError(f"the method {quoted(self.name)} is not a function or a class")

    def __call__(self, vectors: SparseUnion, run: Run, work: Work) -> Answer:
        union = union_from(vectors._replace(is_failure=False))
        start = run.elapsed
        if run.timeout < math.inf and hasattr(os, "fork"):
            answer, counts, seconds = self._in_child(union, run)
        else:
            answer, counts, seconds = self._outcome(union, run)
        work.update(counts)
        run.seconds["union"] -= run.elapsed - start - seconds  # Starting a child is not its work.
        return answer

    def _outcome(self, union: Union, run: Run) -> _Outcome:
        try:
            solver = self._target() if inspect.isclass(self._target) else self._target
            solve: Any = getattr(solver, "solve", solver)
            takes_exact = "exact" in inspect.signature(solve).parameters
            wants = {"exact": run.exact} if takes_exact else {}
            start = run.elapsed
            value = solve(union, **wants)
            seconds = run.elapsed - start
        except (Exception, SystemExit) as error:
            raise MethodError(f"{self.name} raised {_described(error)}") from error
        work: dict[str, int] = {}
        if isinstance(value, tuple) and len(value) == 2 and isinstance(value[1], Mapping):
            value, counts = value
            work = {str(k): int(n) for k, n in counts.items() if isinstance(n, numbers.Integral)}
        return self._answer(value, run), work, seconds

    def _answer(self, value: Any, run: Run) -> Answer:
        if isinstance(value, numbers.Rational):
            fraction = Fraction(int(value.numerator), int(value.denominator))
            if 0 <= fraction <= 1:
                return Answer.exactly(fraction)
        number = math.nan
        with suppress(TypeError, ValueError, OverflowError):
            number = math.nan if isinstance(value, str | bytes) else float(value)
        if not -FLOAT_ACCURACY <= number <= 1 + FLOAT_ACCURACY:
            raise MethodError(f"{self.name} returned {quoted(value)}, {NOT_A_PROBABILITY}")
        if run.exact:
            raise MethodError(
                f"{self.name} returned a float; for {option('exact', True)} it must return a "
                "Fraction"
            )
        claimed = Fraction(min(1.0, max(0.0, number)))
        error = claimed * FLOAT_ACCURACY
        return Answer(claimed - error, min(Fraction(1), claimed + error), claimed)

    def _in_child(self, union: Union, run: Run) -> _Outcome:
        """Only a process of its own can be stopped at a deadline, or crash harmlessly."""
        for stream in filter(None, (sys.stdout, sys.stderr)):
            stream.flush()
        reader, writer = multiprocessing.Pipe(duplex=False)
        # A group lets us stop what the plug-in starts, too. A batch's worker has its own already.
        has_group = multiprocessing.parent_process() is None
        child = os.fork()
        if not child:
            self._serve(union, run, writer, has_group)
        try:
            writer.close()
            with reader:
                while not reader.poll(0.01):
                    run.check()
                outcome: _Outcome | MethodError = reader.recv()
        except (EOFError, OSError):
            raise MethodError(f"{self.name} crashed its process") from None
        finally:
            for kill in (os.kill, os.killpg):
                with suppress(ProcessLookupError, PermissionError):
                    kill(child, signal.SIGKILL)
            with suppress(ChildProcessError):  # Where SIGCHLD is ignored, it is gone already.
                os.waitpid(child, 0)
        if isinstance(outcome, MethodError):
            raise outcome
        return outcome

    def _serve(self, union: Union, run: Run, writer: Any, has_group: bool) -> NoReturn:
        try:
            if has_group:
                os.setpgrp()
            signal.signal(signal.SIGTERM, signal.SIG_DFL)
            os.dup2(2, 1)
            sys.stdout = sys.stderr
            signal.alarm(min(math.ceil(run.timeout) + 2, 10**8))  # In case the parent is killed.
            try:
                writer.send(self._outcome(union, run))
            except MethodError as error:
                writer.send(error)
        finally:
            os._exit(0)


def _described(error: BaseException) -> str:
    """The error, with the last line that it passed in the plug-in's own file."""
    frames = traceback.extract_tb(error.__traceback__)
    foreign = [f for f in frames if f.filename != __file__ and "importlib" not in f.filename]
    own = [frame for frame in foreign if frame.filename == foreign[0].filename]
    place = f" ({own[-1].filename}, line {own[-1].lineno})" if own else ""
    return f"{type(error).__name__}: {error}{place}"


def _load(name: str) -> Any:
    module, colon, attribute = name.rpartition(":")
    if not colon and name not in installed():
        raise unknown("method", name, [*METHODS, *installed()])
    try:
        with _current_folder_searched():
            if not colon:
                return installed()[name].load()
            return getattr(importlib.import_module(module), attribute)
    except (Exception, SystemExit) as error:
        raise MethodError(f"{name} cannot be loaded: {_described(error)}") from error


@contextmanager
def _current_folder_searched() -> Iterator[None]:
    """As for `python -m`, a module in the current folder can be named; it never hides another."""
    folder = str(Path.cwd())
    with _SEARCH_PATH:
        is_added = folder not in sys.path
        if is_added:
            sys.path.append(folder)
        try:
            yield
        finally:
            if is_added:
                sys.path.remove(folder)
