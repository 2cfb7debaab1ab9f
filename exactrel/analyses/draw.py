"""`draw`: what can be learnt of a problem in the time allowed, as a picture."""

from __future__ import annotations

import math
from typing import Unpack, cast

import numpy as np

from exactrel.analyses.decisions import decision_diagram
from exactrel.analyses.importance import importance
from exactrel.analyses.ranking.table import Importance
from exactrel.drawing.diagram import diagram_scene
from exactrel.drawing.drawing import FIGURE_ENDINGS, Drawing, check_size, checked_ending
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
from exactrel.model import Network, Question, Union
from exactrel.model.network import check_ends, missing_end
from exactrel.solving.options import (
    ExactKeywords,
    ReliabilityKeywords,
    question_part,
    refuse_others,
    start_run,
)
from exactrel.solving.result import answer_of
from exactrel.spelling import option

# The time allowed by default. A large network gets less, as its picture takes longer.
SECONDS = 5
SECONDS_IF_LARGE = 1.2
_LARGE = 500  # Nodes.
_SHARE_FOR_USABLE = 0.3
_MEASURES = {"birnbaum": "Birnbaum importance", "gain": "Gain if made perfect"}
# With more paths than this, a question of plain connectivity is not listed to find its arcs.
_FEW_PATHS = 2000


def draw(
    network: Network | Union,
    file: Location | None = None,
    *,
    diagram: bool = False,
    measure: str = "birnbaum",
    tolerance: float | None = None,
    **keywords: Unpack[ExactKeywords],
) -> Drawing:
    """Draw a network with its arcs coloured by importance, or draw its decision diagram.

    It takes the keywords of `reliability()`, except `samples`. With neither `tolerance` nor
    `timeout`, the time-out is 5 s, or 1.2 s above 500 nodes. A `Note` tells what was left out.

    Args:
        file: If given, the picture is also saved there, as by `Drawing.save()`.
        diagram: Whether to draw the decision diagram. A `Union` can be drawn only in this way.
        measure: The importance measure that sets the colours, `"birnbaum"` or `"gain"`.
        tolerance: Accept bounds this close on the importance, as `importance()` does.

    Examples:
        >>> import exactrel
        >>> draw(exactrel.load("example:bridge"))
        <Drawing 'bridge; 0 to 3, d = 1: R = 0.97848'>
    """
    refuse_others(keywords, ExactKeywords, "draw")
    is_picture = file is not None and checked_ending(file) in FIGURE_ENDINGS
    if is_picture and isinstance(network, Network) and not diagram:
        check_size(len(network.node_ids), len(network.arcs))
    if measure not in _MEASURES:
        raise unknown("measure", str(measure), _MEASURES)
    if diagram and tolerance is not None:
        raise InputError(f"a decision diagram is exact; leave out {option('tolerance')}")
    if keywords.get("timeout") is None and tolerance is None:
        is_large = isinstance(network, Network) and len(network.node_ids) > _LARGE
        keywords["timeout"] = SECONDS_IF_LARGE if is_large else SECONDS
    if diagram:
        drawing = Drawing(diagram_scene(decision_diagram(network, keywords)))
    elif isinstance(network, Network):
        stops = cast(ReliabilityKeywords, {**keywords, "tolerance": tolerance})
        findings = _examine(network, measure, stops)
        drawing = Drawing(network_scene(network, findings, _MEASURES[measure]))
    else:
        raise InputError(
            f"this is not a network; for a union, draw its diagram with {option('diagram', True)}"
        )
    if file is not None:
        drawing.save(file)
    return drawing


def _examine(network: Network, measure: str, keywords: ReliabilityKeywords) -> Findings:
    run = start_run(keywords)
    question = network.question.changed(**question_part(keywords))
    check_ends(network, question)
    found = Findings(question)
    if missing_end(network, question):
        found.left_out = "importance and unusable arcs are left out: they need a source and a sink"
        note(f"{found.left_out}; name them with {option('source', ...)} and {option('sink', ...)}")
        return found
    unusable = _unusable(network, network.ask(**question_part(keywords)), run)
    found.unusable = unusable or set()
    rest = keywords.copy()
    rest["timeout"] = max(run.remaining, 1e-9)
    fix = f"raise {option('timeout')}"
    why = "not found in time"
    try:
        _add_ranking(found, importance(network, **rest), measure)
    except OutOfTime:
        pass
    except LimitError as stop:
        why = "the problem is too large"
        fix = f"tighten {option('time')} or {option('budget')}"
        if question.split:
            fix = f"lower {option('demand')}"
        if stop.result is not None:
            found.answer = answer_of(stop.result)
    if not found.values:
        missing = "importance and unusable arcs are" if unusable is None else "importance is"
        found.left_out = f"{missing} left out: {why}"
        note(f"{found.left_out}; {fix}")
    elif unusable is None:
        found.left_out = "unusable arcs are not marked: there are too many paths to list in time"
    return found


def _add_ranking(found: Findings, ranking: Importance, measure: str) -> None:
    found.answer = answer_of(ranking.result)
    components = ranking.components.items()
    if ranking.result.status == "complete":
        found.values = {name: getattr(of, measure) for name, of in components}
        return
    bounds = {name: of.bounds[measure] for name, of in components}
    if any(low for low, _ in bounds.values()):
        found.values = {name: low for name, (low, _) in bounds.items()}
        found.ceilings = {name: high for name, (_, high) in bounds.items()}


def _unusable(network: Network, question: Question, run: Run) -> set[str] | None:
    """The arcs and nodes that are on no feasible path; None if that takes too long to tell."""
    deadline = SECONDS if run.timeout == math.inf else _SHARE_FOR_USABLE * run.timeout
    try:
        with run.until(deadline):
            if question.split:
                usable = SplitFlow(network, question, run).capacities.used
            elif question.terminals:
                usable = _usable_for_terminals(Terminals(network, question, run), run)
            else:
                usable = _usable(SinglePath(network, question, run), run)
    except LimitError:
        return None
    drawn = network.components[: len(network.components) - len(network.risks)]
    return {part.id for number, part in enumerate(drawn) if number not in usable}


def _usable(front_end: SinglePath, run: Run) -> set[int]:
    """The components of the feasible paths. Importance cannot tell: a usable arc may have none."""
    limits = front_end.limits
    if connectivity := as_connectivity(limits, run):
        try:
            all_paths(limits, run, _FEW_PATHS, max_effort=0.01)
        except TooManyVectors:
            return _on_steps(connectivity, limits.graph)
    components = finish(front_end.path_vectors(), run).components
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
