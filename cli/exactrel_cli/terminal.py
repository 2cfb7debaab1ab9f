"""Standard output holds the answer alone; everything else goes to standard error."""

from __future__ import annotations

import json
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import exactrel
from exactrel.formats.files import write_atomically
from exactrel.text.digits import outward, width
from exactrel.text.tables import printable

_ERASE_LINE = "\r\x1b[K"


class _StatusLine:
    """One line on a terminal that is rewritten in place, and erased before any other output."""

    is_shown = False

    def show(self, text: str) -> None:
        if sys.stderr.isatty():
            self.is_shown = bool(text)
            sys.stderr.write(_ERASE_LINE + text[: shutil.get_terminal_size().columns - 1])
            sys.stderr.flush()

    def erase(self) -> None:
        if self.is_shown:
            self.show("")


status_line = _StatusLine()


def show_progress(progress: exactrel.Progress) -> None:
    stage, seconds, lower, upper = progress
    doing = "listing paths" if stage == "vectors" else "solving"
    line = f"{seconds:.0f} s, {doing}"
    if upper - lower < 1:
        line += f": R is {outward(lower, upper)} (width {width(lower, upper)})"
    status_line.show(line)


def say(message: str) -> None:
    """A note or an error, on standard error."""
    status_line.erase()
    print("\n".join(map(printable, message.split("\n"))), file=sys.stderr)


def emit(content: str, output: Path | None = None) -> None:
    """A file's content, as UTF-8, to `output` or else to standard output."""
    status_line.erase()
    if output is None or str(output) == "-":
        sys.stdout.flush()
        sys.stdout.buffer.write(content.encode())
        sys.stdout.buffer.flush()
    else:
        write_atomically(output, content.encode())


def as_json(data: object) -> str:
    return json.dumps(data, indent=2, allow_nan=False) + "\n"


def chosen_format(json: bool, csv: bool, output: Path | None = None) -> str:
    """`json`, `csv` or `text`: by flag, or else by the ending of the output's name."""
    if json and csv:
        raise exactrel.InputError("--json and --csv are both given; choose one")
    if json or csv:
        return "json" if json else "csv"
    return {".json": "json", ".csv": "csv"}.get(output.suffix.lower() if output else "", "text")


def show(answer: Any, json: bool = False, csv: bool = False, output: Path | None = None) -> None:
    """Print anything that the library answers with, as text, JSON or CSV."""
    kind = chosen_format(json, csv, output)
    if kind == "json":
        emit(as_json(answer.to_dict()), output)
    else:
        emit(answer.to_csv() if kind == "csv" else f"{answer}\n", output)


@contextmanager
def showing_bounds(json: bool) -> Iterator[None]:
    """If the run inside is stopped, print the bounds that it had reached."""
    try:
        yield
    except (exactrel.LimitError, exactrel.Interrupted) as stop:
        if stop.result is not None:
            show(stop.result, json)
        raise
