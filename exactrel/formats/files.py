"""Bytes from and to the file system."""

from __future__ import annotations

import errno
import io
import os
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeAlias

from exactrel.errors import InputError, at, quoted
from exactrel.tables.limits import FILE_BYTES

Location: TypeAlias = str | os.PathLike[str]

_GZIP = b"\x1f\x8b\x08"


def read_bytes(file: Location) -> tuple[str, bytes]:
    """The name to use in messages, and the content, of a path or `-`."""
    path = Path(file)
    label = "standard input" if file == "-" else os.fspath(file)
    with at(label):
        try:
            if file == "-":
                return label, _unpacked(_read_within_limit(sys.stdin.buffer))
            FILE_BYTES.check(path.stat().st_size)
            with path.open("rb") as stream:
                return label, _unpacked(_read_within_limit(stream))
        except OSError as error:
            raise InputError(f"cannot read it ({error.strerror}); check the path") from None


def read_stream(stream: Any) -> tuple[str, bytes | str]:
    """The same for all that is left in an open file. Text stays text."""
    name = getattr(stream, "name", None)  # A descriptor is no name.
    label = os.fsdecode(name) if isinstance(name, str | bytes | os.PathLike) else ""
    with at(label := label or "the open file"):
        if getattr(stream, "closed", False):
            raise InputError("it is closed; read it while it is open, or give its path")
        if hasattr(stream, "readable") and not stream.readable():
            raise InputError("it is open only for writing; open it again with mode 'rb'")
        try:
            content = _read_within_limit(stream)
        except (InputError, MemoryError):
            raise
        except UnicodeError:
            content = "\0"
        except Exception as error:  # Each kind of compressed stream has errors of its own.
            raise InputError(
                f"cannot read it ({quoted(str(error))}); check that it is whole, and open to read"
            ) from None
        if not content:
            raise InputError("nothing is left to read; if it is not empty, rewind it with seek(0)")
        if isinstance(content, str) and ("\0" in content or content.startswith("ï»¿")):
            raise InputError("it is not text in the encoding it was opened with; use mode 'rb'")
        return label, content if isinstance(content, str) else _unpacked(content)


def _unpacked(content: bytes) -> bytes:
    if not content.startswith(_GZIP):
        return content
    import gzip
    import zlib

    try:
        return bytes(_read_within_limit(gzip.GzipFile(fileobj=io.BytesIO(content))))
    except (OSError, EOFError, zlib.error):
        raise InputError("it is gzipped, but damaged or cut short; get it again") from None


def _read_within_limit(stream: Any) -> Any:
    blocks = [stream.read(2**20)]
    size = 0
    while blocks[-1]:
        FILE_BYTES.check(size := size + len(blocks[-1]))
        blocks.append(stream.read(2**20))
    return blocks[0][:0].join(blocks)


def write_atomically(path: Location, content: bytes | Iterable[bytes]) -> None:
    """Replace `path` in one step, so that a failure leaves the old file whole."""
    blocks = [content] if isinstance(content, bytes) else content
    with _writing(path) as target:
        if (descriptor := _descriptor_of(target)) is not None:
            with os.fdopen(descriptor, "wb", closefd=False) as stream:
                stream.writelines(blocks)
        elif _is_device(target):
            with target.open("wb") as stream:
                stream.writelines(blocks)
        else:
            _replace(target.resolve(), blocks)


def check_writable(path: Location) -> None:
    """Call this before long work, so that a slip in the path costs nothing."""
    with _writing(path) as target:
        if target.is_dir():
            raise InputError(f"{os.fspath(path)}: cannot write it, as it is a folder; name a file")
        if not target.resolve().parent.is_dir():
            raise InputError(f"{os.fspath(path)}: cannot write it; make its folder first")
        with suppress(FileNotFoundError):
            target.stat()  # This refuses a name that is too long.
        if _descriptor_of(target) is None and not _is_device(target):
            with _draft_of(target.resolve()) as draft:
                draft.touch()


def check_apart(path: Location, inputs: Iterable[Any]) -> None:
    """Refuse an output that is one of the inputs under any name, or lies in a folder of them."""
    for given in inputs:
        with suppress(OSError, TypeError):
            target = Path(path).stat()
            own = os.fstat(0) if given == "-" else Path(given).stat()
            # A batch's own CSV file is never read as a problem, and is never replaced.
            is_inside = Path(path).parent.samefile(given) if stat.S_ISDIR(own.st_mode) else False
            is_read = os.path.samestat(own, target) or (is_inside and Path(path).suffix != ".csv")
            if is_read and stat.S_ISREG(target.st_mode):
                raise InputError(f"{path}: it is an input, and would be lost; name another file")


def _descriptor_of(target: Path) -> int | None:
    """That of /dev/stdout or /dev/fd/3. To replace their file would undo the shell's `>>`."""
    is_numbered = target.parent.name == "fd" and target.name.isdecimal()
    for descriptor in [int(target.name)] if is_numbered else [1, 2]:
        with suppress(OSError, OverflowError):
            is_alias = target.is_symlink() or target.parent.resolve() == Path("/dev/fd")
            if is_alias and os.path.samestat(target.stat(), os.fstat(descriptor)):
                return descriptor
    return None


def _is_device(target: Path) -> bool:
    """A pipe or a device cannot be replaced."""
    return target.exists() and not target.is_file()


def _replace(target: Path, blocks: Iterable[bytes]) -> None:
    with _draft_of(target) as draft:
        with draft.open("wb") as stream:
            stream.writelines(blocks)
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)


@contextmanager
def _draft_of(target: Path) -> Iterator[Path]:
    draft = target.with_name(f".exactrel-{os.urandom(8).hex()}.tmp")
    try:
        yield draft
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def _writing(path: Location) -> Iterator[Path]:
    try:
        yield Path(path)
    except OSError as error:
        raise cannot_write(os.fspath(path), error) from None


def cannot_write(label: str, error: OSError) -> InputError:
    fix = "make room, or " if error.errno in (errno.ENOSPC, errno.EDQUOT) else ""
    return InputError(f"{label}: cannot write it ({error.strerror}); {fix}choose another path")
