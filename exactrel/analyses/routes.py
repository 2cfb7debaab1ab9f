"""`routes`: the paths behind a reliability, and why the others play no part in it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Unpack

from exactrel.engine.offers import TooManyVectors
from exactrel.engine.run import Run
from exactrel.errors import InputError, LimitError
from exactrel.formats.results import Cells, ResultTable, Written
from exactrel.frontends.graph import Graph
from exactrel.frontends.single_path.front_end import SinglePath
from exactrel.frontends.single_path.limits import Limits
from exactrel.frontends.single_path.routes import Route, RouteFinder
from exactrel.frontends.terminals.deliveries import delivery
from exactrel.model import Network, Question, Union
from exactrel.model.question import has_limits
from exactrel.solving.options import (
    ListingKeywords,
    question_part,
    refuse_others,
    start_run,
    whole,
)
from exactrel.spelling import call, option
from exactrel.text.digits import TABLE_DIGITS, chance
from exactrel.text.rationals import fraction_text, json_number, number_text
from exactrel.text.words import counted

_BETWEEN_NODES = " - "


@dataclass(frozen=True, repr=False)
class Routes(ResultTable):
    """The answer of `routes()`. It can be indexed and iterated, as its `routes` can.

    Attributes:
        routes: The usable paths, the likeliest first, and then any others.
        question: The question that was answered.
        usable: The number of all the usable paths, or None if they were too many to list.
        unusable: The number of the other paths, or None if they were not asked for.
    """

    routes: tuple[Route, ...]
    question: Question
    usable: int | None
    unusable: int | None = None
    _why_none: str = ""
    _has_header = True

    def __iter__(self) -> Iterator[Route]:
        return iter(self.routes)

    def __len__(self) -> int:
        return len(self.routes)

    def __getitem__(self, place: int) -> Route:
        return self.routes[place]

    def to_dict(self) -> dict[str, Any]:
        """Return the question, the counts and the routes, in JSON's types."""
        return {
            "question": self.question.to_dict(),
            "usable": self.usable,
            "unusable": self.unusable,
            "routes": [self._fields(route, json_number) for route in self],
        }

    def _fields(self, route: Route, as_number: Any) -> dict[str, Any]:
        return {
            "nodes": list(route.nodes),
            "arcs": list(route.arcs),
            "lead_time": as_number(route.lead_time),
            "cost": as_number(route.cost),
            "total_cost": as_number(route.cost * self.question.demand),
            "capacity": None if route.capacity is None else as_number(route.capacity),
            "probability": route.probability,
            "exact": fraction_text(route.fraction),
            "reason": route.reason,
        }

    def _cells(self) -> Cells:
        blank = Route((), (), Fraction(0), Fraction(0), None, Fraction(0))
        header = list(self._fields(blank, Written.exactly))
        return [header, *(list(self._fields(route, Written.exactly).values()) for route in self)]

    def _rows(self) -> list[list[str]]:
        if not self.routes:
            return []
        has_reasons = any(route.reason for route in self)
        header = ["probability", "lead time", "cost", "capacity", "route"]
        return [header + ["reason"] * has_reasons, *map(_row, self)]

    def _caption(self) -> str:
        if self.usable is None:
            return f"These are the likeliest routes for {self.question}, of too many to count."
        found = counted(self.usable, "usable route")
        if self.unusable:
            found += f" and {counted(self.unusable, 'other')}"
        is_cut_short = len(self) < self.usable + (self.unusable or 0)
        shown = f"; the first {len(self):,} shown" if is_cut_short else ""
        why = f": {self._why_none}" if self._why_none else ""
        return f"{found} for {self.question}{shown}{why}."


def _row(route: Route) -> list[str]:
    return [
        chance(route.fraction, route.fraction, TABLE_DIGITS),
        number_text(route.lead_time),
        number_text(route.cost),
        "-" if route.capacity is None else number_text(route.capacity),
        f"{_BETWEEN_NODES.join(route.nodes)} ({' '.join(route.arcs)})",
        route.reason or "",
    ]


def routes(
    network: Network | Union,
    *,
    all: bool = False,
    first: int | None = None,
    **keywords: Unpack[ListingKeywords],
) -> Routes:
    """List the paths that can deliver within the limits, the likeliest first.

    With terminals, it lists the paths to each of them. It takes the keywords of `reliability()`
    that set the question or limit the run, but it refuses split flow.

    Args:
        all: Whether to add every other simple path, with the reason why it cannot deliver.
        first: Keep only this many. The likeliest are found even if the paths are too many to list.

    Examples:
        >>> import exactrel
        >>> (route,) = routes(exactrel.load("example:smart-grid"))
        >>> route.nodes, route.probability
        (('1', '2', '5'), 0.68)
    """
    refuse_others({**keywords, "exact": None}, ListingKeywords, "routes")
    most = None if first is None else whole(first, "first")
    run = start_run(keywords)
    if not isinstance(network, Network):
        raise InputError("only a network has routes; give one with arcs and nodes")
    question = network.ask(**question_part(keywords))
    if question.split:
        raise InputError(
            f"split flow takes no single route; list its flows with {call('vectors')}, "
            f"or ask about one path with {option('split', False)}"
        )
    with run.stage("vectors"):
        graph = Graph(network, question, run.check)
        limits = Limits(graph, question)
        deliveries = [delivery(limits, graph.source, end, run) for end in graph.terminals]
        finders = _finders([each.limits for each in deliveries], most, all, run)
        usable = [route for finder in finders for route in finder.usable()]
        usable.sort(key=lambda route: (-route.probability, -route.fraction))
        unusable = [route for finder in finders for route in finder.unusable()]
    counts = [finder.usable_count for finder in finders]
    return Routes(
        tuple([*usable, *unusable][:most]),
        question,
        None if None in counts else sum(filter(None, counts)),
        sum(finder.unusable_count for finder in finders) if all else None,
        _why_none(deliveries) if not usable else "",
    )


def _finders(
    limits: list[Limits], most: int | None, includes_unusable: bool, run: Run
) -> list[RouteFinder]:
    finders = []
    listed = 0
    fix = f"leave out {option('all', True)}"
    if not includes_unusable:
        tighten = ", tighten the limits" if has_limits(limits[0].question) else ""
        fix = f"ask for a few with {option('first', 10)}{tighten}"
    too_many = LimitError(
        f"there are too many paths to list; {fix}, "
        f"or raise {option('max_paths')} and {option('max_memory')}"
    )
    for own in limits:
        try:
            finders.append(RouteFinder(own, run, most, includes_unusable=includes_unusable))
        except TooManyVectors:
            raise too_many from None
        listed += finders[-1].path_count
        if most is None and listed > run.max_paths:
            raise too_many
    return finders


def _why_none(deliveries: list[SinglePath]) -> str:
    return deliveries[0].why_zero() if len(deliveries) == 1 else ""
