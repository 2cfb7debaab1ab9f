"""The networks that ship with exactrel; `load("example:NAME")` reads one."""

from __future__ import annotations

from pathlib import Path

from exactrel.errors import unknown

_EXAMPLES = {
    "smart-grid": "The paper's worked example: 5 nodes, 8 arcs",
    "pan-european": "The paper's benchmark topology, with our own arc data: 28 nodes, 40 arcs",
    "bridge": "Five up-or-down links: the smallest network that is not series-parallel",
    "data-centres": "Split flow between two sites, over bundles of links: 5 nodes, 8 arcs",
    "smart-meters": "A control centre, four meters and a shared duct: 8 nodes, 12 arcs",
}


def list_examples() -> dict[str, str]:
    """Return the name of each example network, with a line that describes it.

    `load()` reads an example as `"example:NAME"`.
    """
    return dict(_EXAMPLES)


def example_path(name: str) -> Path:
    if name not in _EXAMPLES:
        raise unknown("example", name, _EXAMPLES)
    return Path(__file__).with_name(f"{name}.json")
