"""The routes that a method stands for, given what is wanted of it."""

from __future__ import annotations

from functools import partial
from typing import Literal, TypeAlias

from exactrel.errors import InputError
from exactrel.methods.route import Route, on_vectors
from exactrel.methods.table import (
    AUTO_SOLVERS,
    AUTO_SOLVERS_OF_CHOICES,
    METHODS,
    Method,
    load_route,
    method_name,
)
from exactrel.solving.contender import Contender
from exactrel.solving.options import MethodChoice
from exactrel.solving.schedule import Goal
from exactrel.spelling import option

# R, however it comes; any circuit; or a circuit of CHOICE gates alone.
Wanted: TypeAlias = Literal["answer", "circuit", "choices"]

_SUITABLE = {"circuit": ("circuit", "choices"), "choices": ("choices",)}


class Lineup:
    """Without `keeps_bounds` no time goes to bounds, unless they are all that the method gives."""

    def __init__(
        self, choice: MethodChoice, wanted: Wanted = "answer", *, keeps_bounds: bool
    ) -> None:
        self.name = method_name(choice)
        self.is_auto = choice == "auto"
        self.needs_circuit = wanted != "answer"
        self.is_built_in = isinstance(choice, str) and choice in METHODS
        method = METHODS[self.name] if self.is_built_in else Method(self.name, "A plug-in")
        if self.is_auto:
            names = AUTO_SOLVERS_OF_CHOICES if wanted == "choices" else AUTO_SOLVERS
            solvers = [_solver(METHODS[name]) for name in names]
            bounders = all_bounders()
        elif self.is_built_in:
            # Imported before the clock starts, as that alone could use up a short time-out.
            for place in filter(None, (method.solver, method.bounder)):
                load_route(place)
            solvers = [_solver(method)] if method.solver else []
            bounders = [_bounder(METHODS[method.bounds_from])] if method.bounds_from else []
        else:
            solvers = [Contender(self.name, partial(_plug_in_route, choice), is_bounder=False)]
            bounders = []
        if wanted != "answer" and not self.is_auto:
            check_method_choice(choice)
            _check_gives(method, wanted)

        self.has_solver = bool(solvers)
        self.keeps_bounds = (keeps_bounds and method.gives != "estimate") or not solvers
        self.has_bounder = self.keeps_bounds and bool(bounders)
        self.contenders = solvers + bounders if self.keeps_bounds else solvers
        # Whether to give bounds that were not asked for, if nothing else can be had.
        is_free_to = self.is_auto and self.keeps_bounds and wanted == "answer"
        self.may_settle = is_free_to or not solvers

    def accepts(self, contender: Contender, goal: Goal) -> bool:
        """Another method answers for a named one only where a tolerance left the work to it."""
        return self.is_auto or goal.kind == "width" or contender.method == self.name


def all_bounders() -> list[Contender]:
    return [_bounder(method) for method in METHODS.values() if method.bounder]


def check_method_choice(choice: MethodChoice) -> None:
    """Refuse a name that is not known, or a plug-in that cannot be loaded."""
    if not (isinstance(choice, str) and choice in METHODS):
        _plug_in_route(choice)


def _plug_in_route(choice: MethodChoice) -> Route:
    from exactrel.methods.plugins import PlugIn

    return on_vectors(PlugIn(choice))


def _solver(method: Method) -> Contender:
    assert method.solver is not None
    return Contender(method.name, partial(load_route, method.solver), is_bounder=False)


def _bounder(method: Method) -> Contender:
    assert method.bounder is not None
    return Contender(method.name, partial(load_route, method.bounder), is_bounder=True)


def _check_gives(method: Method, wanted: Wanted) -> None:
    if method.gives not in _SUITABLE[wanted]:
        others = [name for name, other in METHODS.items() if other.gives in _SUITABLE[wanted]]
        lack = "no circuit"
        if method.gives == "circuit":
            lack = "a circuit that subtracts, and this needs one of disjoint cases"
        raise InputError(
            f"{method.name} makes {lack}; use {option('method', 'auto')}, or one of "
            + ", ".join(others)
        )
