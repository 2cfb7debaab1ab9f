"""`draw`, and the picture that it gives."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from exactrel.drawing.diagram import diagram_scene
from exactrel.drawing.dot import dot_text
from exactrel.drawing.network import network_scene
from exactrel.drawing.scene import Scene
from exactrel.errors import InputError, MissingExtraError, require, unknown
from exactrel.formats.files import Location, write_atomically
from exactrel.model import Network, Union
from exactrel.presentation.figures import save_figure
from exactrel.run import Asking

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SECONDS = 5
_MEASURES = {"birnbaum": "Birnbaum importance", "gain": "Gain if made perfect"}
_DOT_ENDINGS, _FIGURE_ENDINGS = (".dot", ".gv"), (".svg", ".png", ".pdf")


@dataclass(frozen=True, repr=False)
class Drawing:
    """A picture that a notebook displays. All but DOT needs the `plot` extra."""

    _scene: Scene

    def to_dot(self) -> str:
        return dot_text(self._scene)

    def to_svg(self) -> str:
        from exactrel.drawing.lettering import svg_text

        return svg_text(self.figure)

    def figure(self) -> Figure:
        """A new matplotlib figure of the picture."""
        require("matplotlib", "plot")
        from exactrel.drawing.painting import paint

        return paint(self._scene)

    def save(self, file: Location) -> None:
        """Write SVG, PNG, PDF or DOT, by the ending of the name."""
        if (ending := _ending(file)) in _DOT_ENDINGS:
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


def draw(
    network: Network | Union,
    file: Location | None = None,
    *,
    diagram: bool = False,
    measure: str = "birnbaum",
    **query: Unpack[Asking],
) -> Drawing:
    """The network coloured by `birnbaum` or `gain`, or its decision diagram; saved if a file is
    named. What cannot be worked out within `timeout`, 5 s by default, is left out with a note.

    >>> import exactrel
    >>> draw(exactrel.load("example:bridge"))
    <Drawing 'bridge; 0 to 3, d = 1: R = 0.97848'>
    """
    if file is not None:
        _ending(file)
    if measure not in _MEASURES:
        raise unknown("measure", str(measure), _MEASURES)
    if query.get("timeout") is None:
        query["timeout"] = SECONDS
    if diagram:
        drawing = Drawing(diagram_scene(network, query))
    elif isinstance(network, Network):
        drawing = Drawing(network_scene(network, query, measure, _MEASURES[measure]))
    else:
        raise InputError("this is not a network; for a union, draw its diagram with --diagram")
    if file is not None:
        drawing.save(file)
    return drawing


def _ending(file: Location) -> str:
    """The ending of the name, provided that such a file can be made."""
    if (ending := Path(file).suffix.lower()) in _FIGURE_ENDINGS:
        require("matplotlib", "plot")
    elif ending not in _DOT_ENDINGS:
        raise InputError(f"{file}: end a drawing's name in .svg, .png, .pdf or .dot")
    return ending
