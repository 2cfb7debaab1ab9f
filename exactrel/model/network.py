"""A multistate network: arcs, nodes that can fail, shared risks, and the question it comes with."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import compress
from typing import Any, Unpack

from exactrel.errors import InputError, at, quoted, unknown
from exactrel.model.distribution import Capacity, Component, Distribution, as_distribution
from exactrel.model.question import Question, QuestionKeywords, as_flag, has_limits, is_settled
from exactrel.model.risk import RISK_PREFIX, Risk
from exactrel.spelling import call, option
from exactrel.tables.headings import FIGURES
from exactrel.text.names import Name, as_name, check_unique
from exactrel.text.rationals import Number, non_negative, number_text, probability, rational

NODE_PREFIX = "node:"


@dataclass(frozen=True, init=False)
class Arc:
    """A link with a random capacity. Each argument is also an attribute.

    Args:
        id: The name by which results and other parts of the network refer to the arc.
        start: The node at one end. A one-way arc leaves from it.
        end: The node at the other end.
        capacity: A `Distribution`, or a mapping or list from which one can be made.
        lead_time: The fixed time that the arc adds to a path.
        cost: The cost of sending one unit of data over the arc.
        directed: Whether the arc is one-way. A two-way arc has the same capacity both ways.
        meta: Any data of your own. It plays no part in a computation.
        repair_time: The mean time to repair, in hours, if it is known.
        unknown: Those of `"capacity"`, `"lead_time"` and `"cost"` that were never given, so that
            the arc's own only stand in for them. A question that depends on one is refused. The
            attribute maps each to the reason.
    """

    id: str
    start: str
    end: str
    capacity: Distribution
    lead_time: Fraction
    cost: Fraction
    directed: bool
    meta: Any = field(hash=False, repr=False)
    repair_time: Fraction | None = field(repr=False)
    unknown: Mapping[str, str] = field(compare=False, repr=False)

    def __init__(
        self,
        id: Name,
        start: Name,
        end: Name,
        capacity: Capacity,
        lead_time: Number = 0,
        cost: Number = 0,
        directed: bool = False,
        meta: Any = None,
        *,
        repair_time: Number | None = None,
        unknown: Iterable[str] = (),
    ) -> None:
        name = as_name(id, "an arc's id")
        with at(f"arc {name}"):
            vars(self).update(
                id=name,
                start=as_name(start, "'from'"),
                end=as_name(end, "'to'"),
                capacity=as_distribution(capacity),
                lead_time=non_negative(lead_time, "lead_time"),
                cost=non_negative(cost, "cost"),
                directed=bool(as_flag(directed, "directed")),
                meta=meta,
                repair_time=_repair_time(repair_time),
                unknown=_reasons(unknown) if unknown else {},
            )


def _repair_time(given: Number | None) -> Fraction | None:
    return None if given is None else non_negative(given, "repair_time")


def _reasons(figures: Iterable[str]) -> dict[str, str]:
    reasons = figures if isinstance(figures, dict) else dict.fromkeys(map(str, figures), "")
    _check_known("figure", reasons, FIGURES)
    return reasons


@dataclass(frozen=True, init=False)
class Node:
    """A node that can fail, or that has a place in drawings. Each argument is also an attribute.

    Any other node needs no `Node`, since the arcs name it.

    Args:
        id: The name that the arcs use for the node.
        availability: The probability that the node is up. It then passes any amount.
        capacity: In place of `availability`, a distribution that limits a path as an arc's does.
        position: Where the node is drawn, as (x, y) or as (longitude, latitude).
        meta: Any data of your own.
        repair_time: The mean time to repair, in hours, if it is known.
    """

    id: str
    availability: Fraction | None
    capacity: Distribution | None
    position: tuple[float, float] | None
    meta: Any = field(hash=False, repr=False)
    repair_time: Fraction | None = field(repr=False)

    def __init__(
        self,
        id: Name,
        availability: Number | None = None,
        capacity: Capacity | None = None,
        position: Iterable[Number] | None = None,
        meta: Any = None,
        *,
        repair_time: Number | None = None,
    ) -> None:
        name = as_name(id, "a node's id")
        with at(f"node {name}"):
            if availability is not None and capacity is not None:
                raise InputError("it has both an availability and a capacity; keep one")
            if availability is not None:
                availability = probability(availability, "availability")
            vars(self).update(
                id=name,
                availability=availability,
                capacity=None if capacity is None else as_distribution(capacity),
                position=None if position is None else _position(position),
                meta=meta,
                repair_time=_repair_time(repair_time),
            )

    @property
    def can_fail(self) -> bool:
        """Whether the node has an availability or a capacity."""
        return self.availability is not None or self.capacity is not None


def _position(pair: Any) -> tuple[float, float]:
    try:
        x, y = (float(rational(part)) for part in (() if isinstance(pair, str | dict) else pair))
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"position {quoted(pair)} must be two numbers, as in [4.9, 52]") from None
    return x, y


@dataclass(frozen=True, init=False, repr=False)
class Network:
    """An immutable network of arcs with random capacities. Each argument is also an attribute.

    Args:
        arcs: The links, whose ids must differ.
        nodes: The nodes that can fail or that have a position.
        paths: The only paths that may be used, each a list of arc ids. None allows every path.
        question: The question that is asked when a call gives no other.
        name: A title for files and drawings.
        meta: Any data of your own.
        risks: The events that take several arcs or nodes down together.
        units: The unit of the `"capacity"`, `"lead_time"` or `"cost"`, where one is known. Any
            table that is laid over the network is converted to these.
        directed: Whether arcs that are laid over it are one-way. They are so if all its own are.
    """

    arcs: tuple[Arc, ...]
    nodes: tuple[Node, ...]
    paths: tuple[tuple[str, ...], ...] | None
    question: Question
    name: str | None
    meta: Any = field(hash=False)
    risks: tuple[Risk, ...]
    units: Mapping[str, str] = field(compare=False)
    directed: bool = field(compare=False)

    def __init__(
        self,
        arcs: Iterable[Arc],
        *,
        nodes: Iterable[Node] = (),
        paths: Iterable[Iterable[Name]] | None = None,
        question: Question | None = None,
        name: str | None = None,
        meta: Any = None,
        risks: Iterable[Risk] = (),
        units: Mapping[str, str] | None = None,
        directed: bool = False,
    ) -> None:
        vars(self).update(
            arcs=tuple(arcs), nodes=tuple(nodes), question=question or Question(), name=name
        )
        if not self.arcs:
            raise InputError("the network has no arcs; list at least one")
        one_way = directed or all(arc.directed for arc in self.arcs)
        vars(self).update(units=dict(units or {}), directed=one_way)
        _check_known("figure", self.units, FIGURES)
        check_unique((arc.id for arc in self.arcs), "arc")
        check_unique((node.id for node in self.nodes), "node")
        vars(self).update(risks=self._read_risks(risks))
        if self.nodes or self.risks:
            check_unique((component.id for component in self.components), "component")
        linked = dict.fromkeys(end for arc in self.arcs for end in (arc.start, arc.end))
        for node in self.nodes:
            if node.can_fail and node.id not in linked:
                with at("nodes"):
                    raise unknown("node", node.id, linked)
        vars(self).update(paths=None if paths is None else self._read_paths(paths), meta=meta)
        check_ends(self, self.question)

    @cached_property
    def node_ids(self) -> tuple[str, ...]:
        """The names of all the nodes, in order of first mention."""
        ends = (end for arc in self.arcs for end in (arc.start, arc.end))
        return tuple(dict.fromkeys([*ends, *(node.id for node in self.nodes)]))

    @cached_property
    def components(self) -> tuple[Component, ...]:
        """The independent random variables, in the order of a vector's entries.

        The arcs come first, then the nodes that can fail as `node:ID`, and then the risks as
        `risk:ID`. A risk is at level 1 when it does not strike.
        """
        found = [Component(arc.id, arc.capacity) for arc in self.arcs]
        for node in self.nodes:
            if node.availability is not None:
                up_or_down = Distribution.up_or_down(node.availability)
                found.append(Component(NODE_PREFIX + node.id, up_or_down))
            elif node.capacity is not None:
                found.append(Component(NODE_PREFIX + node.id, node.capacity))
        for risk in self.risks:
            spared = Distribution.up_or_down(1 - risk.probability)
            found.append(Component(RISK_PREFIX + risk.id, spared))
        return tuple(found)

    @cached_property
    def _unknown(self) -> dict[str, Arc]:
        """The first arc that lacks each figure."""
        return {figure: arc for arc in self.arcs[::-1] for figure in arc.unknown}

    @cached_property
    def _thinnest(self) -> tuple[Fraction, str] | None:
        """The least capacity above 0 that an arc or a node may have, and whose it is."""
        parts: list[Arc | Node] = [*self.arcs, *self.nodes]
        lowest = ((part.capacity.levels[:2], part.id) for part in parts if part.capacity)
        above_zero = ((level, name) for levels, name in lowest for level in levels if level)
        return min(above_zero, key=lambda pair: pair[0], default=None)

    def ask(self, **asked: Unpack[QuestionKeywords]) -> Question:
        """Return the network's question with the given parts replaced, and check it."""
        question = self.question.changed(**asked)
        if asked.get("sink") is not None and asked.get("terminals") is not None:
            raise InputError(f"terminals replace the sink; leave out {option('sink')}")
        if end := missing_end(self, question):
            raise InputError(f"no {end} is given; name one with {option(end, ...)}")
        check_ends(self, question)
        check_meaning(self, question)
        return question

    def _read_risks(self, risks: Iterable[Risk]) -> tuple[Risk, ...]:
        read = tuple(risks)
        if not read:
            return read
        for risk in read:
            if not isinstance(risk, Risk):
                raise InputError(f"{quoted(risk)} is not a risk; make one with {call('Risk')}")
        check_unique((risk.id for risk in read), "risk")
        arcs = dict.fromkeys(arc.id for arc in self.arcs)
        nodes = dict.fromkeys(self.node_ids)
        for risk in read:
            with at(f"risk {risk.id}"):
                _check_known("arc", risk.arcs, arcs)
                _check_known("node", risk.nodes, nodes)
        return read

    def _read_paths(self, paths: Iterable[Iterable[Name]]) -> tuple[tuple[str, ...], ...]:
        known = dict.fromkeys(arc.id for arc in self.arcs)
        read = []
        for number, path in enumerate(paths, 1):
            with at(f"path {number}"):
                if isinstance(path, str | dict) or not isinstance(path, Iterable):
                    raise InputError('it must be a list of arc ids, as in ["a1", "a6"]')
                read.append(tuple(as_name(arc, "an arc id") for arc in path))
                _check_known("arc", read[-1], known)
        return tuple(read)

    def __repr__(self) -> str:
        name = f" {self.name!r}" if self.name else ""
        return f"<Network{name}: {len(self.node_ids)} nodes, {len(self.arcs)} arcs>"


def _check_known(kind: str, names: Iterable[str], known: Collection[str]) -> None:
    for name in names:
        if name not in known:
            raise unknown(kind, name, known)


def any_path_will_do(network: Network, question: Question) -> bool:
    return not has_limits(question) and network.paths is None


def is_mere_connection(network: Network, question: Question) -> bool:
    """Whether it makes no difference from which end a path starts."""
    return any_path_will_do(network, question) and not any(arc.directed for arc in network.arcs)


def missing_end(network: Network, question: Question) -> str | None:
    """The end that the question needs and lacks. Mere connection needs no source."""
    if question.terminals is None:
        return next((end for end in ("source", "sink") if getattr(question, end) is None), None)
    lacks_source = question.source is None and not is_mere_connection(network, question)
    return "source" if lacks_source else None


def ends_of(network: Network, question: Question) -> tuple[str, list[str]]:
    """Where a complete question starts, and the other nodes that must be reached."""
    if question.terminals is None:
        return str(question.source), [str(question.sink)]
    terminals = network.node_ids if question.terminals == "all" else question.terminals
    source = question.source or terminals[0]
    if not (others := [node for node in terminals if node != source]):
        raise InputError(
            f"there is nothing to reach from {quoted(source)}; name another node as a terminal"
        )
    return source, others


def check_ends(network: Network, question: Question) -> None:
    """Refuse a source, a sink or a terminal that is not a node of the network."""
    if isinstance(question.terminals, tuple):
        with at("terminals"):
            _check_known("node", question.terminals, dict.fromkeys(network.node_ids))
    for end, node in (("source", question.source), ("sink", question.sink)):
        if node is not None and node not in network.node_ids:
            with at(end):
                raise unknown("node", node, network.node_ids)


def check_meaning(network: Network, question: Question) -> None:
    """Refuse a question whose answer would rest on a guess."""
    check_split(network, question)
    needs_capacity = question.split or (question.demand > 1 and question.time is not None)
    needs = needs_capacity, question.time is not None, question.budget is not None
    for figure in compress(FIGURES, needs):
        if arc := network._unknown.get(figure):
            reason = arc.unknown[figure] or (
                f"give it to {arc.id} in the file, or import that again with "
                f"{option(figure, ...)} or {option('columns', {figure: 'HEADING'})}"
            )
            what = figure.replace("_", " ")
            raise InputError(f"the answer depends on a {what} that was never given; {reason}")
    if not is_settled(question) and (thin := too_thin(network, question)):
        flow = "" if question.terminals else f"{option('split', True)} for a flow of that size, "
        raise InputError(
            f"the demand {number_text(question.demand)} is more than {thin[1]} may carry "
            f"({number_text(thin[0])}), and with no time limit one path of any capacity would do; "
            f"give {flow}{option('time', ...)} for a time limit, or "
            f"{option('time', 'inf')} or {option('split', False)} for any one path"
        )


def too_thin(network: Network, question: Question) -> tuple[Fraction, str] | None:
    """With no time limit, a capacity below the demand: enough for one path, and not for a flow."""
    thinnest = network._thinnest if question.time is None else None
    return thinnest if thinnest and thinnest[0] < question.demand else None


def check_split(network: Network, question: Question) -> None:
    """Refuse what does not go with split flow."""
    if not question.split:
        return
    one_path = f"ask about one path with {option('split', False)}"
    if question.terminals is not None:
        raise InputError(
            "split flow goes to one sink, and not to terminals; "
            f"name that with {option('sink', ...)}, or {one_path}"
        )
    if question.time is not None:
        raise InputError(
            "split flow has no time limit, as its demand is a rate; "
            f"lift the limit with {option('time', 'inf')}, or {one_path}"
        )
    if network.paths is not None:
        raise InputError(
            f"split flow cannot keep to the network's 'paths'; remove them, or {one_path}"
        )


def as_network(problem: object) -> Network:
    if not isinstance(problem, Network):
        raise InputError(f"{quoted(problem)} is not a network; give one with arcs and nodes")
    return problem
