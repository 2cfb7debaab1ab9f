"""Matplotlib figures that need no screen, and that give the same file each time."""

from __future__ import annotations

import io
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from threading import RLock
from types import ModuleType
from typing import TYPE_CHECKING, Any

from exactrel.errors import InputError, quoted, require
from exactrel.formats.files import Location, check_writable, write_atomically
from exactrel.text.tables import printable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# File ending -> the metadata that would differ from run to run.
_UNSTAMPED = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}
_SETTINGS = RLock()


@contextmanager
def own_settings(more: Mapping[str, Any] | None = None) -> Iterator[None]:
    """Figures are made and saved inside this. matplotlib's settings are global, so threads take
    turns. Under `text.usetex`, users' names would be run as LaTeX."""
    settings = {"svg.hashsalt": "exactrel", "text.usetex": False, "text.parse_math": True}
    with _SETTINGS, load_matplotlib().rc_context({**settings, **(more or {})}):
        yield


def load_matplotlib() -> ModuleType:
    try:
        require("matplotlib.figure", "plot")
    except ValueError as error:  # It checks MPLBACKEND as it is imported.
        raise InputError(
            f"matplotlib cannot start ({quoted(str(error))}); unset MPLBACKEND"
        ) from None
    return require("matplotlib", "plot")


def new_figure(width: float = 6.4, height: float = 4.0, layout: str = "constrained") -> Figure:
    """An empty figure, in inches. Pass every user's name on it through `literal`."""
    figure: Figure = require("matplotlib.figure", "plot").Figure((width, height), layout=layout)
    vars(figure)["_repr_png_"] = partial(_content, figure, "png")  # For notebooks.
    return figure


def literal(text: str) -> str:
    """`text` as matplotlib must get it to draw it as typed, and not as a formula."""
    return printable(text).replace("$", r"\$")


def figure_format(path: Location) -> str:
    """The format that `path` names. Call it before long work, so that a slip costs nothing."""
    kind = Path(path).suffix.lower().removeprefix(".")
    if kind not in _UNSTAMPED:
        raise InputError(f"{os.fspath(path)}: end a picture's name in .png, .svg or .pdf")
    load_matplotlib()
    check_writable(path)
    return kind


def save_figure(figure: Figure, path: Location) -> None:
    write_atomically(path, _content(figure, figure_format(path)))


def _content(figure: Figure, kind: str) -> bytes:
    content = io.BytesIO()
    # On a busy picture, the usual level takes twice as long for a file of about the same size.
    packing: Any = {"pil_kwargs": {"compress_level": 3}} if kind == "png" else {}
    with own_settings():
        figure.savefig(content, format=kind, dpi=150, metadata=_UNSTAMPED[kind], **packing)
    return content.getvalue()
