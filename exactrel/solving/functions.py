"""The main job: a network's reliability, and the union of any vectors."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Unpack

from exactrel.errors import InputError
from exactrel.frontends import front_end_for
from exactrel.methods.table import METHODS
from exactrel.model import Network, Union
from exactrel.model.distribution import Sense
from exactrel.solving.lineup import Lineup, Wanted
from exactrel.solving.options import (
    ReliabilityKeywords,
    chosen_method,
    question_part,
    start_run,
)
from exactrel.solving.planner import Planner
from exactrel.solving.result import Result
from exactrel.spelling import option


def reliability(network: Network | Union, **keywords: Unpack[ReliabilityKeywords]) -> Result:
    """The probability that some path delivers `demand` within `time` and `budget`.

    With `split=True` it is the probability that a flow of `demand`, over any paths, fits the
    capacities and the budget. With `terminals`, a list of nodes or `"all"`, some path must deliver
    to each of them. These keywords, `source` and `sink` override the network's own question. The
    rest:

    - `method`: a name from `list_methods()`, `"module:name"`, or a function; default `"auto"`.
    - `exact`: also give R as a fraction.
    - `tolerance`, `timeout`: stop with certified bounds at this width, or after these seconds.
    - `samples`, `seed`: for the sampling methods.
    - `order`: of the vectors: `given`, `shortest`, `longest`, `likeliest`, `lexicographic` or
      `random`. It matters to `rsdp-textbook`, `inclusion-exclusion` and plug-ins.
    - `threads`, `max_memory` (bytes, or as `"4GB"`), `max_paths`: what the run may use.
    - `engine`: `"kernel"` or `"python"`.
    - `progress`: called a few times a second with a `Progress`, once a run gets long. With it,
      a long run that could stop sooner says so in a `Note`.

    >>> import exactrel
    >>> net = exactrel.load("example:smart-grid")
    >>> exactrel.reliability(net, demand=10, time=8, budget=50, method="rsdp", exact=True).exact
    17/25
    """
    return plan(network, keywords).solve()


def union(
    vectors: Any,
    probabilities: Any = None,
    sense: Sense = "at-least",
    **keywords: Unpack[ReliabilityKeywords],
) -> Result:
    """The probability that the state is at least (or at most) one of the vectors.

    Give a `Union`, or a matrix of vectors and a row of state probabilities for each of its columns.
    Or give sets of names, and each name's probability or one number for all. Either may be a
    DataFrame. `Union` describes these forms. The keywords are those of `reliability`.

    >>> union([[1, 0], [0, 2]], [[0.1, 0.9], [0.2, 0.3, 0.5]]).reliability
    0.95
    >>> union([["pump", "valve"], ["pump", "bypass"]], 0.9).reliability
    0.891
    """
    return reliability(as_problem(vectors, probabilities, sense), **keywords)


def as_problem(vectors: Any, probabilities: Any, sense: Sense) -> Network | Union:
    if isinstance(vectors, Network | Union) != (probabilities is None):
        raise InputError("give a network, a union, or vectors or sets with their probabilities")
    if probabilities is not None:
        return Union(probabilities, vectors, sense)
    problem: Network | Union = vectors
    if sense != "at-least" and sense != getattr(problem, "sense", None):
        raise InputError(f"{option('sense')} is for matrices, and this has its own; leave it out")
    return problem


def list_methods() -> dict[str, str]:
    """Each method's name, with a line about it. Installed plug-ins come last."""
    from exactrel.methods.plugins import installed

    plug_ins = {name: f"Plug-in: {entry.value}" for name, entry in installed().items()}
    return {name: method.summary for name, method in METHODS.items()} | plug_ins


def plan(
    problem: Network | Union,
    keywords: Mapping[str, Any],
    wanted: Wanted = "answer",
    *,
    keeps_bounds: bool = True,
) -> Planner:
    """A planner for the problem, under the keywords of `reliability`. Its clock is running."""
    lineup = Lineup(chosen_method(keywords), wanted, keeps_bounds=keeps_bounds)
    run = start_run(keywords)
    return Planner(front_end_for(problem, question_part(keywords), run), run, lineup)
