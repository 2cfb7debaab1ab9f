"""What every method gets: the minimal vectors, in the order that the user chose."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from exactrel.arithmetic.bits import encode
from exactrel.errors import unknown
from exactrel.model import Union
from exactrel.model.distribution import tail_weights
from exactrel.model.union import Needs, union_of_needs
from exactrel.run import Run


def _surprise(union: Union, _: Run) -> list[float]:
    tails = [tail_weights(c.capacity, reverse=union.sense == "at-most") for c in union.components]
    return [
        sum(math.log(tails[owner][0]) - math.log(tails[owner][rank]) for owner, rank in row)
        for row in union._needs.rows()
    ]


# Name -> a sort key for each vector.
ORDERS: dict[str, Callable[[Union, Run], Any]] = {
    "given": lambda union, _: range(len(union)),
    "shortest": lambda union, _: np.diff(union._needs.starts),
    "longest": lambda union, _: -np.diff(union._needs.starts),
    "likeliest": _surprise,
    "lexicographic": lambda union, _: union.vectors.tolist(),
    "random": lambda union, run: np.random.default_rng(run.seed).permutation(len(union)),
}


def check_order(order: str) -> None:
    if order not in ORDERS:
        raise unknown("order", order, ORDERS)


def prepared(union: Union, run: Run) -> Union:
    """The same event, without entries that are sure to hold and vectors that are dominated."""

    def of(needs: Needs) -> Union:
        return union_of_needs(union.components, needs, union.sense, minimal=True)

    needs, is_minimal = union._needs, union._minimal
    if not needs.ranks.all():
        needs, is_minimal = needs.entries(needs.ranks > 0), False
    if not is_minimal:
        needs = needs.vectors(run.engine.minimal_sets(encode(of(needs))[0], run.check))
    if run.order != "given":
        keys = ORDERS[run.order](of(needs), run)
        needs = needs.vectors(np.array(sorted(range(len(keys)), key=keys.__getitem__), np.int64))
    return of(needs)
