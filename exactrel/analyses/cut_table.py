"""Cuts in words, each with its probability."""

from __future__ import annotations

import json
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import ROUND_CEILING
from fractions import Fraction
from typing import Any

from exactrel.formats.json_writer import dumps
from exactrel.formats.results import Cells, ResultTable
from exactrel.model import Arc, Network, Node, Question, Union
from exactrel.model.changes import Part, parts_by_id
from exactrel.model.sparse import SparseUnion
from exactrel.model.union import union_from
from exactrel.text.digits import TABLE_DIGITS, chance, rounded, shown
from exactrel.text.rationals import fraction_text, number_text


@dataclass(frozen=True)
class Cut:
    """One way to fail: the network fails if each of some components is at or below a given level.

    For an at-most union, read "at or above" instead.

    Attributes:
        levels: That level for each of those components, by id.
        words: The cut in words, such as "a1 (1 - 2) is down".
        fraction: The exact probability that all those components are that low.
        is_certain: Whether it is proved that no cut missing from the list is likelier.
    """

    levels: dict[str, Fraction]
    words: str
    fraction: Fraction
    is_certain: bool

    @property
    def probability(self) -> float:
        """`fraction` as the nearest float."""
        return float(self.fraction)


@dataclass(frozen=True, repr=False)
class Cuts(ResultTable):
    """The answer of `likeliest_cuts()`. It can be indexed and iterated, as its `cuts` can.

    Attributes:
        cuts: The cuts, the likeliest first.
        union: The same cuts as the vectors of a `Union`.
        question: The question that they fail, or None for the cuts of a union.
    """

    cuts: tuple[Cut, ...]
    union: Union
    question: Question | None
    # If the search was cut short, a bound on the probability of any cut that it did not find.
    _missing: Fraction | None
    _has_header = True

    def __iter__(self) -> Iterator[Cut]:
        return iter(self.cuts)

    def __len__(self) -> int:
        return len(self.cuts)

    def __getitem__(self, place: int) -> Cut:
        return self.cuts[place]

    def to_dict(self) -> dict[str, Any]:
        """Return the content of a union file, with the question and the table under `meta`."""
        header, *rows = self._cells()
        meta = {
            "question": self.question and self.question.to_dict(),
            "complete": self._missing is None,
            "cuts": [dict(zip(header, row, strict=True)) for row in rows],
        }
        document: dict[str, Any] = json.loads(dumps(self.union))
        return document | {"meta": meta}

    def _cells(self) -> Cells:
        rows = (
            [
                cut.probability,
                fraction_text(cut.fraction),
                cut.is_certain,
                list(cut.levels),
                cut.words,
            ]
            for cut in self
        )
        return [["probability", "exact", "certain", "components", "words"], *rows]

    def _rows(self) -> list[list[str]]:
        rows = [[chance(cut.fraction, cut.fraction, TABLE_DIGITS), cut.words] for cut in self]
        return [["probability", "way to fail"], *rows] if rows else []

    def _caption(self) -> str:
        asked = f" for {self.question}" if self.question else ""
        if not self.cuts:
            return f"No state fails{asked}."
        if self._missing is None:
            return f"These are the likeliest ways to fail{asked}."
        found = f"These are the likeliest ways to fail that were found in time{asked}."
        if self._missing >= 1:
            return f"{found}\nLikelier ones may be missing."
        bound = shown(rounded(self._missing, 2, ROUND_CEILING))
        return f"{found}\nAny that is missing has a probability of at most {bound}."


def cut_table(
    problem: Network | Union,
    question: Question | None,
    failing: SparseUnion,
    chances: list[Fraction],
    missing: Fraction | None,
) -> Cuts:
    union = union_from(failing)
    union.name = "the likeliest cuts" + ("" if question is None else f" for {question}")
    parts = parts_by_id(problem) if isinstance(problem, Network) else {}
    cuts = []
    for vector, own_chance in zip(union.sparse(), chances, strict=True):
        levels = {union.components[index].id: vector[index] for index in sorted(vector)}
        phrases = [_phrase(name, parts.get(name), x, union.sense) for name, x in levels.items()]
        words = " and ".join(phrases) or "every state fails"
        cuts.append(Cut(levels, words, own_chance, missing is None or own_chance > missing))
    return Cuts(tuple(cuts), union, question, missing)


def _phrase(name: str, part: Part | None, level: Fraction, sense: str) -> str:
    if part is None:
        return f"{name} is {sense.replace('-', ' ')} {number_text(level)}"
    state = f"carries at most {number_text(level)}" if level else "is down"
    if isinstance(part, Arc):
        return f"{name} ({part.start} {'to' if part.directed else '-'} {part.end}) {state}"
    return f"node {part.id} {state}" if isinstance(part, Node) else f"risk {part.id} strikes"
