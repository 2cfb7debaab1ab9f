"""A network as a table that reads back as the same arcs."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from exactrel.errors import InputError, holding_notes, note
from exactrel.formats.source import Source
from exactrel.formats.tables.layouts import read_table
from exactrel.model import Arc, Network, Question
from exactrel.model.rationals import number_text
from exactrel.text.csv_cells import csv_text

_KEEP_ALL = "end the name in .json to keep everything"


def network_table(network: Network, encoded: Callable[[str], bytes]) -> bytes:
    """`encoded` turns CSV into the file's content. Whatever would change R is refused."""
    if any(node.can_fail for node in network.nodes):
        raise InputError(f"a table cannot hold nodes that fail; {_KEEP_ALL}")
    if network.risks:
        raise InputError(f"one table cannot hold shared risks; {_KEEP_ALL}")
    if network.paths is not None:
        raise InputError(f"a table cannot hold the allowed paths; {_KEEP_ALL}")
    content = encoded(csv_text(_rows(network.arcs)))
    if not _reads_back(content, network):
        raise InputError(
            f"a table would not give back its names and numbers as they are; {_KEEP_ALL}"
        )
    _note_left_out(network)
    return content


def _rows(arcs: tuple[Arc, ...]) -> Iterator[list[str]]:
    """The up-or-down layout where that will do, and else the long one."""
    is_up_or_down = all(sum(map(bool, arc.capacity.levels)) == 1 for arc in arcs)
    has_direction = any(arc.directed for arc in arcs)
    chance = "availability" if is_up_or_down else "probability"
    yield [
        "id",
        "from",
        "to",
        *["directed"] * has_direction,
        "lead_time",
        "cost",
        "capacity",
        chance,
    ]
    for arc in arcs:
        direction = ["yes" if arc.directed else "no"] * has_direction
        levels = arc.capacity.items()
        for level, share in levels[-1:] if is_up_or_down else levels:
            figures: list[Fraction] = [arc.lead_time, arc.cost, level, share]
            yield [arc.id, arc.start, arc.end, *direction, *map(number_text, figures)]


def _reads_back(content: bytes, network: Network) -> bool:
    with suppress(InputError), holding_notes():
        arcs = read_table(Source("table", {}, content), lambda *_: None).arcs
        return list(arcs) == [replace(arc, meta=None) for arc in network.arcs]
    return False


def _note_left_out(network: Network) -> None:
    question = network.question
    parts = {
        f"the question ({question})"
        if question.source or question.terminals
        else "the limits": question != Question(),
        "the name": network.name,
        "the nodes' own data": network.nodes,
        "meta": network.meta is not None or any(arc.meta is not None for arc in network.arcs),
    }
    if left_out := [what for what, is_there in parts.items() if is_there]:
        note(f"a table holds the arcs alone, so it lacks {', '.join(left_out)}; {_KEEP_ALL}")
