"""R over ranges of demand, time and budget."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import product
from typing import TYPE_CHECKING, Any, Unpack

from exactrel.analyses.points import MAX_POINTS, Solver, Values, read_values
from exactrel.errors import InputError
from exactrel.formats.files import Location
from exactrel.model import Network, Union
from exactrel.model.names import Name
from exactrel.presentation.results import points_rows, results_csv
from exactrel.presentation.text import Tabular
from exactrel.result import Result
from exactrel.run import Options

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False)
class Sweep(Tabular):
    """`points` are by rising demand, then time, then budget. `solved` counts the distinct ones."""

    points: list[Result]
    solved: int
    _has_header = True

    def to_dict(self) -> dict[str, Any]:
        return {"points": [point.to_dict() for point in self.points], "solved": self.solved}

    def to_csv(self) -> str:
        return results_csv(self.points)

    def plot(self, file: Location | None = None) -> Figure:
        """Step curves for one range, or a heat map for two; saved if a file is named."""
        from exactrel.drawing.sweep_plot import plot_sweep

        return plot_sweep(self.points, file)

    def _rows(self) -> list[list[str]]:
        return points_rows(self.points)


def sweep(
    network: Network | Union,
    *,
    demand: Values = None,
    time: Values = None,
    budget: Values = None,
    source: Name | None = None,
    sink: Name | None = None,
    **options: Unpack[Options],
) -> Sweep:
    """R at every combination of the values: numbers, lists, or text such as `"6:14"`.

    The other keywords are those of `reliability`, and apply to each point.

    >>> import exactrel
    >>> found = sweep(exactrel.load("example:smart-grid"), time=range(6, 9))
    >>> [point.reliability for point in found.points]
    [0.0, 0.56, 0.68]
    """
    axes = read_values(demand, "demand"), read_values(time, "time"), read_values(budget, "budget")
    demands, times, budgets = axes
    if len(demands) * len(times) * len(budgets) > MAX_POINTS:
        raise InputError(f"the sweep has more than {MAX_POINTS:,} points; take longer steps")
    solver = Solver(
        network,
        {
            "source": source,
            "sink": sink,
            "demand": demands[0],
            "time": times[-1],
            "budget": budgets[-1],
        },
        dict(options),
    )
    points = [solver.at({"demand": d, "time": t, "budget": b}) for d, t, b in product(*axes)]
    return Sweep(points, solver.solved)
