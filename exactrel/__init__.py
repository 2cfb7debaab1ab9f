"""Exact reliability of multistate networks under time and budget limits.

>>> import exactrel
>>> exactrel.reliability(exactrel.load("example:smart-grid"), exact=True).exact
17/25
"""

import importlib
from typing import TYPE_CHECKING, Any

from exactrel.errors import (
    ExactrelError,
    InputError,
    Interrupted,
    LimitError,
    MethodError,
    MissingExtraError,
    Note,
)
from exactrel.examples import list_examples
from exactrel.formats import dumps, load, save
from exactrel.methods import list_methods
from exactrel.model import Arc, Component, Distribution, Network, Node, Question, Union
from exactrel.result import Result
from exactrel.run import Progress
from exactrel.solving import reliability, union, vectors

if TYPE_CHECKING:
    from exactrel.experiments.generation import (
        generate_lattice,
        generate_network,
        generate_union,
        redraw,
    )
    from exactrel.experiments.pairs import pairs
    from exactrel.formats import from_networkx, import_topology, to_networkx, vectors_csv

__version__ = "0.1.0"

__all__ = [
    "Arc",
    "Component",
    "Distribution",
    "ExactrelError",
    "InputError",
    "Interrupted",
    "LimitError",
    "MethodError",
    "MissingExtraError",
    "Network",
    "Node",
    "Note",
    "Progress",
    "Question",
    "Result",
    "Union",
    "dumps",
    "from_networkx",
    "generate_lattice",
    "generate_network",
    "generate_union",
    "import_topology",
    "list_examples",
    "list_methods",
    "load",
    "pairs",
    "redraw",
    "reliability",
    "save",
    "to_networkx",
    "union",
    "vectors",
    "vectors_csv",
]

# Module -> its public names. They are imported on first use, so that the main job starts quickly.
_LATE = {
    "experiments.pairs": ("pairs",),
    "experiments.generation": ("generate_lattice", "generate_network", "generate_union", "redraw"),
    "formats": ("from_networkx", "import_topology", "to_networkx", "vectors_csv"),
}


def __getattr__(name: str) -> Any:
    for module, names in _LATE.items():
        if name in names:
            return getattr(importlib.import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
