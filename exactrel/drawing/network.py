"""A network as a scene: its ends and risks marked, and its components graded by importance."""

from __future__ import annotations

from dataclasses import dataclass, field

from exactrel.drawing.bands import Bands
from exactrel.drawing.grades import Grades
from exactrel.drawing.scene import GREY, INK, SLATE, WHITE, Line, Pen, Scene, Spot
from exactrel.model import Network, Node, Question
from exactrel.model.answer import UNKNOWN, Answer
from exactrel.model.network import NODE_PREFIX, missing_end
from exactrel.model.risk import RISK_PREFIX
from exactrel.text.words import counted

_PLAIN = Pen(SLATE, 1.5)
_UNUSABLE = Pen(GREY, 1.2, is_dashed=True)


@dataclass
class Findings:
    """`unusable` names the components that lie on no feasible path; `values` grade the others.

    Where there are `ceilings`, those are upper bounds, and the values are lower bounds.
    """

    question: Question
    unusable: set[str] = field(default_factory=set)
    values: dict[str, float] = field(default_factory=dict)
    ceilings: dict[str, float] = field(default_factory=dict)
    answer: Answer = UNKNOWN
    left_out: str = ""


def network_scene(network: Network, found: Findings, legend_title: str) -> Scene:
    bands = Bands(network.risks, found.values, are_bounds=bool(found.ceilings))
    risks = {RISK_PREFIX + risk.id for risk in network.risks}
    values = {name: value for name, value in found.values.items() if name not in risks}
    ranked = sorted(values.keys() - found.unusable, key=lambda name: -values[name])
    grades = Grades(values.values())
    ceilings = {name: found.ceilings.get(name, values[name]) for name in ranked}
    is_in_doubt = any(grades.rank(values[name]) != grades.rank(ceilings[name]) for name in ranked)
    graded = {name: grades.grade(values[name], is_lower_bound=is_in_doubt) for name in ranked}
    pens = {name: pen for name, (_, pen) in graded.items()}
    pens |= dict.fromkeys(found.unusable, _UNUSABLE)

    names = sorted(network.node_ids, key=lambda name: name != found.question.source)
    nodes = {name: Node(name) for name in names} | {node.id: node for node in network.nodes}
    spots = [
        _spot(node, found.question, pens)._replace(bands=bands.of_node(node.id))
        for node in nodes.values()
    ]
    index = {name: number for number, name in enumerate(nodes)}
    arcs = sorted(network.arcs, key=lambda arc: (arc.id in found.unusable, -values.get(arc.id, 0)))
    lines = [
        Line(
            index[arc.start],
            index[arc.end],
            pens.get(arc.id, _PLAIN),
            arc.id,
            arc.directed,
            bands.of_arc(arc.id),
        )
        for arc in arcs
    ]

    legend: dict[str, Pen | Spot] = dict(graded.values())
    if found.unusable:
        legend["on no feasible path"] = _UNUSABLE
    if any(node.can_fail for node in network.nodes):
        legend["node that can fail"] = Spot("", "square")
    legend.update(bands.legend)
    return Scene(_heading(network, found), spots, lines, legend, legend_title if graded else "")


def _spot(node: Node, question: Question, pens: dict[str, Pen]) -> Spot:
    role = {question.source: " (source)", question.sink: " (sink)"}.get(node.id, "")
    if not role and isinstance(question.terminals, tuple) and node.id in question.terminals:
        role = " (terminal)"
    spot = Spot(node.id + role, "circle", INK if role else WHITE, bool(role), node.position)
    if node.can_fail:
        return spot._replace(shape="square", fill=pens.get(NODE_PREFIX + node.id, _PLAIN).colour)
    return spot


def _heading(network: Network, found: Findings) -> list[str]:
    size = f"{counted(len(network.node_ids), 'node')}, {counted(len(network.arcs), 'arc')}"
    heading = [network.name or size]
    if not missing_end(network, found.question):
        answer = f": R = {found.answer.text(6)}" if found.answer.width < 1 else ""
        heading.append(f"{found.question}{answer}")
    if found.ceilings:
        heading.append("the colours are from certified bounds on importance")
    placed = sum(node.position is not None for node in network.nodes)
    if placed and (guessed := len(network.node_ids) - placed):
        heading.append(f"placed by links alone: {counted(guessed, 'node')} with no position")
    return list(filter(None, [*heading, found.left_out]))
