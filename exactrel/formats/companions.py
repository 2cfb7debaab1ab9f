"""The second input that an option gives beside a file: another file, a frame, or one number."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

from exactrel.errors import InputError
from exactrel.formats.source import ReadOptions, Source
from exactrel.formats.streams import is_open_file
from exactrel.model.frames import is_frame
from exactrel.model.headings import looks_numeric


def read_companion(source: Source, keyword: str, given: Any, options: ReadOptions) -> Any:
    """A `Source` with these options; or else the number that was given, with a decimal point."""
    if isinstance(given, str) and looks_numeric(given) and not Path(given[:200]).exists():
        return given.replace(",", ".")
    if is_frame(given):
        other = Source(given, options)
        other.label += f" of {keyword}"
        return other
    if isinstance(given, str | os.PathLike):
        if source.file == "-" == given:
            raise InputError("standard input cannot hold both files; save one of them")
        return Source(given, options)
    if given is source.stream:  # One workbook for both, which has been read to its end.
        return Source(source.label, options, source.data)
    return Source(given, options) if is_open_file(given) else given
