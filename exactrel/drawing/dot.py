"""A scene in Graphviz's DOT language. Graphviz lays out whatever has no position."""

from __future__ import annotations

import html

from exactrel.drawing.layout import POINTS_PER_INCH, map_points
from exactrel.drawing.scene import INK, Line, Pen, Scene, Spot
from exactrel.text.tables import printable

_FONT = "Helvetica"


def dot_text(scene: Scene) -> str:
    layout = "dot" if scene.is_layered else "neato"
    inches = {index: point / POINTS_PER_INCH for index, point in map_points(scene).items()}
    heading = "\n".join(map(printable, scene.heading))
    pack = None if inches or scene.is_layered else 30  # Keeps separate parts from overlapping.
    statements = [
        f"graph {_listed(layout=layout, pack=pack, label=heading, labelloc='t', fontname=_FONT)}",
        f"node {_listed(style='filled', color=INK, fontname=_FONT, fontsize=10)}",
        f"edge {_listed(fontname=_FONT, fontsize=8)}",
        *(_node(index, spot, inches.get(index)) for index, spot in enumerate(scene.spots)),
        *map(_edge, scene.lines),
        *([_legend(scene, inches)] if scene.legend else []),
    ]
    return "digraph {\n" + "".join(f"  {statement};\n" for statement in statements) + "}\n"


def _node(index: int, spot: Spot, place: complex | None) -> str:
    label = printable(spot.label)
    text = {"label": label} if spot.shape == "box" else {"label": "", "xlabel": label}
    return f"n{index} " + _listed(
        **text,
        shape=spot.shape,
        width=0.14,
        height=0.14,
        fillcolor=spot.fill,
        color=spot.bands[0] if spot.bands else None,
        penwidth=4 if spot.bands else None,
        peripheries=2 if spot.is_ringed else None,
        pos=None if place is None else f"{place.real:.3f},{place.imag:.3f}!",
    )


def _edge(line: Line) -> str:
    return f"n{line.start} -> n{line.end} " + _listed(
        label=printable(line.label) or None,
        color=":".join([*line.bands[::-1], line.pen.colour, *line.bands]),
        penwidth=line.pen.width,
        style="dashed" if line.pen.is_dashed else None,
        dir=None if line.is_one_way else "none",
    )


def _legend(scene: Scene, inches: dict[int, complex]) -> str:
    """An HTML-like label."""

    def sample(look: Pen | Spot) -> str:
        if isinstance(look, Spot):
            return "&#9633;"
        return f'<font color="{look.colour}">{"- - -" if look.is_dashed else "&#9644;"}</font>'

    def escaped(text: str) -> str:
        return html.escape(printable(text)).replace("\\", "\\\\")

    entries = (f"{sample(look)} {escaped(text)}" for text, look in scene.legend.items())
    rows = [scene.legend_title, *entries]
    label = "".join(f'{row}<br align="left"/>' for row in rows if row)
    beside = f', pos="{max(p.real for p in inches.values()) + 2:.3f},1!"' if inches else ""
    return f'legend [shape=plaintext, style="", label=<{label}>{beside}]'


def _listed(**attributes: object) -> str:
    given = (f'{key}="{_escaped(str(of))}"' for key, of in attributes.items() if of is not None)
    return f"[{', '.join(given)}]"


def _escaped(text: str) -> str:
    # Graphviz reads HTML entities even in plain labels.
    return text.translate(str.maketrans({"\\": r"\\", '"': r"\"", "&": "&amp;", "\n": r"\n"}))
