"""`changed`: a network with arcs added, set anew or removed, to ask what if."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from decimal import Decimal
from numbers import Real
from typing import Any, Unpack

from exactrel.errors import InputError, at, check_keywords, quoted
from exactrel.model import Network, Union
from exactrel.model.changes import (
    known_id,
    parts_by_id,
    with_parts,
    with_setting,
    without_parts,
)
from exactrel.model.distribution import read_distribution
from exactrel.spelling import option
from exactrel.tables.options import Readable, ReadOptions, choosing
from exactrel.text.names import Name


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
            changes in what the overlay gives, and the others are added.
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
    with choosing(options.get("columns")) as choices:
        for layer in overlay if isinstance(overlay, list | tuple) else [overlay]:
            if layer is not None:
                from exactrel.formats.overlay import with_overlay

                network = with_overlay(network, layer, options | {"columns": choices})
    if settings:
        network = _with_settings(network, settings)
    names = [without] if isinstance(without, str) or not isinstance(without, Iterable) else without
    parts = parts_by_id(network)
    with at(option("without")):
        removed = [parts[known_id(parts, name)] for name in names]
    return without_parts(network, removed) if removed else network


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
