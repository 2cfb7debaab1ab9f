"""Names in any script: as real text in SVG, and elsewhere in whatever installed font has them."""

from __future__ import annotations

import io
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

from exactrel.drawing.figures import own_settings
from exactrel.errors import catching_warnings, note

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_USUAL_FONT = "DejaVu Sans"
_MISSING = "Glyph .* missing from"


def font_families(text: str) -> list[str]:
    """The usual font, then those that have letters of `text` which it lacks."""
    from matplotlib.font_manager import fontManager, get_font

    families = []
    missing = set(map(ord, text))
    regular = (font for font in fontManager.ttflist if font.style == "normal")
    for font in sorted(regular, key=lambda font: (font.name != _USUAL_FONT, font.fname)):
        if missing and not font.name.startswith("Last Resort"):  # It has only placeholders.
            with suppress(OSError, RuntimeError):
                if found := missing.intersection(get_font(font.fname).get_charmap()):
                    families.append(font.name)
                    missing -= found
    return [*families, "sans-serif"]


def svg_text(make_figure: Callable[[], Figure]) -> str:
    """The viewer draws the text, so it matters not if a letter is in no font here."""
    content = io.StringIO()
    with own_settings({"svg.fonttype": "none"}), catching_warnings():
        warnings.filterwarnings("ignore", _MISSING)
        make_figure().savefig(content, format="svg", metadata={"Date": None})
    return content.getvalue()


@contextmanager
def noting_missing_letters() -> Iterator[None]:
    """One note in place of matplotlib's warning for each letter."""
    with own_settings(), catching_warnings(record=True) as caught:
        warnings.filterwarnings("always", _MISSING)
        yield
    if any(str(warning.message).startswith("Glyph") for warning in caught):
        note("some letters are in no installed font, and show as boxes; draw an SVG to keep them")
