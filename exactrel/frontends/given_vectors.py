"""The front end of a union, which comes with its vectors and has nothing else to offer."""

from __future__ import annotations

import math
from collections.abc import Generator

from exactrel.engine.offers import Judge, Listed, NotOffered, Planned, SweepPlan
from exactrel.model import Union
from exactrel.model.sparse import SparseUnion
from exactrel.model.union import sparse_form


class GivenVectors:
    def __init__(self, union: Union) -> None:
        self.question = union.question
        self._union = sparse_form(union)

    def vectors(self) -> Generator[Listed, None, SparseUnion]:
        yield from ()
        return self._union

    def sweep(self) -> Generator[Planned, None, SweepPlan]:
        yield Planned(0, math.inf)
        raise NotOffered("a network, and this is a union")

    def judge(self) -> Judge:
        raise NotOffered("a network, and this is a union")

    def why_zero(self) -> str:
        return "there is no vector that the components can meet"
