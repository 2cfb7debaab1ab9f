"""A picture, and the files that it can be saved as."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from exactrel.drawing.dot import dot_text
from exactrel.drawing.figures import load_matplotlib, own_settings, save_figure
from exactrel.drawing.scene import Scene
from exactrel.errors import InputError, LimitError, MissingExtraError
from exactrel.formats.files import Location, check_writable, write_atomically

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DOT_ENDINGS = (".dot", ".gv")
FIGURE_ENDINGS = (".svg", ".png", ".pdf")
MAX_NODES = 10_000
MAX_ARCS = 30_000


@dataclass(frozen=True, repr=False)
class Drawing:
    """A picture from `draw()`, which a notebook displays. All but DOT needs the `plot` extra."""

    _scene: Scene

    def to_dot(self) -> str:
        """Return the picture in Graphviz's DOT language."""
        return dot_text(self._scene)

    def to_svg(self) -> str:
        """Return the picture as SVG text."""
        from exactrel.drawing.lettering import svg_text

        return svg_text(self.figure)

    def figure(self) -> Figure:
        """Return a new matplotlib figure of the picture."""
        check_size(len(self._scene.spots), len(self._scene.lines))
        with own_settings():
            from exactrel.drawing.painting import paint

            return paint(self._scene)

    def save(self, file: Location) -> None:
        """Write the picture as SVG, PNG, PDF or DOT, as the ending of the file's name asks."""
        if (ending := checked_ending(file)) in _DOT_ENDINGS:
            write_atomically(file, self.to_dot().encode())
        elif ending == ".svg":
            write_atomically(file, self.to_svg().encode())
        else:
            from exactrel.drawing.lettering import noting_missing_letters

            with noting_missing_letters():
                save_figure(self.figure(), file)

    def _repr_svg_(self) -> str | None:
        with suppress(MissingExtraError):
            return self.to_svg()
        return None

    def __repr__(self) -> str:
        return f"<Drawing {'; '.join(self._scene.heading)!r}>"


def checked_ending(file: Location) -> str:
    """The ending of the name, provided that such a file can be made."""
    if (ending := Path(file).suffix.lower()) in FIGURE_ENDINGS:
        load_matplotlib()
    elif ending not in _DOT_ENDINGS:
        raise InputError(f"{file}: end a drawing's name in .svg, .png, .pdf or .dot")
    check_writable(file)
    return ending


def check_size(nodes: int, arcs: int) -> None:
    if nodes > MAX_NODES or arcs > MAX_ARCS:
        raise LimitError(
            f"a picture holds at most {MAX_NODES:,} nodes and {MAX_ARCS:,} arcs; write a .dot file"
        )
