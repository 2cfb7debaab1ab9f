"""A question's vectors or its cuts: all at once, a block at a time, or only their number."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Unpack

import numpy as np

from exactrel.engine.offers import FrontEnd, finish
from exactrel.engine.run import Run
from exactrel.errors import InputError, unknown
from exactrel.frontends import front_end_for
from exactrel.frontends.listing import ListTooLong, all_of, capped
from exactrel.frontends.single_path.algorithms import ALGORITHMS
from exactrel.frontends.single_path.front_end import SinglePath
from exactrel.model import Network, Question, Union
from exactrel.model.chances import likeliest
from exactrel.model.sparse import SparseUnion, SparseVectors, failing_union
from exactrel.model.union import sparse_form, union_from, working_sense
from exactrel.solving.options import ListingKeywords, question_part, refuse_others, start_run, whole
from exactrel.spelling import option

USUAL_ALGORITHM = "filter-first"


def vectors(
    network: Network | Union,
    algorithm: str = USUAL_ALGORITHM,
    *,
    cuts: bool = False,
    first: int | None = None,
    **keywords: Unpack[ListingKeywords],
) -> Union:
    """List the minimal vectors of a question: the least states in which the network delivers.

    For one path these are the (d,T,b)-minimal-path vectors, and for split flow the d-minimal paths.
    It takes the keywords of `reliability()` that set the question or limit the run.

    Args:
        algorithm: For one path, the default `"filter-first"` drops the paths that are too slow or
            too costly before it builds any vector (the paper's Algorithm 1). `"lin"` drops the
            costly ones last (its Algorithm 2). Both give the same vectors.
        cuts: Whether to list the cuts instead. They are the greatest states that fail, and their
            union has the probability 1 - R. With this option, `network` may be a `Union`.
        first: Keep only this many, the likeliest first. All are listed to find them, which
            `likeliest_cuts()` avoids.

    Examples:
        >>> import exactrel
        >>> vectors(exactrel.load("example:smart-grid")).vectors.tolist()
        [[3, 0, 0, 0, 0, 3, 0, 0]]
        >>> exactrel.union(vectors(exactrel.load("example:bridge"), cuts=True)).reliability
        0.02152
    """
    if algorithm not in ALGORITHMS:
        raise unknown("algorithm", algorithm, ALGORITHMS)
    most = None if first is None else whole(first, "first")
    front_end, run = _start("vectors", network, cuts, keywords)
    if isinstance(front_end, SinglePath) and not cuts:
        listing = front_end.vectors(ALGORITHMS[algorithm])
        union = union_from(finish(listing, run), front_end.question)
    elif algorithm == USUAL_ALGORITHM:
        union = _as_union(all_of(front_end, run, cuts=cuts), network, front_end.question, cuts)
    else:
        raise InputError(f"{option('algorithm')} is for the vectors of one path; leave it out")
    return union if most is None else _likeliest_of(union, most, run)


def _likeliest_of(union: Union, most: int, run: Run) -> Union:
    """Their probability is not the question's R, so the question goes in the name alone."""
    sparse = sparse_form(union)
    numbers = np.array([number for number, _ in likeliest(sparse, most, run.check)], np.int64)
    fewer = union_from(sparse._replace(vectors=sparse.vectors.chosen(numbers)))
    fewer.name = f"the likeliest of {union.name or f'those for {union.question}'}"
    return fewer


def stream_vectors(
    network: Network | Union, *, cuts: bool = False, **keywords: Unpack[ListingKeywords]
) -> Iterator[Union]:
    """Yield what `vectors()` gives in blocks, each a `Union`, without keeping earlier blocks.

    Examples:
        >>> import exactrel
        >>> sum(map(len, stream_vectors(exactrel.load("example:bridge"))))
        4
    """
    front_end, run = _start("stream_vectors", network, cuts, keywords)

    def unions() -> Iterator[Union]:
        with run.stage("vectors"):
            for block in capped(front_end.stream(cuts=cuts, keeps=True), run):
                yield _as_union(block.vectors, network, front_end.question, cuts)

    return unions()


def count_vectors(
    network: Network | Union, *, cuts: bool = False, **keywords: Unpack[ListingKeywords]
) -> int:
    """Count what `vectors()` would give.

    `max_paths` does not limit the count, unless the vectors must be made from another list. That is
    so for terminals, for one path where some arc is never down, and for cuts under a time limit, a
    budget or shared risks.

    Examples:
        >>> import exactrel
        >>> count_vectors(exactrel.load("example:pan-european"), time="inf", budget="inf", demand=1)
        1274
    """
    front_end, run = _start("count_vectors", network, cuts, keywords)
    try:
        with run.stage("vectors"):
            return max(block.found for block in front_end.stream(cuts=cuts, keeps=False))
    except ListTooLong:
        raise ListTooLong(
            "these can be counted only from a list of vectors, and that is too long; "
            f"raise {option('max_paths')} or {option('max_memory')}"
        ) from None


def _start(
    function: str, problem: Network | Union, cuts: bool, keywords: ListingKeywords
) -> tuple[FrontEnd, Run]:
    # The vectors are exact in any case.
    refuse_others({**keywords, "exact": None}, ListingKeywords, function)
    run = start_run(keywords)
    front_end = front_end_for(problem, question_part(keywords), run)
    if isinstance(problem, Union) and not cuts:
        raise InputError("this is a union, which has its vectors already; give a network")
    return front_end, run


def _as_union(
    found: SparseVectors, problem: Network | Union, question: Question | None, are_cuts: bool
) -> Union:
    if not are_cuts:
        return union_from(SparseUnion(problem.components, found), question)
    sense = working_sense(problem)
    # Its probability is not the question's R, so the question goes in its name alone.
    union = union_from(failing_union(problem.components, found, sense))
    union.name = "the cuts" if question is None else f"the cuts for {question}"
    return union
