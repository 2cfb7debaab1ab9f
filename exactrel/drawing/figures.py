"""Matplotlib figures that need no screen, and that give the same file each time."""

from __future__ import annotations

import io
import os
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from exactrel.errors import InputError, require
from exactrel.formats.files import Location, write_atomically
from exactrel.text.tables import printable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# File ending -> the metadata that would differ from run to run.
_UNSTAMPED = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}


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
    require("matplotlib.figure", "plot")
    return kind


def save_figure(figure: Figure, path: Location) -> None:
    write_atomically(path, _content(figure, figure_format(path)))


def _content(figure: Figure, kind: str) -> bytes:
    content = io.BytesIO()
    # On a busy picture, the usual level takes twice as long for a file of about the same size.
    packing: Any = {"pil_kwargs": {"compress_level": 3}} if kind == "png" else {}
    with require("matplotlib", "plot").rc_context({"svg.hashsalt": "exactrel"}):
        figure.savefig(content, format=kind, dpi=150, metadata=_UNSTAMPED[kind], **packing)
    return content.getvalue()
