"""A shared risk: one event that takes several arcs and nodes down together."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from exactrel.errors import InputError, at, quoted
from exactrel.text import rationals
from exactrel.text.names import Name, as_name
from exactrel.text.rationals import Number

RISK_PREFIX = "risk:"


@dataclass(frozen=True, init=False)
class Risk:
    """An independent event, such as a cut duct, that takes several arcs or nodes down together.

    Each argument is also an attribute.

    Args:
        id: The risk's name. Results call it `risk:ID`.
        probability: The probability that the risk strikes.
        arcs: The ids of the arcs that then have capacity 0, whatever their own state.
        nodes: The nodes that then have capacity 0.
        meta: Any data of your own.
    """

    id: str
    probability: Fraction
    arcs: tuple[str, ...]
    nodes: tuple[str, ...]
    meta: Any = field(hash=False, repr=False)

    def __init__(
        self,
        id: Name,
        probability: Number,
        arcs: Iterable[Name] = (),
        nodes: Iterable[Name] = (),
        meta: Any = None,
    ) -> None:
        name = as_name(id, "a risk's id")
        with at(f"risk {name}"):
            vars(self).update(
                id=name,
                probability=rationals.probability(probability, "probability"),
                arcs=_names(arcs, "arcs", '["a1", "a4"]'),
                nodes=_names(nodes, "nodes", '["B"]'),
                meta=meta,
            )
            if not self.arcs and not self.nodes:
                raise InputError("it takes nothing down; list its arcs or its nodes")


def _names(given: Any, key: str, example: str) -> tuple[str, ...]:
    if isinstance(given, str | bytes | Mapping) or not isinstance(given, Iterable):
        raise InputError(f"{key} is {quoted(given)}; give a list of ids, as in {example}")
    return tuple(dict.fromkeys(as_name(name, f"one of its {key}") for name in given))
