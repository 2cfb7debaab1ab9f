"""Networks and unions as JSON text, an arc or a vector to a line."""

from __future__ import annotations

import json
from collections.abc import Iterator
from typing import Any

from exactrel.formats.json_reader import FORMAT
from exactrel.formats.vector_text import in_pieces, level_rows
from exactrel.model import Arc, Distribution, Network, Node, Risk, Union
from exactrel.model.distribution import ranked_levels
from exactrel.model.network import too_thin
from exactrel.model.question import is_settled
from exactrel.model.union import came_by_name, has_whole_levels, sparse_form
from exactrel.text.rationals import json_number, number_text

_FEW_CELLS = 10_000


def dumps(problem: Network | Union) -> str:
    """Return a network or a union as the text of a JSON file, which `load()` can read back."""
    return "".join(problem_pieces(problem, with_origin=True))


def problem_pieces(problem: Network | Union, *, with_origin: bool) -> Iterator[str]:
    """The text, a little at a time, as a union's rows may be far longer than its sparse form.

    The origin is no part of the problem: the question that a union's vectors answer, and what a
    network's file left open or settled.
    """
    origin = problem.question if with_origin and isinstance(problem, Union) else None
    body = _network(problem, with_origin) if isinstance(problem, Network) else _union(problem)
    head = {"format": FORMAT, "name": problem.name, "question": origin and origin.to_dict()}
    fields = present({**head, **body, "meta": problem.meta})
    if with_origin and isinstance(problem, Union) and problem.failure is None:
        fields["failure"] = None
    for place, (key, value) in enumerate(fields.items()):
        yield f'{"," if place else "{"}\n  "{key}": '
        if isinstance(value, list):
            yield from _lines(map(_encode, value))
        elif isinstance(value, Iterator):
            yield from _lines(value)
        else:
            yield _encode(value)
    yield "\n}\n"


def _lines(items: Iterator[str]) -> Iterator[str]:
    """A list of items that are JSON already, one to a line."""
    if (first := next(items, None)) is None:
        yield "[]"
        return
    yield f"[\n    {first}"
    yield from in_pieces(f",\n    {item}" for item in items)
    yield "\n  ]"


_encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False, default=json_number).encode


def present(item: dict[str, Any]) -> dict[str, Any]:
    """`item` without the keys whose value is None."""
    return {key: value for key, value in item.items() if value is not None}


def _network(network: Network, with_origin: bool) -> dict[str, Any]:
    question = network.question
    directed = all(arc.directed for arc in network.arcs)
    arcs = [_arc(arc, directed) for arc in network.arcs]
    origin: dict[str, Any] = {}
    if with_origin:
        origin["units"] = network.units or None
        if len({tuple(arc.unknown) for arc in network.arcs}) == 1:
            origin["unknown"] = tuple(network.arcs[0].unknown) or None
        else:
            for item, arc in zip(arcs, network.arcs, strict=True):
                item |= {"unknown": list(arc.unknown)} if arc.unknown else {}
        if is_settled(question) and too_thin(network, question):
            origin["split"] = question.split
    return {
        "directed": directed or None,
        **question.to_dict(),
        **origin,
        "arcs": arcs,
        "nodes": [_node(node) for node in network.nodes] or None,
        "risks": [_risk(risk) for risk in network.risks] or None,
        "paths": None if network.paths is None else list(network.paths),
    }


def _arc(arc: Arc, all_directed: bool) -> dict[str, Any]:
    return present(
        {
            "id": arc.id,
            "from": arc.start,
            "to": arc.end,
            "directed": (arc.directed and not all_directed) or None,
            "lead_time": arc.lead_time or None,
            "cost": arc.cost or None,
            "capacity": _capacity(arc.capacity),
            "repair_time": arc.repair_time,
            "meta": arc.meta,
        }
    )


def _node(node: Node) -> dict[str, Any]:
    capacity = None if node.capacity is None else _capacity(node.capacity)
    return present({**vars(node), "capacity": capacity})


def _risk(risk: Risk) -> dict[str, Any]:
    own = {"probability": number_text(risk.probability)}
    return present(vars(risk) | own | {"arcs": risk.arcs or None, "nodes": risk.nodes or None})


def _union(union: Union) -> dict[str, Any]:
    return {
        "sense": union.sense,
        "failure": union.failure or None,
        "components": [{"id": c.id, "capacity": _capacity(c.capacity)} for c in union.components],
        "vectors": _sparse_vectors(union) if _is_better_sparse(union) else _rows(union),
    }


def _is_better_sparse(union: Union) -> bool:
    """Rows stay rows: programs read them so, and a batch's journal holds a digest of this text."""
    cells = len(union) * len(union.components)
    asking = len(sparse_form(union).vectors.ranks)
    return came_by_name(union) and cells > max(_FEW_CELLS, 4 * asking)


def _rows(union: Union) -> Iterator[str]:
    as_text = number_text if has_whole_levels(union) else _encode
    return (f"[{', '.join(row)}]" for row in level_rows(union, as_text))


def _sparse_vectors(union: Union) -> Iterator[str]:
    entries = [
        [(component.id, json_number(level)) for level in ranked_levels(component, union.sense)]
        for component in union.components
    ]
    rows = sparse_form(union).vectors.rows()
    return (_encode(dict(entries[index][rank] for index, rank in row)) for row in rows)


def _capacity(distribution: Distribution) -> dict[str, str]:
    return {number_text(level): number_text(chance) for level, chance in distribution.items()}
