"""The suite that every method is held to, built-in or not."""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from itertools import product
from typing import Any

from exactrel.errors import MethodError
from exactrel.formats import dumps
from exactrel.methods.table import method_name
from exactrel.model import Distribution, Union
from exactrel.solving.functions import plan
from exactrel.solving.result import answer_of

TIMEOUT = 10.0
_RANDOM_CASES = 80


def check_method(
    method: str | Callable[..., Any],
    *,
    exact: bool = False,
    engine: str | None = None,
    timeout: float = TIMEOUT,
) -> int:
    """Test a union method on small unions of every kind, and return the number of cases passed.

    The true values come from adding up the probabilities of all the states.

    Args:
        method: The method, as `reliability()` takes it.
        exact: Whether the method must give exact fractions.
        timeout: The seconds allowed for each case, by default 10.

    Raises:
        MethodError: The method gave a wrong value, crashed or ran out of time. The message holds
            the first such case as a union file.

    Examples:
        >>> check_method("rsdp", exact=True)
        86
    """
    keywords = {"method": method, "exact": exact, "engine": engine, "timeout": timeout}
    count = 0
    for count, union in enumerate(_cases(), 1):
        try:
            _check_case(union, keywords)
        except MethodError as error:
            raise MethodError(f"{error}, on case {count}:\n{dumps(union).rstrip()}") from error
    return count


def _check_case(union: Union, keywords: Mapping[str, Any]) -> None:
    name = method_name(keywords["method"])
    planner = plan(union, keywords, keeps_bounds=False)
    result = planner.solve()
    low, high, _, status = answer_of(result)
    if status == "bounded" and planner.run.remaining < 0:
        raise MethodError(f"{name} did not finish in {keywords['timeout']:g} s")
    truth = _by_definition(union)
    if status != "complete" or not low <= truth <= high:
        raise MethodError(f"{name} gave {result.reliability}, not {truth}")


def _by_definition(union: Union) -> Fraction:
    sign = 1 if union.sense == "at-least" else -1
    vectors = union.sparse()
    total = Fraction(0)
    for state in product(*(component.capacity.items() for component in union.components)):
        if any(all(sign * state[i][0] >= sign * x for i, x in need.items()) for need in vectors):
            total += math.prod(probability for _, probability in state)
    return total


def _cases() -> Iterator[Union]:
    link = ["0.1", "0.9"]
    sure = ["1e-12", "0.999999999999"]
    bridge = [[1, 0, 0, 1, 0], [0, 1, 0, 0, 1], [1, 0, 1, 0, 1], [0, 1, 1, 1, 0]]
    yield Union([link], [[1]])
    yield Union([link] * 5, bridge)
    yield Union([link] * 2, [[0, 1], [0, 1], [1, 1]])
    yield Union([sure] * 2, [[1, 0], [0, 1]])
    yield Union([sure[::-1]] * 5, bridge)
    yield Union([{0: "1/3", "2.5": "1/3", 40: "1/3"}] * 2, [["2.5", 40], [40, 1]])
    draw = random.Random(0)
    for case in range(_RANDOM_CASES):
        ladders = [sorted(draw.sample(range(6), draw.randint(2, 4))) for _ in range(2 + case % 4)]
        components = [
            Distribution({level: draw.randint(1, 9) for level in ladder}, normalize=True)
            for ladder in ladders
        ]
        vectors = [[draw.choice(ladder) for ladder in ladders] for _ in range(1 + case % 9)]
        yield Union(components, vectors, "at-most" if case % 3 == 2 else "at-least")
