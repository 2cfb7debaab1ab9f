"""A decision diagram as a scene."""

from __future__ import annotations

from typing import NamedTuple

from exactrel.drawing.scene import INK, SLATE, Line, Pen, Scene, Spot
from exactrel.model import Question
from exactrel.model.answer import Answer

_YES = Pen(INK, 1.3)
_NO = Pen(SLATE, 1.1, is_dashed=True)
_LEGEND: dict[str, Pen | Spot] = {"yes": _YES, "no": _NO}
_OUTCOMES = {1: Spot("works", "box", "#c6e8d5"), 0: Spot("fails", "box", "#f8d5d0")}


class Decision(NamedTuple):
    """`yes` and `no` are 0 for failure, 1 for success, or the numbers of other decisions."""

    question: str
    yes: int
    no: int


class Diagram(NamedTuple):
    decisions: dict[int, Decision]
    root: int
    question: Question | None
    answer: Answer


def diagram_scene(diagram: Diagram) -> Scene:
    decisions = diagram.decisions
    drawn = [diagram.root]
    lines = []
    for start, number in enumerate(drawn):
        if number not in decisions:
            continue
        for onward, pen in ((decisions[number].yes, _YES), (decisions[number].no, _NO)):
            # Each outcome is drawn afresh under its decision, which saves most of the long lines.
            if onward in _OUTCOMES or onward not in drawn:
                lines.append(Line(start, len(drawn), pen))
                drawn.append(onward)
            else:
                lines.append(Line(start, drawn.index(onward), pen))
    spots = [_OUTCOMES.get(number) or Spot(decisions[number].question, "box") for number in drawn]
    answer = f"R = {diagram.answer.text(6)}"
    heading = ["Decision diagram", f"{diagram.question}: {answer}" if diagram.question else answer]
    return Scene(heading, spots, lines, _LEGEND if lines else {}, is_layered=True)
