"""A network with parts laid over it, set anew or removed. The original stays as it is."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import replace
from fractions import Fraction
from itertools import chain
from typing import Any, TypeAlias, TypeVar

from exactrel.errors import InputError, note, quoted, unknown
from exactrel.model.distribution import Distribution
from exactrel.model.network import NODE_PREFIX, Arc, Network, Node
from exactrel.model.risk import RISK_PREFIX, Risk
from exactrel.text.names import as_name
from exactrel.text.rationals import number_text, probability
from exactrel.text.words import counted

Part: TypeAlias = Arc | Node | Risk
_Part = TypeVar("_Part", bound=Part)

_KEYS = {
    Arc: ("lead_time", "cost", "availability", "capacity"),
    Node: ("availability", "capacity"),
    Risk: ("probability", "availability"),
}


def _merged(old: Iterable[_Part], new: Iterable[_Part]) -> tuple[_Part, ...]:
    return tuple({part.id: part for part in chain(old, new)}.values())


def parts_by_id(network: Network) -> dict[str, Part]:
    """Every arc by its id, every node as `node:ID`, and every risk as `risk:ID`."""
    parts: dict[str, Part] = {NODE_PREFIX + name: Node(name) for name in network.node_ids}
    parts |= {NODE_PREFIX + node.id: node for node in network.nodes}
    parts |= {RISK_PREFIX + risk.id: risk for risk in network.risks}
    arcs: dict[str, Part] = {arc.id: arc for arc in network.arcs}
    return arcs | {name: part for name, part in parts.items() if name not in arcs}


def known_id(parts: dict[str, Part], name: object) -> str:
    wanted = as_name(name, "the id")
    if wanted not in parts:
        prefixed = [kind + wanted for kind in (NODE_PREFIX, RISK_PREFIX) if kind + wanted in parts]
        if prefixed:
            raise InputError(f"unknown id {quoted(wanted)}; did you mean {quoted(prefixed[0])}?")
        raise unknown("id", wanted, parts)
    return wanted


def with_parts(network: Network, parts: Collection[Part]) -> Network:
    """A part with a known id takes the place of that part, and the others are added."""
    return replace(
        network,
        arcs=_merged(network.arcs, (part for part in parts if isinstance(part, Arc))),
        nodes=_merged(network.nodes, (part for part in parts if isinstance(part, Node))),
        risks=_merged(network.risks, (part for part in parts if isinstance(part, Risk))),
    )


def with_setting(part: Part, key: str, value: Any) -> Part:
    """A `capacity` is a distribution, or the one level of a part that is either up or down."""
    if key not in _KEYS[type(part)]:
        raise unknown("key", key, _KEYS[type(part)])
    if isinstance(part, Risk):
        chance = probability(value, key)
        return replace(part, probability=chance if key == "probability" else 1 - chance)
    if key == "availability":
        return _with_availability(part, probability(value, key))
    if isinstance(part, Arc):
        part = replace(part, unknown={own: why for own, why in part.unknown.items() if own != key})
    if key != "capacity":
        return replace(part, **{key: value})
    capacity = value if isinstance(value, Distribution) else _at_level(part, value)
    if isinstance(part, Node):
        return replace(part, availability=None, capacity=capacity)
    return replace(part, capacity=capacity)


def _with_availability(part: Arc | Node, availability: Fraction) -> Arc | Node:
    if isinstance(part, Node) and part.capacity is None:
        return replace(part, availability=availability)
    assert part.capacity is not None
    when_up = {level: chance for level, chance in part.capacity.items() if level}
    if not when_up:
        raise InputError("it has no level above 0 to be up at; set its capacity instead")
    if len(when_up) > 1:
        note(f"{part.id} has several levels above 0, which keep their proportions")
    scale = availability / sum(when_up.values())
    scaled = {level: chance * scale for level, chance in when_up.items()}
    return replace(part, capacity=Distribution({Fraction(0): 1 - availability, **scaled}))


def _at_level(part: Arc | Node, level: Any) -> Distribution:
    if isinstance(part, Node) and part.capacity is None:
        return Distribution.up_or_down(1 if part.availability is None else part.availability, level)
    assert part.capacity is not None
    *lower, top = part.capacity.levels
    if any(lower) or not top:
        pairs = ",".join(f"{number_text(x)}:{number_text(p)}" for x, p in part.capacity.items())
        raise InputError(
            "one number is the capacity only of a part that is either up or down; give each level "
            f"with its probability, as in the present {quoted(pairs)}"
        )
    return Distribution.up_or_down(part.capacity.at_least(top), level)


def without_parts(network: Network, parts: Collection[Part]) -> Network:
    """A node takes its arcs with it. An arc leaves its ends, which may then be out of reach."""
    nodes = {part.id for part in parts if isinstance(part, Node)}
    risks = {part.id for part in parts if isinstance(part, Risk)}
    arcs = {part.id for part in parts if isinstance(part, Arc)}
    arcs |= {arc.id for arc in network.arcs if arc.start in nodes or arc.end in nodes}
    nodes -= _kept_ends(network, nodes)

    kept_arcs = [arc for arc in network.arcs if arc.id not in arcs]
    if not kept_arcs:  # A network needs an arc, and one that carries nothing is as good as none.
        kept_arcs = [replace(network.arcs[0], capacity=Distribution([1]))]
    kept_risks = (_narrowed(risk, arcs, nodes) for risk in network.risks if risk.id not in risks)
    return replace(
        network,
        arcs=tuple(kept_arcs),
        nodes=tuple(_kept_nodes(network, kept_arcs, nodes)),
        risks=tuple(filter(None, kept_risks)),
        paths=_kept_paths(network, arcs),
    )


def _kept_ends(network: Network, removed: set[str]) -> set[str]:
    """The network's own question must go on naming nodes that it has."""
    question = network.question
    terminals = question.terminals if isinstance(question.terminals, tuple) else ()
    named = removed & {question.source, question.sink, *terminals}
    for node in sorted(named):
        note(f"the network's question names {quoted(node)}, so that node stays, with no arcs")
    return named


def _kept_nodes(network: Network, arcs: list[Arc], removed: set[str]) -> list[Node]:
    linked = {end for arc in arcs for end in (arc.start, arc.end)}
    own = {node.id: node for node in network.nodes}
    alone = [
        replace(own.get(name, Node(name)), availability=None, capacity=None)
        for name in network.node_ids
        if name not in linked
    ]
    return [node for node in _merged(network.nodes, alone) if node.id not in removed]


def _narrowed(risk: Risk, arcs: set[str], nodes: set[str]) -> Risk | None:
    """The risk without these members, if it has any others."""
    kept_arcs = tuple(arc for arc in risk.arcs if arc not in arcs)
    kept_nodes = tuple(node for node in risk.nodes if node not in nodes)
    return replace(risk, arcs=kept_arcs, nodes=kept_nodes) if kept_arcs or kept_nodes else None


def _kept_paths(network: Network, removed: set[str]) -> tuple[tuple[str, ...], ...] | None:
    if network.paths is None:
        return None
    kept = tuple(path for path in network.paths if removed.isdisjoint(path))
    if lost := len(network.paths) - len(kept):
        note(f"left out {counted(lost, 'path')} of the network's own, which used what was removed")
    return kept
