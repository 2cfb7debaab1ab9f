"""Exact reliability of multistate networks under time and budget limits.

>>> import exactrel
>>> exactrel.reliability(exactrel.load("example:smart-grid"), exact=True).exact
17/25
"""

from typing import TYPE_CHECKING

from exactrel.engine.run import Progress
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
from exactrel.formats import dumps, load, load_network, load_union, save
from exactrel.late import late_names
from exactrel.model import Arc, Component, Distribution, Network, Node, Question, Risk, Union
from exactrel.solving.functions import list_methods, reliability, union
from exactrel.solving.result import Result
from exactrel.solving.vectors import count_vectors, stream_vectors, vectors
from exactrel.version import VERSION

if TYPE_CHECKING:
    from exactrel.analyses.changed import changed
    from exactrel.analyses.compare import Comparison, compare
    from exactrel.analyses.conformance import check_method
    from exactrel.analyses.cut_table import Cut, Cuts
    from exactrel.analyses.cuts import likeliest_cuts
    from exactrel.analyses.draw import draw
    from exactrel.analyses.formula import Formula, formula
    from exactrel.analyses.greatest_demand import greatest_demand
    from exactrel.analyses.importance import importance
    from exactrel.analyses.least_limits import least_limits
    from exactrel.analyses.pairs import Pairs, pairs
    from exactrel.analyses.ranking.table import Importance
    from exactrel.analyses.routes import Routes, routes
    from exactrel.analyses.sweep import Sweep, sweep
    from exactrel.analyses.targets import Front
    from exactrel.analyses.terms import Term, terms
    from exactrel.analyses.verify import Verification, verify
    from exactrel.analyses.what_if import Compiled, compile
    from exactrel.drawing.drawing import Drawing
    from exactrel.experiments.experiment import Experiment
    from exactrel.experiments.generation import (
        generate_fault_tree,
        generate_k_out_of_n,
        generate_lattice,
        generate_network,
        generate_union,
        redraw,
    )
    from exactrel.experiments.paper import experiment_pan_european, experiment_random
    from exactrel.experiments.unions import experiment_unions
    from exactrel.formats import from_networkx, import_topology, to_networkx, vectors_csv
    from exactrel.frontends.single_path.routes import Route

__version__ = VERSION

__all__ = [
    "Arc",
    "Comparison",
    "Compiled",
    "Component",
    "Cut",
    "Cuts",
    "Distribution",
    "Drawing",
    "ExactrelError",
    "Experiment",
    "Formula",
    "Front",
    "Importance",
    "InputError",
    "Interrupted",
    "LimitError",
    "MethodError",
    "MissingExtraError",
    "Network",
    "Node",
    "Note",
    "Pairs",
    "Progress",
    "Question",
    "Result",
    "Risk",
    "Route",
    "Routes",
    "Sweep",
    "Term",
    "Union",
    "Verification",
    "changed",
    "check_method",
    "compare",
    "compile",
    "count_vectors",
    "draw",
    "dumps",
    "experiment_pan_european",
    "experiment_random",
    "experiment_unions",
    "formula",
    "from_networkx",
    "generate_fault_tree",
    "generate_k_out_of_n",
    "generate_lattice",
    "generate_network",
    "generate_union",
    "greatest_demand",
    "import_topology",
    "importance",
    "least_limits",
    "likeliest_cuts",
    "list_examples",
    "list_methods",
    "load",
    "load_network",
    "load_union",
    "pairs",
    "redraw",
    "reliability",
    "routes",
    "save",
    "stream_vectors",
    "sweep",
    "terms",
    "to_networkx",
    "union",
    "vectors",
    "vectors_csv",
    "verify",
]

_LATE = {
    "experiments.experiment": ("Experiment",),
    "experiments.unions": ("experiment_unions",),
    "experiments.paper": ("experiment_pan_european", "experiment_random"),
    "analyses.changed": ("changed",),
    "analyses.cut_table": ("Cut", "Cuts"),
    "analyses.cuts": ("likeliest_cuts",),
    "analyses.routes": ("Routes", "routes"),
    "frontends.single_path.routes": ("Route",),
    "analyses.compare": ("Comparison", "compare"),
    "analyses.conformance": ("check_method",),
    "analyses.formula": ("Formula", "formula"),
    "analyses.greatest_demand": ("greatest_demand",),
    "analyses.importance": ("importance",),
    "analyses.ranking.table": ("Importance",),
    "analyses.least_limits": ("least_limits",),
    "analyses.targets": ("Front",),
    "analyses.sweep": ("Sweep", "sweep"),
    "analyses.terms": ("Term", "terms"),
    "analyses.verify": ("Verification", "verify"),
    "analyses.what_if": ("Compiled", "compile"),
    "analyses.draw": ("draw",),
    "drawing.drawing": ("Drawing",),
    "analyses.pairs": ("Pairs", "pairs"),
    "experiments.generation": (
        "generate_fault_tree",
        "generate_k_out_of_n",
        "generate_lattice",
        "generate_network",
        "generate_union",
        "redraw",
    ),
    "formats": ("from_networkx", "import_topology", "to_networkx", "vectors_csv"),
}
__getattr__ = late_names(__name__, _LATE)


def __dir__() -> list[str]:
    return __all__
