"""What an experiment returns: its rows, a summary as text, and two plots.

Each kind of experiment supplies `_columns`, `_size`, `_times` and the summary's `_rows`.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

from exactrel.batches.rows import Row
from exactrel.drawing import timing_plots
from exactrel.drawing.figures import save_figure
from exactrel.formats.files import Location
from exactrel.formats.results import Cells, ResultTable
from exactrel.solving.result_tables import results_cells
from exactrel.solving.timing import is_nonsense
from exactrel.text.words import counted

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False)
class Experiment(ResultTable):
    """The rows that an experiment measured. It prints as a summary of them."""

    _found: Sequence[Row]
    _columns: ClassVar[Sequence[str]]
    _size: ClassVar[str]  # The column that the scaling plot runs along.
    _has_header = True

    @property
    def rows(self) -> list[dict[str, Any]]:
        """A dictionary for each row of the CSV."""
        return [row.to_dict(self._columns) for row in self._found]

    @property
    def agree(self) -> bool:
        """Whether no method gave a wrong value."""
        return not any(is_nonsense(row.result) for row in self._found)

    @property
    def is_answered(self) -> bool:
        """Whether any row has a value or bounds."""
        return any(row.result.status != "skipped" for row in self._found)

    def to_dict(self) -> dict[str, Any]:
        """Return `agree` and `rows`, in JSON's types."""
        return {"agree": self.agree, "rows": self.rows}

    def _cells(self) -> Cells:
        return results_cells(((row.result, row.facts) for row in self._found), self._columns)

    def profile(self, path: Location | None = None) -> Figure:
        """Plot the Dolan-Moré performance profile, and save it if `path` is given.

        It shows the share of problems that each method solves within a factor of the best time.
        """
        return _saved(timing_plots.profile(self._times()[1]), path)

    def scaling(self, path: Location | None = None) -> Figure:
        """Plot the times against the problems' size, and save the plot if `path` is given."""
        sizes, times = self._times()
        return _saved(timing_plots.scaling(times, sizes, self._size), path)

    def _times(self) -> tuple[list[float], timing_plots.Times]:
        """Each problem's size, and each contender's time on it."""
        raise NotImplementedError

    def _skips(self) -> list[str]:
        """A line for each reason why rows have no value."""
        results = (row.result for row in self._found if row.result.status == "skipped")
        reasons = Counter(
            f"{'wrong' if is_nonsense(r) else 'skipped'}: {r.reason}" for r in results
        )
        return [f"{counted(count, 'row')} {why}" for why, count in reasons.items()]


def _saved(figure: Figure, path: Location | None) -> Figure:
    if path is not None:
        save_figure(figure, path)
    return figure
