"""What can be learnt of a network's arcs in the time allowed."""

from __future__ import annotations

from dataclasses import dataclass, field

from exactrel.analyses.importance import Measures, importance
from exactrel.errors import LimitError, note
from exactrel.job import FEW_PATHS_WITHIN_LIMITS, Job
from exactrel.model import Network, Question
from exactrel.networks.looseness import as_connectivity
from exactrel.networks.paths import TooManyPaths
from exactrel.result import Result
from exactrel.run import Asking, OutOfTime, Run


@dataclass
class Findings:
    """`unusable` names the components that are proved to lie on no feasible path."""

    question: Question
    unusable: set[str] = field(default_factory=set)
    measures: dict[str, Measures] = field(default_factory=dict)
    result: Result | None = None
    left_out: str = ""


def examine(network: Network, query: Asking) -> Findings:
    run = Run(query)
    found = Findings(question := network.question.changed(**run.asked))
    network._check_ends(question)
    missing = "importance and unusable arcs are"
    if question.source is None or question.sink is None:
        found.left_out = f"{missing} left out: they need a source and a sink"
        note(f"{found.left_out}; name them with --source and --sink")
        return found
    try:
        usable = _usable(Job(network, run))
        found.unusable = {part.id for n, part in enumerate(network.components) if n not in usable}
        missing, rest = "importance is", query.copy()
        rest["timeout"] = max(run.remaining, 1e-9)
        ranking = importance(network, **rest)
        found.measures, found.result = ranking.components, ranking.result
    except LimitError as stop:
        is_late = isinstance(stop, OutOfTime)
        why = f"not found within {run.timeout:g} s" if is_late else "the problem is too large"
        found.left_out, found.result = f"{missing} left out: {why}", stop.result
        note(f"{found.left_out}; {'raise --timeout' if is_late else 'tighten -T or -b'}")
    return found


def _usable(job: Job) -> set[int]:
    """The components of the feasible paths. Importance cannot tell: a usable arc may have none."""
    assert job.limits is not None
    connectivity = as_connectivity(job.limits, job.run)
    try:
        union = job.union(FEW_PATHS_WITHIN_LIMITS if connectivity else None)
    except TooManyPaths:
        if connectivity is None:
            raise
        nodes = job.limits.graph.node_components.tolist()
        return {
            n for tail, head, arc in connectivity.steps for n in (nodes[tail], nodes[head], arc)
        }
    return set(union._needs.components.tolist())
