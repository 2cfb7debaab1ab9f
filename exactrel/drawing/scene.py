"""What a picture shows, in terms that both matplotlib and DOT can follow."""

from __future__ import annotations

from typing import Literal, NamedTuple

INK = "#22303c"
WHITE = "#ffffff"
GREY = "#c3c8ce"
SLATE = "#5f7285"


class Spot(NamedTuple):
    """A node. A box holds its label; the other shapes have it beside them.

    Here and on a line, each of `bands` is the colour of a halo, from the inside out.
    """

    label: str
    shape: Literal["circle", "square", "box"] = "circle"
    fill: str = WHITE
    is_ringed: bool = False
    position: tuple[float, float] | None = None
    bands: tuple[str, ...] = ()


class Pen(NamedTuple):
    colour: str
    width: float
    is_dashed: bool = False


class Line(NamedTuple):
    """`start` and `end` are indices of spots."""

    start: int
    end: int
    pen: Pen
    label: str = ""
    is_one_way: bool = False
    bands: tuple[str, ...] = ()


class Scene(NamedTuple):
    """The first line of `heading` is the title. `lines` are in falling order of interest.

    A layered scene has no cycle, and runs down the page from its first spot.
    """

    heading: list[str]
    spots: list[Spot]
    lines: list[Line]
    legend: dict[str, Pen | Spot]
    legend_title: str = ""
    is_layered: bool = False
