"""Standard output holds the answer alone; everything else goes to standard error."""

from __future__ import annotations

import errno
import os
import re
import shutil
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from typing import TextIO

import exactrel
from exactrel.formats.files import cannot_write
from exactrel.text.digits import outward, width
from exactrel.text.tables import printable

_ERASE_LINE = "\r\x1b[K"
_set_aside: list[TextIO] = []


class _StatusLine:
    """One line on a terminal that is rewritten in place, and erased before any other output.

    It starts with its `subject`, which says what part of a longer job is being done.
    """

    subject = ""
    _is_shown = False

    def show(self, text: str) -> None:
        self._write(": ".join(filter(None, [self.subject, text])))

    def erase(self) -> None:
        if self._is_shown:
            self._write("")

    def _write(self, line: str) -> None:
        if sys.stderr.isatty():
            self._is_shown = bool(line)
            sys.stderr.write(_ERASE_LINE + line[: shutil.get_terminal_size().columns - 1])
            sys.stderr.flush()


status_line = _StatusLine()


def show_progress(progress: exactrel.Progress) -> None:
    stage, seconds, lower, upper = progress
    doing = "listing vectors" if stage == "vectors" else "solving"
    line = f"{seconds:.0f} s, {doing}"
    if upper - lower < 1:
        line += f": R is {outward(lower, upper)} (width {width(lower, upper)})"
    status_line.show(line)


def say(message: str) -> None:
    """A note or an error, on standard error."""
    with suppress(OSError):  # There is nowhere left to complain.
        status_line.erase()
        print("\n".join(map(printable, message.split("\n"))), file=sys.stderr)


@contextmanager
def answer_alone() -> Iterator[None]:
    """Send all that is printed inside to standard error, as by a plug-in, but for the answer."""
    _set_aside.append(sys.stdout)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        _set_aside.pop()


def _standard_output() -> TextIO:
    return _set_aside[-1] if _set_aside else sys.stdout


def check_standard_output() -> None:
    if sys.__stdout__ is None:
        raise exactrel.InputError("standard output is closed; name a file with --output")


def print_blocks(blocks: Iterable[bytes]) -> None:
    """UTF-8 to standard output. A reader that stops early, as `head` does, is no fault."""
    stream = _standard_output()
    is_terminal = stream.isatty()
    try:
        stream.flush()
        for block in blocks:
            status_line.erase()
            stream.buffer.write(_inert(block) if is_terminal else block)
            stream.buffer.flush()
    except OSError as error:
        give_up_output(error)


def give_up_output(error: OSError) -> None:
    """Python would try again at exit to write what is buffered, and print a traceback."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), _standard_output().fileno())
    if not is_closed_pipe(error):
        raise cannot_write("standard output", error) from None


def is_closed_pipe(error: OSError) -> bool:
    """Windows reports one as an invalid argument."""
    return error.errno == errno.EPIPE or (sys.platform == "win32" and error.errno == errno.EINVAL)


def _inert(block: bytes) -> bytes:
    """A file keeps users' control characters, but a terminal would act on them."""
    return re.sub(r"[^\n\t]+", lambda text: printable(text[0]), block.decode()).encode()
