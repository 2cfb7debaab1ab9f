"""Shared risks as bands of colour behind the arcs and nodes that they take down."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from decimal import ROUND_FLOOR
from fractions import Fraction

from exactrel.drawing.scene import Pen
from exactrel.model.risk import RISK_PREFIX, Risk
from exactrel.text.digits import rounded, shown
from exactrel.text.words import counted

# Pale, so that an arc's own colour shows on any of them.
_COLOURS = ("#d5bdf0", "#b3dcf7", "#c5e8a5", "#f9c9e0", "#f5e69a", "#a5e6dc", "#e3c9ad")
_OTHERS = "#dde0e4"
_LONGEST_NAME = 30
_WIDTH_IN_LEGEND = 9


class Bands:
    """The risks that matter most have a colour each, and the others share one."""

    def __init__(
        self, risks: Sequence[Risk], values: Mapping[str, float], *, are_bounds: bool
    ) -> None:
        self.legend: dict[str, Pen] = {}
        self._of_arcs: dict[str, dict[str, None]] = {}
        self._of_nodes: dict[str, dict[str, None]] = {}
        ranked = sorted(risks, key=lambda risk: -values.get(RISK_PREFIX + risk.id, 0))
        for place, risk in enumerate(ranked):
            colour = _OTHERS
            label = counted(len(ranked) - len(_COLOURS), "other risk")
            if place < len(_COLOURS):
                colour = _COLOURS[place]
                label = _label(risk, values.get(RISK_PREFIX + risk.id), are_bounds)
                label += " " * place * (label in self.legend)
            self.legend[label] = Pen(colour, _WIDTH_IN_LEGEND)
            for arc in risk.arcs:
                self._of_arcs.setdefault(arc, {})[colour] = None
            for node in risk.nodes:
                self._of_nodes.setdefault(node, {})[colour] = None

    def of_arc(self, arc: str) -> tuple[str, ...]:
        return tuple(self._of_arcs.get(arc, ()))

    def of_node(self, node: str) -> tuple[str, ...]:
        return tuple(self._of_nodes.get(node, ()))


def _label(risk: Risk, value: float | None, is_lower_bound: bool) -> str:
    name = risk.id if len(risk.id) <= _LONGEST_NAME else f"{risk.id[: _LONGEST_NAME - 1]}…"
    if value is None:
        return f"risk {name}"
    if is_lower_bound:
        return f"risk {name}: {shown(rounded(Fraction(value), 3, ROUND_FLOOR))} or more"
    return f"risk {name}: {value:#.3g}"
