"""The minimal paths: found by a pruned search, or taken from the user."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactrel.errors import InputError, LimitError, quoted
from exactrel.model.union import Indices, Offsets, gather, offsets_of
from exactrel.networks.graph import Amounts, Graph, Limits
from exactrel.run import Run

# The most that an entry of a path costs on its way to being part of a set of bits.
_BYTES_PER_ENTRY = 64


class TooManyPaths(LimitError):
    """The paths cannot all be listed."""


class Paths(NamedTuple):
    """Path p is made of `components[starts[p]:starts[p + 1]]`: its arcs and its failing nodes."""

    starts: Offsets
    components: Indices

    @property
    def size(self) -> int:
        return len(self.starts) - 1

    def each(self, combine: np.ufunc, of_component: Amounts) -> Amounts:
        """A figure for each path, such as the sum of its components' costs."""
        figures: Amounts = combine.reduceat(of_component[self.components], self.starts[:-1])
        return figures

    def where(self, kept: NDArray[np.bool_]) -> Paths:
        if kept.all():
            return self
        starts, entries = gather(self.starts, kept.nonzero()[0])
        return Paths(starts, self.components[entries])


def find_paths(
    limits: Limits, run: Run, max_paths: int | None = None, moves_per_path: int = 2**30
) -> Paths:
    """The user's paths if there are any, else all the simple paths that can meet the limits."""
    graph = limits.graph
    if graph.network.paths is not None:
        return _given_paths(graph)
    most = min(run.max_paths, max_paths or run.max_paths)
    max_moves = min(most * moves_per_path + 100 * len(graph.heads) + 100, 2**62)
    starts, steps, complete = run.engine.list_paths(
        limits.roadmap().in_words(), most, run.max_memory // _BYTES_PER_ENTRY, max_moves, run.check
    )
    if not complete:
        flag = "--max-paths" if len(starts) > most else "--max-memory"
        raise TooManyPaths(
            f"there are more than {len(starts) - 1:,} paths to list; raise {flag}, tighten the "
            "time or the budget, or run reliability with --method auto or monte-carlo"
        )
    return paths_of_steps(graph, starts, steps)


def paths_of_steps(graph: Graph, starts: Offsets, steps: NDArray[Any]) -> Paths:
    if len(graph.components) == len(graph.network.arcs):
        return Paths(starts, graph.arcs[steps])
    nodes = graph.node_components
    entries = np.stack([graph.arcs, nodes[graph.tails], nodes[graph.heads]], axis=1)
    entries[graph.heads != graph.sink, 2] = -1  # Every other node is the tail of the next step.
    entries = entries[steps].ravel()
    return Paths(offsets_of(entries >= 0)[3 * starts], entries[entries >= 0])


def _given_paths(graph: Graph) -> Paths:
    network = graph.network
    heads, steps_of = graph.heads.tolist(), {arc.id: list[int]() for arc in network.arcs}
    for step, arc in enumerate(graph.arcs.tolist()):
        steps_of[network.arcs[arc].id].append(step)
    tails = graph.tails.tolist()

    distinct: dict[tuple[int, ...], None] = {}
    for number, path in enumerate(network.paths or (), 1):
        leaving: dict[int, list[int]] = {}
        for step in (step for name in path for step in steps_of[name]):
            leaving.setdefault(tails[step], []).append(step)
        node, visited, walked = graph.source, {graph.source}, []
        while onward := [step for step in leaving.get(node, ()) if heads[step] not in visited]:
            walked.append(onward[0])
            visited.add(node := heads[onward[0]])
        if node != graph.sink or len(walked) != len(path):
            source, sink = (quoted(network.node_ids[end]) for end in (graph.source, graph.sink))
            raise InputError(
                f"path {number} ({', '.join(path)[:200]}) is not a simple path from {source} to "
                f"{sink}; correct it, or remove 'paths' to have them all found"
            )
        distinct[tuple(walked)] = None
    starts = offsets_of(np.array(list(map(len, distinct)), np.int64))
    return paths_of_steps(graph, starts, np.array([s for path in distinct for s in path], np.int32))
