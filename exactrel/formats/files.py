"""Bytes from and to the file system."""

from __future__ import annotations

import errno
import io
import os
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import IO, TypeAlias

from exactrel.errors import InputError, at
from exactrel.examples import example_path
from exactrel.formats.limits import FILE_BYTES

Location: TypeAlias = str | os.PathLike[str]

_GZIP = b"\x1f\x8b\x08"


def read_bytes(file: Location) -> tuple[str, bytes]:
    """The name to use in messages, and the content, of a path, `-` or `example:NAME`.

    Gzipped content is unpacked.
    """
    label = os.fspath(file)
    is_example = isinstance(file, str) and file.startswith("example:")
    path = example_path(label.removeprefix("example:")) if is_example else Path(file)
    label = "standard input" if file == "-" else label
    with at(label):
        try:
            if file == "-":
                return label, unpacked(_read_within_limit(sys.stdin.buffer))
            FILE_BYTES.check(path.stat().st_size)
            with path.open("rb") as stream:
                return label, unpacked(_read_within_limit(stream))
        except OSError as error:
            raise InputError(f"cannot read it ({error.strerror}); check the path") from None


def unpacked(content: bytes) -> bytes:
    if not content.startswith(_GZIP):
        return content
    import gzip
    import zlib

    try:
        return _read_within_limit(gzip.GzipFile(fileobj=io.BytesIO(content)))
    except (OSError, EOFError, zlib.error):
        raise InputError("it is gzipped, but damaged or cut short; get it again") from None


def _read_within_limit(stream: IO[bytes] | io.BufferedIOBase) -> bytes:
    content = bytearray()
    while block := stream.read(2**16):
        content += block
        FILE_BYTES.check(len(content))
    return bytes(content)


def write_atomically(path: Location, content: bytes | Iterable[bytes]) -> None:
    """Replace `path` in one step, so that a failure leaves the old file whole."""
    target = Path(path)
    blocks = [content] if isinstance(content, bytes) else content
    try:
        if target.exists() and not target.is_file():
            with target.open("wb") as stream:  # A pipe or a device cannot be replaced.
                stream.writelines(blocks)
            return
        target = target.resolve()
        draft = target.with_name(f".{target.name}.{os.getpid()}.tmp")
        try:
            with draft.open("wb") as stream:
                stream.writelines(blocks)
                stream.flush()
                os.fsync(stream.fileno())
            if target.exists():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise cannot_write(os.fspath(path), error) from None


def cannot_write(label: str, error: OSError) -> InputError:
    fix = "make room, or " if error.errno in (errno.ENOSPC, errno.EDQUOT) else ""
    return InputError(f"{label}: cannot write it ({error.strerror}); {fix}choose another path")
