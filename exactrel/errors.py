"""What exactrel raises and warns of, and the helpers that word those messages."""

from __future__ import annotations

import importlib
import warnings
from collections.abc import Callable, Iterable, Iterator, Sized
from contextlib import contextmanager
from contextvars import ContextVar
from threading import RLock
from types import ModuleType
from typing import Any, TypeVar

_Error = TypeVar("_Error", bound=BaseException)
_FILTERS = RLock()


class ExactrelError(Exception):
    """The base class of every error that exactrel raises on purpose."""


class InputError(ExactrelError, ValueError):
    """A file or an argument is wrong. The message names the place and the fix.

    It is also a `ValueError`.
    """


class LimitError(ExactrelError):
    """The work would pass a limit on time, memory or size.

    Attributes:
        result (Result | None): The bounds that the run had reached, if any.
        finished: For a function that computes many rows, its usual answer with the rows that were
            done, or None if none was.
    """

    result: Any = None
    finished: Any = None


class MethodError(ExactrelError):
    """A plug-in method raised, or returned something that is not the probability."""


class MissingExtraError(ExactrelError, ImportError):
    """An optional dependency is absent. The message gives the command that installs it.

    It is also an `ImportError`.
    """


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped a run. This is a `KeyboardInterrupt`, and not an `ExactrelError`.

    Attributes:
        result (Result | None): The bounds that the run had reached, if any.
        finished: The rows that were done, as for `LimitError`. For an `importance()` that had got
            as far as bounds, it is the ranking so far.
    """

    result: Any = None
    finished: Any = None


class Note(UserWarning):
    """A warning that exactrel assumed, rescaled or left out something."""


_held_notes: ContextVar[list[str] | None] = ContextVar("held_notes", default=None)


def note(message: str) -> None:
    if (held := _held_notes.get()) is None:
        warnings.warn(message, Note, stacklevel=2)
    else:
        held.append(message)


@contextmanager
def holding_notes() -> Iterator[list[str]]:
    """Gather this thread's notes in place of giving them. A filter would act on every thread."""
    held: list[str] = []
    token = _held_notes.set(held)
    try:
        yield held
    finally:
        _held_notes.reset(token)


@contextmanager
def catching_warnings(*, record: bool = False) -> Iterator[Any]:
    """`catch_warnings` for one thread at a time, as two would restore each other's filters."""
    with _FILTERS, warnings.catch_warnings(record=record) as caught:
        yield caught


class at:
    """Put `place` before the message of any input error raised inside.

    A function gives the place only once there is an error, so one `at` can surround a long loop.
    """

    def __init__(self, place: str | Callable[[], str]) -> None:
        self._place = place

    def __enter__(self) -> None:
        pass

    def __exit__(self, _: object, error: BaseException | None, __: object) -> None:
        if isinstance(error, InputError):
            place = self._place if isinstance(self._place, str) else self._place()
            error.args = (f"{place}: {error}",)


@contextmanager
def keeping_rows(rows: Sized, answer: Callable[[], object]) -> Iterator[None]:
    """If Ctrl-C or a limit stops the work inside, hand it the answer with the rows so far."""
    try:
        yield
    except (LimitError, Interrupted) as stop:
        stop.finished = answer() if len(rows) else None
        raise
    except KeyboardInterrupt:
        interruption = Interrupted()
        interruption.finished = answer() if len(rows) else None
        raise interruption from None


def detached(error: _Error) -> _Error:
    """The error without the frames that it came through, which would keep their memory."""
    import traceback

    traceback.clear_frames(error.__traceback__)
    if error.__context__ is not None:
        traceback.clear_frames(error.__context__.__traceback__)
    error.__context__ = None
    return error.with_traceback(None)


def quoted(value: object) -> str:
    """A user's value as it appears in a message: quoted, escaped and short."""
    text = repr(value)
    return text if len(text) <= 60 else f"{text[:40]}...{text[-12:]}"


def unknown(kind: str, name: str, known: Iterable[str]) -> InputError:
    """The error for a name that is not among `known`, with the nearest one suggested."""
    import difflib

    by_folded = {choice.casefold(): choice for choice in known}
    nearest = difflib.get_close_matches(name.casefold()[:200], by_folded, n=1)
    if nearest:
        fix = f"did you mean {quoted(by_folded[nearest[0]])}?"
    else:
        choices = list(by_folded.values())
        fix = "choose from " + ", ".join(choices[:12]) + (", ..." if len(choices) > 12 else "")
    return InputError(f"unknown {kind} {quoted(name)}; {fix}")


def check_keywords(given: Iterable[str], known: type) -> None:
    """Refuse any keyword that the TypedDict `known` lacks."""
    for keyword in given:
        if keyword not in known.__annotations__:
            raise unknown("argument", keyword, known.__annotations__)


def require(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            f"this needs {module.partition('.')[0]}, which is not installed; "
            f'install it, or in exactrel\'s source folder run: pip install ".[{extra}]"'
        ) from error
