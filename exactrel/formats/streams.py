"""Bytes from a file that the caller has opened, and will close."""

from __future__ import annotations

import codecs
import os
from typing import Protocol, TypeGuard

from exactrel.errors import InputError, at, quoted
from exactrel.formats.files import unpacked
from exactrel.formats.limits import FILE_BYTES

# What the marks of UTF-8 and gzip become when they are decoded by a code page.
_MISREAD_MARKS = (codecs.BOM_UTF8.decode("cp1252").encode(), b"\x1f")


class OpenFile(Protocol):
    """Anything with `read`, in text or binary mode."""

    def read(self, size: int, /) -> str | bytes: ...


def is_open_file(value: object) -> TypeGuard[OpenFile]:
    return callable(getattr(value, "read", None))


def read_stream(stream: OpenFile) -> tuple[str, bytes]:
    """The name to use in messages, and all that is left to read. Gzipped content is unpacked."""
    label = _label(stream)
    with at(label):
        _check_readable(stream)
        content, is_text = _read_all(stream)
        if not content:
            raise InputError("nothing is left to read; if it is not empty, rewind it with seek(0)")
        if not is_text:
            return label, unpacked(content)
        if b"\0" in content.rstrip(b"\0") or content.startswith(_MISREAD_MARKS):
            raise _not_text()
        # The text is decoded already, and this mark outranks any encoding that it declares.
        return label, codecs.BOM_UTF8 + content


def _label(stream: OpenFile) -> str:
    name = getattr(stream, "name", None)
    if name and isinstance(name, str | bytes | os.PathLike):  # A descriptor is no name.
        return os.fsdecode(name)
    return "the open file"


def _check_readable(stream: OpenFile) -> None:
    if getattr(stream, "closed", False):
        raise InputError("it is closed; read it while it is open, or give its path")
    if hasattr(stream, "readable") and not stream.readable():
        raise InputError("it is open only for writing; open it again with mode 'rb'")


def _read_all(stream: OpenFile) -> tuple[bytes, bool]:
    """The content, and whether it came as text. Text is given in UTF-8."""
    content = bytearray()
    is_text = False
    try:
        while len(block := stream.read(2**16)):
            is_text = isinstance(block, str)
            content += block.encode() if isinstance(block, str) else block
            FILE_BYTES.check(len(content))
    except (InputError, MemoryError):
        raise
    except UnicodeError:
        raise _not_text() from None
    except Exception as error:  # Each kind of compressed stream has errors of its own.
        raise InputError(
            f"cannot read it ({quoted(str(error))}); check that it is a whole file, open to read"
        ) from None
    return bytes(content), is_text


def _not_text() -> InputError:
    return InputError("it is not text in the encoding that it was opened with; use mode 'rb'")
