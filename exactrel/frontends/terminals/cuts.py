"""The cuts for several deliveries at once: those of each, minimised."""

from __future__ import annotations

from collections.abc import Generator, Sequence

from exactrel.engine.offers import Listed
from exactrel.engine.reservation import Reservation
from exactrel.engine.run import Run
from exactrel.frontends.listing import check_count, gathered, minimal
from exactrel.frontends.single_path.front_end import SinglePath
from exactrel.model import Component
from exactrel.model.sparse import SparseUnion, SparseVectors, failing_union

_EFFORT_PER_ENTRY = 1e-7
# Terminals differ a hundredfold in their cuts, and the work on them comes after the listing.
_CAUTION = 4
_TELLING_EFFORT = 1.0
_FAR_OFF = 500.0


def failure(
    deliveries: Sequence[SinglePath], components: tuple[Component, ...], run: Run
) -> Generator[Listed, None, SparseUnion]:
    found = SparseVectors.of([])
    spent = 0.0
    for begun, delivery in enumerate(deliveries, 1):
        listing = _with_cuts(found, delivery, components, run)
        while True:
            try:
                step = next(listing)
            except StopIteration as end:
                found = end.value
                break
            spent += step.effort
            to_come = _CAUTION * spent * (len(deliveries) + 1 - begun) / begun
            is_hopeless = step.is_hopeless or (spent > _TELLING_EFFORT and to_come > _FAR_OFF)
            yield Listed(step.effort, len(found.ranks) + step.entries, is_hopeless, to_come)
    return SparseUnion(components, found, "at-most", is_minimal=True, is_failure=True)


def _with_cuts(
    found: SparseVectors, delivery: SinglePath, components: tuple[Component, ...], run: Run
) -> Generator[Listed, None, SparseVectors]:
    if delivery.cuts_need_vectors:
        yield from delivery.vectors()
    blocks = delivery.stream(cuts=True, keeps=True)
    own = yield from gathered(blocks, run, Reservation(run.engine.memory))
    both = SparseVectors.joined([found, failing_union(components, own).vectors], run.check)
    fewer = minimal(both, components, run)
    check_count(fewer.size, run)
    yield Listed(_EFFORT_PER_ENTRY * len(both.ranks), 0)
    return fewer
