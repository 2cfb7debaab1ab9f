"""Why a reliability is 0: the terminals that are out of reach."""

from __future__ import annotations

from functools import partial

from exactrel.engine.run import Run
from exactrel.frontends.ordering import breadth_first
from exactrel.frontends.single_path import diagnosis
from exactrel.frontends.single_path.limits import Limits
from exactrel.model.network import any_path_will_do
from exactrel.text.words import listed


def why_zero(limits: Limits, run: Run) -> str:
    graph = limits.graph
    towards = partial(limits.between, graph.source)
    if not any_path_will_do(graph.network, limits.question):
        lost = [node for node in graph.terminals if diagnosis.quickest(towards(node), run) is None]
    else:
        reached = _reached(limits, run)
        lost = [node for node in graph.terminals if node not in reached]
    names = [graph.network.node_ids[node] for node in lost]
    why = diagnosis.why_zero(towards(lost[0]), run)
    if len(lost) == 1:
        return f"terminal {names[0]} is out of reach: {why}"
    return f"terminals {listed(names)} are out of reach; for {names[0]}, {why}"


def _reached(limits: Limits, run: Run) -> set[int]:
    """Where any path will do, one search serves for all the terminals."""
    graph = limits.graph
    usable = limits.adjacency().delays <= limits.time
    return set(breadth_first(graph.onward(usable), graph.source, run.check))
