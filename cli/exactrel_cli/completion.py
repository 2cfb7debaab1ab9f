"""What the shell offers for a word that is being typed. typer supplies the shells' scripts."""

from __future__ import annotations

import glob
import io
import os
import re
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
    """Let typer complete `example:pan` or `--method=b`, which each shell takes in its own way."""
    shell = os.environ.get("_EXACTREL_COMPLETE")
    if shell == "complete_bash":
        mend = _for_bash()
    elif shell in ("complete_zsh", "complete_fish"):
        mend = _with_option(is_zsh=shell == "complete_zsh")
    else:
        yield
        return
    offers = io.StringIO()
    try:
        with redirect_stdout(offers):
            yield
    finally:
        sys.stdout.write("".join(f"{mend(line)}\n" for line in offers.getvalue().splitlines()))


def _for_bash() -> Callable[[str], str]:
    """bash hands such a word over as three, and replaces only what follows the last break."""
    words = os.environ.get("COMP_WORDS", "").split("\n")
    if len(words) == 1:
        return str
    typed = words[: int(os.environ["COMP_CWORD"]) + 1]
    whole = _rejoined(typed)
    os.environ.update(COMP_WORDS="\n".join(whole), COMP_CWORD=str(len(whole) - 1))
    before = whole[-1] if typed[-1] in _WORD_BREAKS else whole[-1].removesuffix(typed[-1])
    kept = before.partition("=")[2] if before.startswith("--") else before
    return lambda offer: offer.removeprefix(kept)


def _with_option(*, is_zsh: bool) -> Callable[[str], str]:
    """zsh and fish replace the whole word, and typer offers only the value after `--method=`."""
    typed = re.search(r" (--[\w-]+=)\S*$", os.environ.get("_TYPER_COMPLETE_ARGS", ""))
    start = r'(^|\(\()"' if is_zsh else r"^(?=.)"
    return lambda offer: re.sub(start, rf"\g<0>{typed[1]}", offer) if typed else offer


def _rejoined(words: list[str]) -> list[str]:
    whole = words[:1]
    for before, word in pairwise(words):
        if word in _WORD_BREAKS or (word and before in _WORD_BREAKS):
            whole[-1] += word
        else:
            whole.append(word)
    return whole
