"""A circuit as a plain decision diagram, each of whose nodes asks about one component."""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

from exactrel.arithmetic.floats import evaluate
from exactrel.arithmetic.forms import Circuit
from exactrel.drawing.scene import INK, SLATE, Line, Pen, Scene, Spot
from exactrel.errors import LimitError
from exactrel.job import Job
from exactrel.model import Network, Union
from exactrel.presentation.results import reliability_text
from exactrel.rationals import number_text
from exactrel.result import Answer
from exactrel.run import Asking, OutOfTime, Run
from exactrel.twins.gates import ALWAYS, FIRST_BIT, NEVER

MAX_DECISIONS = 80
_ROOM = 3 * MAX_DECISIONS  # Some gates and decisions merge away. This also bounds the recursion.
_ADVICE = "tighten -T or -b, or take a smaller problem"

_YES, _NO = Pen(INK, 1.3), Pen(SLATE, 1.1, is_dashed=True)
_LEGEND: dict[str, Pen | Spot] = {"yes": _YES, "no": _NO}
_OUTCOMES = {ALWAYS: Spot("works", "box", "#c6e8d5"), NEVER: Spot("fails", "box", "#f8d5d0")}


class Decision(NamedTuple):
    """`yes` and `no` are NEVER, ALWAYS or the numbers of other decisions."""

    bit: int
    yes: int
    no: int


def diagram_scene(problem: Network | Union, query: Asking) -> Scene:
    job = Job(problem, Run(query))
    try:
        circuit = job.circuit(default="bdd")
    except LimitError as stop:
        limit = f"{job.run.timeout:g} s" if isinstance(stop, OutOfTime) else "the room allowed"
        raise LimitError(
            f"the decision diagram was not built within {limit}, so it is most likely too large "
            f"to draw; {_ADVICE}"
        ) from None
    decisions, root = _expanded(circuit)

    def spot(number: int) -> Spot:
        if number in _OUTCOMES:
            return _OUTCOMES[number]
        bits, bit = circuit.bits, decisions[number].bit
        component, rank = bits.components[bits.owners[bit]], bits.ranks[bit]
        sign, place = (">=", rank) if bits.sense == "at-least" else ("<=", -1 - rank)
        return Spot(
            f"{component.id} {sign} {number_text(component.capacity.levels[place])}?", "box"
        )

    # Each outcome is drawn afresh under its decision, which saves most of the long lines.
    drawn, lines = [root], []
    for start, number in enumerate(drawn):
        if number in decisions:
            for onward, pen in ((decisions[number].yes, _YES), (decisions[number].no, _NO)):
                if is_new := onward in _OUTCOMES or onward not in drawn:
                    drawn.append(onward)
                lines.append(Line(start, len(drawn) - 1 if is_new else drawn.index(onward), pen))
    _check_size(len(lines) // 2, MAX_DECISIONS)

    value = Answer.certain(root) if root in _OUTCOMES else evaluate(circuit, job.run)
    answer = f"R = {reliability_text(job.result(value), 6)}"
    heading = ["Decision diagram", f"{job.question}: {answer}" if job.question else answer]
    return Scene(heading, list(map(spot, drawn)), lines, _LEGEND if lines else {}, is_layered=True)


def _expanded(circuit: Circuit) -> tuple[dict[int, Decision], int]:
    """The decisions by number, and the number of the first."""
    _check_size(len(circuit), _ROOM)
    owners, gates = circuit.bits.owners, list(circuit)
    decisions: dict[int, Decision] = {}

    @cache
    def decide(bit: int, yes: int, no: int) -> int:
        then = decisions.get(yes)
        is_implied = then and then.no == no and then.bit > bit and owners[then.bit] == owners[bit]
        if yes == no or is_implied:  # "At least 3, and then at least 5" is one question.
            return yes
        _check_size(len(decisions), _ROOM)
        decisions[number := FIRST_BIT + len(decisions)] = Decision(bit, yes, no)
        return number

    @cache
    def expand(reference: int, yes: int, no: int) -> int:
        """A diagram that goes on to `yes` where the reference is true, and else to `no`."""
        if reference in _OUTCOMES:
            return yes if reference == ALWAYS else no
        if (index := reference - FIRST_BIT) < len(owners):
            return decide(index, yes, no)
        _, condition, high, low = gates[index - len(owners)]
        return expand(condition, expand(high, yes, no), expand(low, yes, no))

    return decisions, expand(circuit.root, ALWAYS, NEVER)


def _check_size(count: int, most: int) -> None:
    if count > most:
        raise LimitError(
            f"the decision diagram is too large to draw (the limit is {MAX_DECISIONS} questions); "
            + _ADVICE
        )
