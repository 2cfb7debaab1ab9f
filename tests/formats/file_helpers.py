"""Reading content as a file, and networks in a form that is short to compare."""

from __future__ import annotations

import io
import tempfile
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from pathlib import Path
from typing import Any

import openpyxl

from exactrel import Network, Note, load
from exactrel.formats import import_topology

Content = str | bytes


@contextmanager
def saved(content: Content, name: str = "input") -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, name)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        yield path


@contextmanager
def notes() -> Iterator[list[str]]:
    """The notes given inside the block."""
    told: list[str] = []
    with warnings.catch_warnings():
        warnings.simplefilter("always", Note)
        warnings.showwarning = lambda message, *_, **__: told.append(str(message))
        yield told


def read_noting(
    content: Content, reader: Callable[..., Any] = load, **options: Any
) -> tuple[Any, str]:
    with saved(content) as path, notes() as told:
        return reader(path, **options), "\n".join(told)


def read(content: Content, **options: Any) -> Any:
    return read_noting(content, **options)[0]


def imported_noting(content: Content, **options: Any) -> tuple[Network, str]:
    failure = {} if "distribution" in options else {"availability": "0.9"}
    return read_noting(content, import_topology, **failure | options)


def imported(content: Content, **options: Any) -> Network:
    return imported_noting(content, **options)[0]


def ends(network: Network) -> list[tuple[str, str]]:
    return [(arc.start, arc.end) for arc in network.arcs]


def each(network: Network, field: str) -> list[Any]:
    return [getattr(arc, field) for arc in network.arcs]


def chances(owner: Any) -> dict[Fraction, Fraction]:
    return dict(owner.capacity.items())


def workbook(**sheets: Iterable[Iterable[object]]) -> openpyxl.Workbook:
    book = openpyxl.Workbook()
    del book["Sheet"]
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(list(row))
    return book


def xlsx(book: openpyxl.Workbook) -> bytes:
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()
