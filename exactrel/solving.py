"""The main job: a network's reliability, its vectors, and the union of any vectors."""

from __future__ import annotations

from typing import Any, Unpack

from exactrel.errors import InputError, unknown
from exactrel.job import Job
from exactrel.model import Network, Union
from exactrel.model.union import Sense
from exactrel.networks.algorithms import ALGORITHMS, as_union
from exactrel.networks.paths import find_paths
from exactrel.result import Result
from exactrel.run import Asking, Query, Run


def reliability(network: Network | Union, **query: Unpack[Query]) -> Result:
    """The probability that some path delivers `demand` within `time` and `budget`.

    `source`, `sink`, `demand`, `time` and `budget` override the network's own question. The rest:

    - `method`: a name from `list_methods()`, `"module:name"`, or a function; default `"auto"`.
    - `exact`: also give R as a fraction.
    - `tolerance`, `timeout`: stop with certified bounds at this width, or after these seconds.
    - `samples`, `seed`: for the sampling methods.
    - `order`: of the vectors: `given`, `shortest`, `longest`, `likeliest`, `lexicographic` or
      `random`. It matters to `rsdp-textbook`, `inclusion-exclusion` and plug-ins.
    - `threads`, `max_memory` (bytes, or as `"4GB"`), `max_paths`: what the run may use.
    - `engine`: `"kernel"` or `"python"`.
    - `progress`: called a few times a second with a `Progress`, once a run gets long.

    >>> import exactrel
    >>> net = exactrel.load("example:smart-grid")
    >>> exactrel.reliability(net, demand=10, time=8, budget=50, method="rsdp", exact=True).exact
    17/25
    """
    return Job(network, Run(query)).solve()


def union(
    vectors: Any, probabilities: Any = None, sense: Sense = "at-least", **query: Unpack[Query]
) -> Result:
    """The probability that the state is at least (or at most) one of the vectors.

    Give a `Union`, or a matrix of vectors and a row of state probabilities for each of its columns.
    The keywords are those of `reliability`.

    >>> union([[1, 0], [0, 2]], [[0.1, 0.9], [0.2, 0.3, 0.5]]).reliability
    0.95
    """
    return reliability(as_problem(vectors, probabilities, sense), **query)


def as_problem(vectors: Any, probabilities: Any, sense: Sense) -> Network | Union:
    if isinstance(vectors, Network | Union) != (probabilities is None):
        raise InputError("give a network, a union, or a matrix of vectors and one of probabilities")
    return vectors if probabilities is None else Union(probabilities, vectors, sense)


def vectors(
    network: Network | Union, algorithm: str = "filter-first", **query: Unpack[Asking]
) -> Union:
    """The (d,T,b)-minimal-path vectors, by the paper's Algorithm 1 or by `"lin"`, its Algorithm 2.

    >>> import exactrel
    >>> vectors(exactrel.load("example:smart-grid")).vectors.tolist()
    [[3, 0, 0, 0, 0, 3, 0, 0]]
    """
    if algorithm not in ALGORITHMS:
        raise unknown("algorithm", algorithm, ALGORITHMS)
    job = Job(network, Run(query))
    if (limits := job.limits) is None:
        raise InputError("this is a union, which has its vectors already; give a network")
    # Algorithm 2 looks at the budget last, so its paths are not pruned by cost.
    searched = limits.changed(budget="inf") if algorithm == "lin" else limits
    with job.run.stage("vectors"):
        return as_union(ALGORITHMS[algorithm](find_paths(searched, job.run), limits), limits)
