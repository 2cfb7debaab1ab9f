"""What the shell offers for a word that is being typed. typer supplies the shells' scripts."""

from __future__ import annotations

import glob
import io
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from itertools import pairwise

import exactrel

_EXAMPLE = "example:"
# bash makes a word of each of these, even in the middle of one that was typed.
_WORD_BREAKS = (":", "=")


def one_of(*choices: str) -> Callable[[], list[str]]:
    return lambda: list(choices)


def methods(incomplete: str) -> list[str]:
    """Some commands take several, with commas between them."""
    chosen = incomplete[: incomplete.rfind(",") + 1]
    return [chosen + name for name in exactrel.list_methods()]


def example_names() -> list[str]:
    return list(exactrel.list_examples())


def problem_files(incomplete: str) -> list[str]:
    """The shell offers file names by itself only if nothing is offered here."""
    examples = [_EXAMPLE + name for name in exactrel.list_examples()]
    if not incomplete or not any(name.startswith(incomplete) for name in examples):
        return []
    return [*examples, *glob.glob(f"{glob.escape(incomplete)}*")]  # noqa: PTH207


@contextmanager
def with_whole_words() -> Iterator[None]:
    """Let typer complete `example:pan` or `--method=b`, which bash hands over as three words."""
    words = os.environ.get("COMP_WORDS", "").split("\n")
    if os.environ.get("_EXACTREL_COMPLETE") != "complete_bash" or len(words) == 1:
        yield
        return
    typed = words[: int(os.environ["COMP_CWORD"]) + 1]
    whole = _rejoined(typed)
    os.environ.update(COMP_WORDS="\n".join(whole), COMP_CWORD=str(len(whole) - 1))
    offers = io.StringIO()
    try:
        with redirect_stdout(offers):
            yield
    finally:
        # bash replaces only what follows the last break.
        before = whole[-1] if typed[-1] in _WORD_BREAKS else whole[-1].removesuffix(typed[-1])
        kept = before.partition("=")[2] if before.startswith("--") else before
        lines = (offer.removeprefix(kept) for offer in offers.getvalue().splitlines())
        sys.stdout.write("".join(f"{line}\n" for line in lines))


def _rejoined(words: list[str]) -> list[str]:
    whole = words[:1]
    for before, word in pairwise(words):
        if word in _WORD_BREAKS or (word and before in _WORD_BREAKS):
            whole[-1] += word
        else:
            whole.append(word)
    return whole
