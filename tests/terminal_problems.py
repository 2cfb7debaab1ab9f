"""What the tests of terminals share."""

from contextlib import contextmanager
from itertools import combinations
from unittest.mock import patch

from exactrel import Arc, Distribution, Network, Question
from exactrel.frontends.terminals import front_end
from exactrel.methods import conjunction

LINK = Distribution.up_or_down("0.9")
ALL = Question(terminals="all")


@contextmanager
def from_cuts(is_so):
    """Small questions go by their vectors, unless every product counts as too large."""
    most = 0 if is_so else 10**6
    with (
        patch.multiple(front_end, FEW_ENTRIES=most, MANY_ENTRIES=most),
        patch.object(conjunction, "FEW_COMBINATIONS", most),
    ):
        yield


def complete(count, availability):
    link = Distribution.up_or_down(availability)
    pairs = combinations(range(count), 2)
    return Network([Arc(n, *pair, link) for n, pair in enumerate(pairs)], question=ALL)
