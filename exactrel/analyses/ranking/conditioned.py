"""A problem in which one component is sure to be at its lowest level, or at its top."""

from __future__ import annotations

import numpy as np

from exactrel.model import Arc, Distribution, Network, Node, Union
from exactrel.model.changes import parts_by_id, with_parts, with_setting
from exactrel.model.union import sparse_form, union_from
from exactrel.runs import offsets_of


def conditioned(problem: Network | Union, component: int, *, at_top: bool) -> Network | Union:
    if isinstance(problem, Union):
        return _conditioned_union(problem, component, at_top)
    chosen = problem.components[component]
    level = chosen.capacity.levels[-1 if at_top else 0]
    part = parts_by_id(problem)[chosen.id]
    if isinstance(part, Arc | Node) and part.capacity is not None:
        return with_parts(problem, [with_setting(part, "capacity", Distribution({level: 1}))])
    return with_parts(problem, [with_setting(part, "availability", level)])


def _conditioned_union(union: Union, component: int, at_top: bool) -> Union:
    sparse = sparse_form(union)
    vectors = sparse.vectors
    asks = (vectors.components == component) & (vectors.ranks > 0)
    if at_top != sparse.is_failure:
        kept = vectors.with_entries(~asks)
    else:
        kept = vectors.chosen((np.diff(offsets_of(asks)[vectors.starts]) == 0).nonzero()[0])
    return union_from(sparse._replace(vectors=kept), union.question)
