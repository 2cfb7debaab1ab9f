"""A question about terminals as several about one sink, which must all hold in the same state."""

from __future__ import annotations

from exactrel.engine.run import Run
from exactrel.frontends.graph import Graph
from exactrel.frontends.ordering import breadth_first
from exactrel.frontends.single_path.front_end import SinglePath
from exactrel.frontends.single_path.limits import Limits
from exactrel.model.network import is_mere_connection


def deliveries(limits: Limits, run: Run) -> list[SinglePath]:
    """One for each terminal. Where mere connection is asked, it starts from a nearby terminal,
    since a short way has fewer likely paths and cuts."""
    graph = limits.graph
    is_mere = is_mere_connection(graph.network, limits.question)
    starts = _terminals_before(graph, run) if is_mere else {}
    return [delivery(limits, starts.get(end, graph.source), end, run) for end in graph.terminals]


def delivery(limits: Limits, source: int, sink: int, run: Run) -> SinglePath:
    run.check()
    own = limits.between(source, sink)
    front_end = SinglePath(own.graph.network, own.question, run)
    front_end.limits = own
    return front_end


def _terminals_before(graph: Graph, run: Run) -> dict[int, int]:
    """For each node, the last terminal on a shortest way to it, or else the source."""
    onward = graph.onward()
    terminals = set(graph.terminals)
    before = {graph.source: graph.source}
    for node in breadth_first(onward, graph.source, run.check):
        for near in onward.get(node, ()):
            before.setdefault(near, node if node in terminals else before[node])
    return before
