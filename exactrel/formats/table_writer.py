"""A network as a table that reads back as the same arcs."""

from __future__ import annotations

import io
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from exactrel.errors import InputError, holding_notes, note
from exactrel.formats.networks import read_table
from exactrel.formats.source import Source
from exactrel.model import Network, Question
from exactrel.tables.headings import FIGURES
from exactrel.tables.shares import denoised
from exactrel.text.csv_cells import csv_text
from exactrel.text.names import settled_spellings
from exactrel.text.rationals import MAX_DIGITS, fraction_text, number_text

_KEEP_ALL = "end the name in .json to keep everything"
# With only such names, there is no need to read the table back.
_PLAIN_NAMES = re.compile(r"(?:(?!(?i:total|id|from)s?\n|_x)\w(?:[ -]?(?!_x)\w)*+\n)*+")


def network_table(network: Network, encoded: Callable[[str], bytes]) -> bytes:
    """`encoded` turns CSV into the file's content. Whatever would change R is refused."""
    if any(node.can_fail for node in network.nodes):
        raise InputError(f"a table cannot hold nodes that fail; {_KEEP_ALL}")
    if network.risks:
        raise InputError(f"one table cannot hold shared risks; {_KEEP_ALL}")
    if network.paths is not None:
        raise InputError(f"a table cannot hold the allowed paths; {_KEEP_ALL}")
    if len(network.node_ids) > len({end for arc in network.arcs for end in (arc.start, arc.end)}):
        raise InputError(f"a table cannot hold nodes without links; {_KEEP_ALL}")
    text = csv_text(_rows(network))
    content = encoded(text)
    if not _reads_back(text, content, network):
        raise InputError(
            f"a table would not give back its names and numbers as they are; {_KEEP_ALL}"
        )
    _note_left_out(network)
    return content


def _rows(network: Network) -> Iterator[list[str]]:
    """The up-or-down layout where that will do, and else the long one. The unknown stays blank."""
    arcs = network.arcs
    is_up_or_down = all(sum(map(bool, arc.capacity.levels)) == 1 for arc in arcs)
    listings = {(arc.start, arc.end) for arc in arcs}
    has_direction = any(arc.directed or (arc.end, arc.start) in listings for arc in arcs)
    has_repairs = any(arc.repair_time is not None for arc in arcs)
    units = {figure: f" ({unit})" for figure, unit in network.units.items()}
    yield [
        *("id", "from", "to"),
        *["directed"] * has_direction,
        *["MTTR (h)"] * has_repairs,
        *(figure + units.get(figure, "") for figure in (*FIGURES[1:], "capacity")),
        "availability" if is_up_or_down else "probability",
    ]
    texts: dict[tuple[int, int], str] = {}

    def cell(number: Fraction | None) -> str:
        if number is not None and (ratio := number.as_integer_ratio()) not in texts:
            # A long decimal could pass for binary noise, and a fraction cannot.
            is_safe = ratio[1] <= 10**9 and denoised(number) == number
            texts[ratio] = number_text(number) if is_safe else fraction_text(number)
        return "" if number is None else texts[ratio]

    for arc in arcs:
        own = [arc.id, arc.start, arc.end, *["yes" if arc.directed else "no"] * has_direction]
        own += [cell(arc.repair_time)] * has_repairs
        own.append("" if "lead_time" in arc.unknown else cell(arc.lead_time))
        own.append("" if "cost" in arc.unknown else cell(arc.cost))
        for level, share in arc.capacity.items()[-1 if is_up_or_down else 0 :]:
            is_blank = is_up_or_down and level == 1 and "capacity" in arc.unknown
            yield [*own, "" if is_blank else cell(level), cell(share)]


def _reads_back(text: str, content: bytes, network: Network) -> bool:
    names = "\n".join([*network.node_ids, *(arc.id for arc in network.arcs), ""])
    is_plain = names.count("\n") == len(network.node_ids) + len(network.arcs)
    with suppress(InputError), holding_notes():
        settled_spellings(network.node_ids, None)
        is_short = not re.search(rf"(?<!\d)\d{{{MAX_DIGITS - 9}}}", text) and not network.units
        if is_plain and is_short and _PLAIN_NAMES.fullmatch(names):
            return True
        arcs = read_table(Source(io.BytesIO(content), {}))[0].arcs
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
