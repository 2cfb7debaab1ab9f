"""The vectors for several deliveries at once, from those of each: all their maxima, minimised."""

from __future__ import annotations

from collections.abc import Generator, Sequence

import numpy as np

from exactrel.engine.offers import FrontEnd, Listed, TooManyVectors
from exactrel.engine.run import Run
from exactrel.frontends.listing import minimal
from exactrel.model import Component
from exactrel.model.sparse import SparseVectors
from exactrel.runs import gather, offsets_of

_EFFORT_PER_STEP = 3e-4
_EFFORT_PER_ENTRY = 1e-7
_MOST_SEARCH_PER_ENTRY = 2e-6


def product(
    deliveries: Sequence[FrontEnd], components: tuple[Component, ...], most_entries: int, run: Run
) -> Generator[Listed, None, SparseVectors | None]:
    """None as soon as one step would make more entries than that."""
    found = SparseVectors.of([[]])
    for delivery in deliveries:
        own = yield from _few_vectors(delivery, most_entries)
        if own is None:
            return None
        entries = found.size * len(own.ranks) + own.size * len(found.ranks)
        if entries > most_entries:
            return None
        found = minimal(_maxima(found, own, len(components)), components, run)
        yield Listed(_EFFORT_PER_STEP + _EFFORT_PER_ENTRY * entries, len(found.ranks))
    return found


def _few_vectors(delivery: FrontEnd, most: int) -> Generator[Listed, None, SparseVectors | None]:
    listing = delivery.vectors()
    effort = 0.0
    try:
        while effort < _MOST_SEARCH_PER_ENTRY * most and (step := next(listing)).entries <= most:
            effort += step.effort
            yield step
    except StopIteration as end:
        vectors: SparseVectors = end.value.vectors
        return vectors.with_entries(vectors.ranks > 0)
    except TooManyVectors:
        pass
    return None


def _maxima(first: SparseVectors, second: SparseVectors, width: int) -> SparseVectors:
    """The maximum of each pair."""
    pairs = np.arange(first.size * second.size)
    keys = []
    ranks = []
    for vectors, chosen in zip((first, second), np.divmod(pairs, second.size), strict=True):
        starts, entries = gather(vectors.starts, chosen)
        keys.append(pairs.repeat(np.diff(starts)) * width + vectors.components[entries])
        ranks.append(vectors.ranks[entries])
    distinct, places = np.unique(np.concatenate(keys), return_inverse=True)
    highest = np.zeros(len(distinct), np.int32)
    np.maximum.at(highest, places, np.concatenate(ranks))
    owners, components = np.divmod(distinct, width)
    starts = offsets_of(np.bincount(owners, minlength=len(pairs)))
    return SparseVectors(starts, components.astype(np.int32), highest)
