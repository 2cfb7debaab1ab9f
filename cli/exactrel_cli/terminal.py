"""Standard output holds the answer alone; everything else goes to standard error."""

from __future__ import annotations

import sys
from pathlib import Path

from exactrel.formats.files import write_atomically
from exactrel.presentation.text import printable


def say(message: str) -> None:
    """A note or an error, on standard error."""
    print("\n".join(map(printable, message.split("\n"))), file=sys.stderr)


def emit(content: str, output: Path | None = None) -> None:
    """A file's content, as UTF-8, to `output` or else to standard output."""
    if output is None or str(output) == "-":
        sys.stdout.flush()
        sys.stdout.buffer.write(content.encode())
        sys.stdout.buffer.flush()
    else:
        write_atomically(output, content.encode())
