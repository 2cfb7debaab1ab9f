"""How a message names an option or a function: in the language of whoever will read it.

Messages never spell these themselves. They call `option` and `call`, which give Python's keywords
unless an interface, such as the command line, has put its own `Spelling` in force.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar


class Spelling:
    """Python's spelling. An interface overrides these methods."""

    def name(self, keyword: str) -> str:
        return keyword

    def setting(self, keyword: str, value: object) -> str:
        return f"{keyword}={'...' if value is ... else repr(value)}"

    def call(self, function: str, arguments: tuple[str, ...], options: Mapping[str, object]) -> str:
        settings = [self.setting(keyword, value) for keyword, value in options.items()]
        return f"exactrel.{function}({', '.join([*map(repr, arguments), *settings])})"


_NO_VALUE = object()
PYTHON = Spelling()
_in_force = ContextVar("spelling", default=PYTHON)


def option(keyword: str, value: object = _NO_VALUE) -> str:
    """An option's name or, with a value, how to set it. The value `...` stands for any.

    >>> option("max_memory"), option("method", "bdd"), option("source", ...)
    ('max_memory', "method='bdd'", 'source=...')
    """
    spelling = _in_force.get()
    return spelling.name(keyword) if value is _NO_VALUE else spelling.setting(keyword, value)


def call(function: str, *arguments: str, **options: object) -> str:
    """How to run one of exactrel's public functions.

    >>> call("reliability", exact=True)
    'exactrel.reliability(exact=True)'
    """
    return _in_force.get().call(function, arguments, options)


def spelling_in_force() -> Spelling:
    return _in_force.get()


@contextmanager
def spelt_as(spelling: Spelling) -> Iterator[None]:
    """Word the messages that are made inside in this spelling."""
    token = _in_force.set(spelling)
    try:
        yield
    finally:
        _in_force.reset(token)
