"""Bytes from and to the file system."""

from __future__ import annotations

import os
import sys
from pathlib import Path
from typing import BinaryIO, TypeAlias

from exactrel.errors import InputError, at
from exactrel.examples import example_path
from exactrel.formats.limits import FILE_BYTES

Location: TypeAlias = str | os.PathLike[str]


def read_bytes(file: Location) -> tuple[str, bytes]:
    """The name to use in messages, and the content, of a path, `-` or `example:NAME`."""
    label = os.fspath(file)
    is_example = isinstance(file, str) and file.startswith("example:")
    path = example_path(label.removeprefix("example:")) if is_example else Path(file)
    label = "standard input" if file == "-" else label
    with at(label):
        try:
            if file == "-":
                return label, _read_within_limit(sys.stdin.buffer)
            FILE_BYTES.check(path.stat().st_size)
            with path.open("rb") as stream:
                return label, _read_within_limit(stream)
        except OSError as error:
            raise InputError(f"cannot read it ({error.strerror}); check the path") from None


def _read_within_limit(stream: BinaryIO) -> bytes:
    content = bytearray()
    while block := stream.read(2**16):
        content += block
        FILE_BYTES.check(len(content))
    return bytes(content)


def write_atomically(path: Location, content: bytes) -> None:
    """Replace `path` in one step, so that a failure leaves the old file whole."""
    target = Path(path)
    try:
        if target.exists() and not target.is_file():
            target.write_bytes(content)  # A pipe or a device cannot be replaced.
            return
        target = target.resolve()
        draft = target.with_name(f".{target.name}.{os.getpid()}.tmp")
        try:
            with draft.open("wb") as stream:
                stream.write(content)
                stream.flush()
                os.fsync(stream.fileno())
            if target.exists():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"{os.fspath(path)}: cannot write it ({error.strerror}); choose another path"
        ) from None
