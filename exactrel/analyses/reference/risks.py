"""Shared risks, straight from their definition."""

from __future__ import annotations

from collections.abc import Sequence

from exactrel.model import Network


def taken_down(network: Network, state: Sequence[int]) -> tuple[set[str], set[str]]:
    """The arcs, and the nodes, that have capacity 0 because a risk strikes at these ranks."""
    first = len(network.components) - len(network.risks)
    own = zip(network.risks, network.components[first:], state[first:], strict=True)
    risks = [risk for risk, part, rank in own if not part.capacity.levels[rank]]
    return {a for risk in risks for a in risk.arcs}, {n for risk in risks for n in risk.nodes}
