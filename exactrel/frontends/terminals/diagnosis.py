"""Why a reliability is 0: the terminals that are out of reach."""

from __future__ import annotations

from exactrel.engine.run import Run
from exactrel.frontends.single_path import diagnosis
from exactrel.frontends.single_path.limits import Limits
from exactrel.frontends.terminals.deliveries import delivery
from exactrel.text.words import listed


def why_zero(limits: Limits, run: Run) -> str:
    graph = limits.graph
    each = (delivery(graph, limits.question, graph.source, t, run).limits for t in graph.terminals)
    lost = [own for own in each if diagnosis.quickest(own, run) is None]
    names = [str(own.question.sink) for own in lost]
    why = diagnosis.why_zero(lost[0], run)
    if len(lost) == 1:
        return f"terminal {names[0]} is out of reach: {why}"
    return f"terminals {listed(names)} are out of reach; for {names[0]}, {why}"
