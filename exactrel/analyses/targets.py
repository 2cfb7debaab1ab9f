"""What the searches for a target share: the test of one point, and the answer."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from exactrel.analyses.flow_points import FlowPoints
from exactrel.analyses.points import Points
from exactrel.errors import InputError, LimitError
from exactrel.formats.results import Cells, ResultTable
from exactrel.methods.table import METHODS, method_name
from exactrel.model.question import QuestionKeywords
from exactrel.solving.result import Result, answer_of
from exactrel.solving.result_tables import points_cells, points_rows
from exactrel.spelling import option
from exactrel.text.rationals import Number, json_number, number_text, probability


@dataclass(frozen=True, repr=False)
class Front(ResultTable):
    """The answer of a search for a target reliability, by `least_limits()` or `greatest_demand()`.

    Attributes:
        target: The reliability that was sought.
        points: The results that just reach the target: with any less time or budget, R would fall
            short. For split flow, each has the greatest demand that reaches it under one budget.
        best: The best result for each demand (or, for split flow, each budget) that falls short.
    """

    target: Fraction
    points: list[Result]
    best: list[Result]
    _has_header = True

    def to_dict(self) -> dict[str, Any]:
        """Return the attributes in JSON's types, with `points` under the key `front`."""
        return {
            "target": json_number(self.target),
            "front": [point.to_dict() for point in self.points],
            "best": [point.to_dict() for point in self.best],
        }

    def _cells(self) -> Cells:
        return points_cells(self.points)

    def _rows(self) -> list[list[str]]:
        return points_rows(self.points) if self.points else []

    def _caption(self) -> str:
        target = number_text(self.target)
        is_split = any(r.question and r.question.split for r in self.points + self.best)
        sought = "demands" if is_split else "limits"
        extreme = "greatest" if is_split else "least"
        lines = [f"These are the {extreme} {sought} that reach {target}."] if self.points else []
        for result in self.best:
            best = f"{answer_of(result).text()}, for {result.question}"
            lines.append(f"No {sought} reach {target}; the best is {best}.")
        return "\n".join(lines)


def read_target(target: Number, keywords: Mapping[str, Any]) -> Fraction:
    chance = probability(target, "the target")
    if not chance:
        raise InputError("the target is 0, which any limits reach; give a higher one")
    method = METHODS.get(method_name(keywords.get("method")))
    if method and method.gives == "estimate":
        raise InputError("an estimate cannot settle a target; choose another method")
    return chance


def reaches(points: Points | FlowPoints, asked: QuestionKeywords, target: Fraction) -> bool:
    for exact in (False, True):
        result = points.at(asked, exact=exact)
        answer = answer_of(result)
        if not answer.low < target <= answer.high:
            return answer.low >= target
    raise LimitError(
        f"the target is within the bounds for {result.question}; raise {option('timeout')}"
    )
