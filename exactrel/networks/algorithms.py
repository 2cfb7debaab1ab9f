"""The paper's two ways from minimal paths to (d,T,b)-minimal vectors. They give the same ones."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from exactrel.model import Union
from exactrel.model.union import Needs, union_of_needs
from exactrel.networks.graph import Amounts, Limits
from exactrel.networks.paths import Paths


def filter_first(paths: Paths, limits: Limits) -> Needs:
    """Algorithm 1: drop the paths that are too costly or too slow, then build vectors."""
    leads = paths.each(np.add, limits.leads)
    kept = (paths.each(np.add, limits.costs) <= limits.budget) & _leaves_time(leads, limits)
    return _vectors(paths.where(kept), leads[kept], limits)


def lin(paths: Paths, limits: Limits) -> Needs:
    """Algorithm 2: build a vector for each path that can meet the time, then drop the costly."""
    leads = paths.each(np.add, limits.leads)
    kept = _leaves_time(leads, limits)
    needs = _vectors(paths.where(kept), leads[kept], limits)
    costs = Paths(needs.starts, needs.components).each(np.add, limits.costs)
    return needs.vectors((costs <= limits.budget).nonzero()[0])


ALGORITHMS: dict[str, Callable[[Paths, Limits], Needs]] = {"filter-first": filter_first, "lin": lin}


def as_union(needs: Needs, limits: Limits) -> Union:
    # Different simple paths never hold one another, so the vectors are minimal.
    return union_of_needs(limits.graph.components, needs, minimal=True, question=limits.question)


def _leaves_time(leads: Amounts, limits: Limits) -> Amounts:
    return leads + limits.graph.time_unit <= limits.time


def _vectors(paths: Paths, leads: Amounts, limits: Limits) -> Needs:
    """A vector for each path whose components can all reach the capacity that it needs."""
    needed = limits.least_capacity(leads)
    possible = paths.each(np.minimum, limits.capacities()) >= needed
    starts, components = paths.where(possible)
    ranks = limits.least_ranks(components, needed[possible].repeat(starts[1:] - starts[:-1]))
    return Needs(starts, components, ranks)
