"""`draw`: what can be learnt of a problem in the time allowed, as a picture."""

from __future__ import annotations

from typing import Unpack

import numpy as np

from exactrel.analyses.decisions import decision_diagram
from exactrel.analyses.importance import importance
from exactrel.drawing.diagram import diagram_scene
from exactrel.drawing.drawing import Drawing, checked_ending
from exactrel.drawing.network import Findings, network_scene
from exactrel.engine.offers import TooManyVectors, finish
from exactrel.engine.run import OutOfTime, Run
from exactrel.errors import InputError, LimitError, note, unknown
from exactrel.formats.files import Location
from exactrel.frontends.connectivity.question import Connectivity
from exactrel.frontends.graph import Graph
from exactrel.frontends.single_path.front_end import SinglePath
from exactrel.frontends.single_path.looseness import as_connectivity
from exactrel.frontends.single_path.paths import all_paths
from exactrel.frontends.split_flow.front_end import SplitFlow
from exactrel.frontends.terminals.front_end import Terminals
from exactrel.model import Network, Union
from exactrel.model.network import check_ends, missing_end
from exactrel.solving.options import ExactKeywords, question_part, refuse_others, start_run
from exactrel.solving.result import answer_of
from exactrel.spelling import option

SECONDS = 5
_MEASURES = {"birnbaum": "Birnbaum importance", "gain": "Gain if made perfect"}
# With more paths than this, a question of plain connectivity is not listed to find its arcs.
_FEW_PATHS = 2000


def draw(
    network: Network | Union,
    file: Location | None = None,
    *,
    diagram: bool = False,
    measure: str = "birnbaum",
    **keywords: Unpack[ExactKeywords],
) -> Drawing:
    """The network coloured by `birnbaum` or `gain`, or its decision diagram; saved if a file is
    named. What cannot be worked out within `timeout`, 5 s by default, is left out with a note.

    >>> import exactrel
    >>> draw(exactrel.load("example:bridge"))
    <Drawing 'bridge; 0 to 3, d = 1: R = 0.97848'>
    """
    refuse_others(keywords, ExactKeywords, "draw")
    if file is not None:
        checked_ending(file)
    if measure not in _MEASURES:
        raise unknown("measure", str(measure), _MEASURES)
    if keywords.get("timeout") is None:
        keywords["timeout"] = SECONDS
    if diagram:
        drawing = Drawing(diagram_scene(decision_diagram(network, keywords)))
    elif isinstance(network, Network):
        findings = _examine(network, measure, keywords)
        drawing = Drawing(network_scene(network, findings, _MEASURES[measure]))
    else:
        raise InputError(
            f"this is not a network; for a union, draw its diagram with {option('diagram', True)}"
        )
    if file is not None:
        drawing.save(file)
    return drawing


def _examine(network: Network, measure: str, keywords: ExactKeywords) -> Findings:
    run = start_run(keywords)
    question = network.question.changed(**question_part(keywords))
    check_ends(network, question)
    found = Findings(question)
    missing = "importance and unusable arcs are"
    if missing_end(network, question):
        found.left_out = f"{missing} left out: they need a source and a sink"
        note(f"{found.left_out}; name them with {option('source', ...)} and {option('sink', ...)}")
        return found
    question = network.ask(**question_part(keywords))
    try:
        if question.split:
            usable = SplitFlow(network, question, run).capacities.used
        elif question.terminals:
            usable = _usable_for_terminals(Terminals(network, question, run), run)
        else:
            usable = _usable(SinglePath(network, question, run), run)
        drawn = network.components[: len(network.components) - len(network.risks)]
        found.unusable = {part.id for number, part in enumerate(drawn) if number not in usable}
        missing = "importance is"
        rest = keywords.copy()
        rest["timeout"] = max(run.remaining, 1e-9)
        ranking = importance(network, **rest)
        found.values = {name: getattr(of, measure) for name, of in ranking.components.items()}
        found.answer = answer_of(ranking.result)
    except LimitError as stop:
        why = "the problem is too large"
        fix = f"tighten {option('time')} or {option('budget')}"
        if question.split:
            fix = f"lower {option('demand')}"
        if isinstance(stop, OutOfTime):
            why = f"not found within {run.timeout:g} s"
            fix = f"raise {option('timeout')}"
        found.left_out = f"{missing} left out: {why}"
        if stop.result is not None:
            found.answer = answer_of(stop.result)
        note(f"{found.left_out}; {fix}")
    return found


def _usable(front_end: SinglePath, run: Run) -> set[int]:
    """The components of the feasible paths. Importance cannot tell: a usable arc may have none."""
    limits = front_end.limits
    if connectivity := as_connectivity(limits, run):
        try:
            all_paths(limits, run, _FEW_PATHS, max_effort=0.01)
        except TooManyVectors:
            return _on_steps(connectivity, limits.graph)
    components = finish(front_end.vectors(), run).vectors.components
    return set(np.bincount(components).nonzero()[0].tolist())


def _usable_for_terminals(front_end: Terminals, run: Run) -> set[int]:
    limits = front_end.limits
    connectivity = as_connectivity(limits, run)
    if connectivity and connectivity.steps:
        return _on_steps(connectivity, limits.graph)
    return set[int]().union(*(_usable(delivery, run) for delivery in front_end.deliveries))


def _on_steps(connectivity: Connectivity, graph: Graph) -> set[int]:
    nodes = graph.node_components.tolist()
    steps = connectivity.steps
    return {part for tail, head, arc in steps for part in (nodes[tail], nodes[head], arc)}
