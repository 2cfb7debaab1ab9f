"""The components by rank, with their measures."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import takewhile
from typing import Any

from exactrel.analyses.ranking.measures import MEASURES, Measures
from exactrel.formats.results import Cells, ResultTable
from exactrel.model.network import NODE_PREFIX
from exactrel.model.risk import RISK_PREFIX
from exactrel.solving.result import Result, answer_of
from exactrel.text.digits import width


@dataclass(frozen=True, repr=False)
class Importance(ResultTable):
    """The components ranked by Birnbaum importance, as `importance()` returns them.

    Attributes:
        result: The reliability. If it is only bounded, so are the measures.
        components: The `Measures` of each component by id, the most important first. Bounded
            measures are ranked by their lower bounds.
        ends: The two nodes of each arc.
    """

    result: Result
    components: dict[str, Measures]
    ends: dict[str, tuple[str, str]]
    _node_ids: frozenset[str]
    _risk_ids: frozenset[str]
    _has_header = True

    @property
    def arcs(self) -> dict[str, Measures]:
        """The part of `components` that is for arcs. For a union, it is every component."""
        others = self._node_ids | self._risk_ids
        return {name: of for name, of in self.components.items() if name not in others}

    @property
    def nodes(self) -> dict[str, Measures]:
        """The measures of the nodes that can fail, by their ids without `node:`."""
        named = self.components.items()
        return {name.removeprefix(NODE_PREFIX): of for name, of in named if name in self._node_ids}

    @property
    def risks(self) -> dict[str, Measures]:
        """The measures of the risks, by their ids without `risk:`.

        A risk is at its top level when it does not strike.
        """
        named = self.components.items()
        return {name.removeprefix(RISK_PREFIX): of for name, of in named if name in self._risk_ids}

    @cached_property
    def ranks(self) -> dict[str, tuple[int, int]]:
        """The best and the worst rank that each component may have, counted from 1.

        The two differ where components tie, or where their bounds overlap.
        """
        spans = {name: of.bounds["birnbaum"] for name, of in self.components.items()}
        lows = sorted(low for low, _ in spans.values())
        highs = sorted(high for _, high in spans.values())
        return {
            name: (len(spans) - bisect_right(lows, high) + 1, len(spans) - bisect_left(highs, low))
            for name, (low, high) in spans.items()
        }

    @property
    def _is_bounded(self) -> bool:
        return self.result.status == "bounded"

    def to_dict(self) -> dict[str, Any]:
        """Return the result and the measures of the arcs, nodes and risks, in JSON's types."""
        fields: dict[str, Any] = self.result.to_dict() | {"arcs": {}, "nodes": {}, "risks": {}}
        for name, measures in self.components.items():
            own = measures.to_dict() | {"ranks": list(self.ranks[name])}
            if name in self._node_ids:
                fields["nodes"][name.removeprefix(NODE_PREFIX)] = own
            elif name in self._risk_ids:
                fields["risks"][name.removeprefix(RISK_PREFIX)] = own
            else:
                fields["arcs"][name] = self._named_ends(name) | own
        return fields

    def _named_ends(self, name: str) -> dict[str, str | None]:
        """Nothing for a union, whose components have no ends."""
        start, end = self.ends.get(name, (None, None))
        return {"from": start, "to": end} if self.ends else {}

    def _cells(self) -> Cells:
        rows = []
        for name, measures in self.components.items():
            # Scripts that read the first columns by their places find the measures there.
            row: dict[str, Any] = {"id": name, **measures.cells(), **self._named_ends(name)}
            if self._is_bounded:
                row["best_rank"], row["worst_rank"] = self.ranks[name]
            rows.append(row)
        return [list(rows[0]), *(list(row.values()) for row in rows)]

    def _rows(self) -> list[list[str]]:
        rows = [["id", *self._named_ends(""), *(name.replace("_", " ") for name in MEASURES)]]
        for name, measures in self.components.items():
            ends = (end or "" for end in self._named_ends(name).values())
            rows.append([name, *ends, *measures.texts()])
        if not self._is_bounded:
            return rows
        ranks = ["rank", *(_rank_text(*self.ranks[name]) for name in self.components)]
        return [[rank, *row] for rank, row in zip(ranks, rows, strict=True)]

    def _caption(self) -> str:
        asked = f" for {self.result.question}" if self.result.question else ""
        reliability = f"R = {answer_of(self.result).text()}{asked}"
        if not self._is_bounded:
            return reliability
        spans = [measures.bounds["birnbaum"] for measures in self.components.values()]
        widest = width(*map(Fraction, max(spans, key=lambda span: span[1] - span[0])))
        return (
            f"{reliability}\n"
            f"The figures are certified bounds ({self.result.reason}), "
            f"and those on birnbaum are at most {widest} apart.\n{self._certainty()}"
        )

    def _certainty(self) -> str:
        are_certain = [best == worst for best, worst in self.ranks.values()]
        leading = len(list(takewhile(bool, are_certain)))
        if all(are_certain) or not any(are_certain):
            return "Every rank is certain." if leading else "No rank is certain."
        if leading < 2:
            return "A rank is certain where it is one number."
        return f"Ranks 1 to {leading} are certain, and so is any other that is one number."


def _rank_text(best: int, worst: int) -> str:
    return str(best) if best == worst else f"{best} to {worst}"
