"""`changed`: a network with arcs added, set anew or removed, to ask what if."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from decimal import Decimal
from numbers import Real
from typing import Any, Unpack

from exactrel.errors import InputError, at, check_keywords, note, quoted
from exactrel.formats.capacities import read_distribution
from exactrel.formats.source import Readable, ReadOptions
from exactrel.formats.spellings import note_similar
from exactrel.model import Network, Union
from exactrel.model.changes import (
    Overlay,
    known_id,
    overlaid,
    parts_by_id,
    with_parts,
    with_setting,
    without_parts,
)
from exactrel.model.names import Name
from exactrel.spelling import option
from exactrel.text.words import listed


def changed(
    network: Network | Union,
    *,
    overlay: Readable | Network | list[Readable | Network] | None = None,
    settings: Mapping[str, Any] | None = None,
    without: Name | Iterable[Name] = (),
    **options: Unpack[ReadOptions],
) -> Network:
    """Return a copy of the network with parts added, altered or removed, in that order.

    A part's id is an arc's own id, or `node:ID`, or `risk:ID`.

    Args:
        overlay: A table, a network file or a `Network`, or a list of those. A part with a known id
            replaces that part, and the others are added.
        settings: A value for each `"ID.KEY"`, as in `{"a1.cost": 2}`. The keys are `lead_time`,
            `cost`, `availability`, `capacity` and, for a risk, `probability`.
        without: The id or ids to remove. A node's arcs are removed with it.
        **options: The keywords of `load()`, which say how to read the overlay.

    Examples:
        >>> import exactrel
        >>> other = changed(exactrel.load("example:bridge"), without="a3")
        >>> exactrel.reliability(other).reliability
        0.9639
    """
    check_keywords(options, ReadOptions)
    if not isinstance(network, Network):
        what = "a union" if isinstance(network, Union) else quoted(network)
        changes = ", ".join(map(option, ("without", "settings"))) + f" and {option('overlay')}"
        raise InputError(f"{changes} change a network, and this is {what}")
    layers = overlay if isinstance(overlay, list | tuple) else [overlay]
    for layer in layers:
        if layer is not None:
            network = _with_overlay(network, layer, options)
    if settings:
        network = _with_settings(network, settings)
    names = [without] if isinstance(without, str) or not isinstance(without, Iterable) else without
    parts = parts_by_id(network)
    with at(option("without")):
        removed = [parts[known_id(parts, name)] for name in names]
    return without_parts(network, removed) if removed else network


def _with_overlay(network: Network, layer: Readable | Network, options: ReadOptions) -> Network:
    if isinstance(layer, Network):
        label = layer.name or "the overlay"
        overlay = Overlay(layer.arcs, layer.nodes, layer.risks, layer.paths or ())
    else:
        from exactrel.formats.overlay import read_overlay

        label, overlay = read_overlay(layer, network, options)
    with at(label):
        merged = overlaid(network, overlay)
    _note_surprises(label, network, overlay, merged)
    return merged


def _note_surprises(label: str, network: Network, overlay: Overlay, merged: Network) -> None:
    old_nodes = set(network.node_ids)
    if new_nodes := [quoted(node) for node in merged.node_ids if node not in old_nodes]:
        note(f"{label} has nodes that are new to the network: {listed(new_nodes)}")
        note_similar(merged.node_ids, "nodes")
    for key in ("lead_time", "cost"):
        is_left_out = bool(overlay.arcs) and not any(getattr(arc, key) for arc in overlay.arcs)
        if is_left_out and all(getattr(arc, key) for arc in network.arcs):
            note(f"the arcs of {label} have a {key} of 0, as none of the network's has")
    if all(arc.directed for arc in network.arcs) and not all(arc.directed for arc in overlay.arcs):
        fix = option("directed", True)
        note(f"{label} has two-way arcs, and the network has none; {fix} makes them one-way")
    if network.paths is not None and not overlay.paths and len(merged.arcs) > len(network.arcs):
        note(f"the network keeps to its own 'paths', which use none of the arcs that {label} adds")
    if network.paths is None and overlay.paths:
        note(f"the 'paths' of {label} are left out, as the network allows every path")


def _with_settings(network: Network, settings: Mapping[str, Any]) -> Network:
    if not isinstance(settings, Mapping):
        raise InputError(f"{option('settings')} must map ID.KEY to a value, as in {{'a1.cost': 2}}")
    parts = parts_by_id(network)
    touched = {}
    for target, value in settings.items():
        name, dot, key = str(target).rpartition(".")
        with at(f"{option('settings')} {quoted(target)}"):
            if not dot:
                raise InputError("write an id, a dot and a key, as in a1.cost")
            key = key.strip().replace("-", "_")
            name = known_id(parts, name)
            given = _capacity(value) if key == "capacity" else value
            parts[name] = with_setting(parts[name], key, given)
        touched[name] = parts[name]
    return with_parts(network, touched.values())


def _capacity(value: Any) -> Any:
    """One number stays a number, and anything else is a distribution."""
    is_one_word = isinstance(value, str) and not set(value.strip()) & set(":=,; ")
    return value if is_one_word or isinstance(value, Real | Decimal) else read_distribution(value)
