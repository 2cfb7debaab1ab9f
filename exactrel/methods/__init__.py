"""The ways to take a union's probability. They know nothing of graphs or files.

A method is a function from a `Union` and a `Run` to an `Answer`. It gets minimal vectors, calls
`run.check()` now and then, and counts what it does in `run.work`.
"""

from __future__ import annotations

import importlib
from collections.abc import Callable
from typing import Any, TypeAlias

from exactrel.model import Union
from exactrel.result import Answer
from exactrel.run import Run

Method: TypeAlias = Callable[[Union, Run], Answer]

# Name -> where it is in this package (None if it works on the network itself), and what it is.
BUILT_IN: dict[str, tuple[str | None, str]] = {
    "auto": (None, "Picks hybrid, frontier or sampled-bounds, and says which"),
    "hybrid": ("decomposition.hybrid", "A bdd or an rsdp step, chosen for each subproblem"),
    "bdd": ("decomposition.bdd", "Pivoting, with independent parts and a cache"),
    "rsdp": ("decomposition.rsdp", "Recursive sum of disjoint products, with parts and a cache"),
    "rsdp-textbook": ("signed_sums.textbook_rsdp", "RSDP as published: no parts, no cache"),
    "inclusion-exclusion": ("signed_sums.inclusion_exclusion", "A term for each set of vectors"),
    "enumeration": ("enumeration.enumeration", "Every state, one by one: the naive oracle"),
    "monte-carlo": ("monte_carlo.monte_carlo", "Sampling: an estimate with a 99% interval"),
    "frontier": (None, "A sweep that lists no paths, where time and budget do not bind"),
    "sampled-bounds": (None, "Certified bounds from sampled paths and cuts"),
}


def list_methods() -> dict[str, str]:
    """Each method's name, with a line about it. Installed plug-ins come last."""
    from exactrel.methods.plugins import installed

    plug_ins = {name: f"Plug-in: {entry.value}" for name, entry in installed().items()}
    return {name: summary for name, (_, summary) in BUILT_IN.items()} | plug_ins


def method_name(method: str | Callable[..., Any]) -> str:
    return method if isinstance(method, str) else getattr(method, "__name__", type(method).__name__)


def find_method(method: str | Callable[..., Any]) -> Method | None:
    """The method of that name, or a user's own; None if it needs the network itself."""
    if not isinstance(method, str) or method not in BUILT_IN:
        from exactrel.methods.plugins import PlugIn

        return PlugIn(method)
    if (place := BUILT_IN[method][0]) is None:
        return None
    module, function = place.split(".")
    found: Method = getattr(importlib.import_module(f"{__name__}.{module}"), function)
    return found
