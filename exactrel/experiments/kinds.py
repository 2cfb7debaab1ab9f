"""The kinds of union that an experiment can generate, each by its number of vectors."""

from __future__ import annotations

import math
from collections.abc import Callable

from exactrel.errors import InputError, unknown
from exactrel.experiments.generation import generate_fault_tree, generate_k_out_of_n, generate_union
from exactrel.model import Union
from exactrel.solving.options import whole
from exactrel.spelling import option
from exactrel.tables.limits import ARCS


def _k_out_of_n(vectors: int, *, length: int, seed: int) -> Union:
    """With the fewest components that give this many vectors."""
    n = length
    while n <= ARCS.most and math.comb(n, length) < vectors:
        n += 1
    return generate_k_out_of_n(length, n, seed=seed)


def _consecutive(vectors: int, *, length: int, seed: int) -> Union:
    return generate_k_out_of_n(length, vectors + length - 1, consecutive=True, seed=seed)


KINDS: dict[str, Callable[..., Union]] = {
    "random": generate_union,
    "fault-tree": generate_fault_tree,
    "k-out-of-n": _k_out_of_n,
    "consecutive": _consecutive,
}


def generate_kind(kind: str, vectors: int, *, length: int, seed: int, **shape: int) -> Union:
    """`shape` has the other keywords of `generate_union`, which the other kinds refuse."""
    if kind not in KINDS:
        raise unknown("kind", kind, KINDS)
    if kind == "random":
        return generate_union(vectors, length=length, seed=seed, **shape)
    if shape:
        raise InputError(f"{option(min(shape))} is for {option('kind', 'random')}; leave it out")
    return KINDS[kind](vectors, length=whole(length, "length"), seed=seed)
