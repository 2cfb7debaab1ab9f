"""Hands a file to the reader of its format. Each is loaded only when it is needed."""

from __future__ import annotations

from typing import Any

from exactrel.errors import at
from exactrel.formats.source import IN_ROWS, Format, Source, read_json
from exactrel.model import Network, Union

_COMPANIONS = ("nodes", "risks")


def read_problem(source: Source) -> Network | Union:
    options: Any = source.options
    with at(source.label):
        kind = source.format
    has_sets = options.get("sets") and kind in IN_ROWS
    if has_sets or kind is Format.DNF or options.get("probabilities") is not None:
        from exactrel.formats.unions import read_union

        return read_union(source, read_problem)
    with at(source.label):
        if kind is Format.JSON:
            problem = read_json(source)
            if isinstance(problem, Union) or all(options.get(key) is None for key in _COMPANIONS):
                return problem
            from exactrel.formats.overlay import with_companions

            return with_companions(problem, source, ())
        source.refuse("sets", "sense", "failure")
        if kind not in IN_ROWS:
            from exactrel.formats.topologies import read_topology

            return read_topology(source, {})
        from exactrel.formats.networks import read_table
        from exactrel.formats.overlay import with_companions

        network, drafts = read_table(source)
        return with_companions(network, source, drafts)
