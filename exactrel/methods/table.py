"""The built-in methods. Each is a module of this folder, and a row here."""

from __future__ import annotations

import importlib
from typing import Literal, NamedTuple

from exactrel.methods.route import Route


class Method(NamedTuple):
    """A method has a route that finishes, one that narrows bounds, or both.

    Each is named as `module.function`, and is imported when it first runs.
    """

    name: str
    summary: str
    solver: str | None = None
    # A circuit of `choices` has only CHOICE gates, so it never subtracts.
    gives: Literal["answer", "estimate", "circuit", "choices"] = "answer"
    bounder: str | None = None
    # The method whose bounds are kept up beside the solver.
    bounds_from: str | None = None


_ROWS = [
    Method("auto", "Shares its time among hybrid, ordered, frontier, bdd and sampled-bounds"),
    Method(
        "hybrid",
        "A bdd or an rsdp step, chosen for each subproblem",
        solver="decomposition.hybrid",
        gives="circuit",
        bounds_from="bdd",
    ),
    Method(
        "bdd",
        "Factoring on one component at a time, with a cache",
        solver="decomposition.bdd",
        gives="choices",
        bounder="bounds_search.bdd_bounds",
        bounds_from="bdd",
    ),
    Method(
        "rsdp",
        "Recursive sum of disjoint products (RSDP), with a cache",
        solver="decomposition.rsdp",
        gives="circuit",
        bounds_from="bdd",
    ),
    Method(
        "ordered",
        "An ordered decision diagram, in an order that it finds",
        solver="ordered.ordered",
        gives="choices",
        bounds_from="bdd",
    ),
    Method(
        "rsdp-textbook",
        "RSDP as published, with no cache",
        solver="textbook.textbook_rsdp",
    ),
    Method(
        "state-space",
        "Decomposition into disjoint boxes of states, as published",
        solver="textbook.state_space",
    ),
    Method(
        "inclusion-exclusion",
        "A term for each set of vectors",
        solver="textbook.inclusion_exclusion",
    ),
    Method(
        "enumeration",
        "Every state, one by one",
        solver="enumeration.enumeration",
    ),
    Method(
        "monte-carlo",
        "Sampling: an estimate with a 99% interval",
        solver="monte_carlo.monte_carlo",
        gives="estimate",
    ),
    Method(
        "frontier",
        "One pass over the links, where the limits rule out no path",
        solver="frontier.frontier",
        gives="choices",
        bounder="frontier_bounds.frontier_bounds",
        bounds_from="frontier",
    ),
    Method(
        "sampled-bounds",
        "Certified bounds from sampled paths and cuts",
        bounder="sampled_bounds.sampled_bounds",
        bounds_from="sampled-bounds",
    ),
]
METHODS = {method.name: method for method in _ROWS}

# `auto` runs every method's bounder, and these solvers; the second list gives only choices.
AUTO_SOLVERS = ("hybrid", "ordered", "frontier")
AUTO_SOLVERS_OF_CHOICES = ("bdd", "ordered", "frontier")


def load_route(place: str) -> Route:
    module, function = place.split(".")
    route: Route = getattr(importlib.import_module(f"exactrel.methods.{module}"), function)
    return route


# How the reason ends when a plug-in's value is refused.
NOT_A_PROBABILITY = "which is not a probability"


def method_name(method: object) -> str:
    """The name of a method that is given by name, or as a user's function or class."""
    return method if isinstance(method, str) else getattr(method, "__name__", type(method).__name__)
