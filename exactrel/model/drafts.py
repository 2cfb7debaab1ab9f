"""What a file gives of an arc, a node or a risk, and a network with such drafts laid over it."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

from exactrel.errors import InputError, at, note, quoted
from exactrel.model.changes import Part, with_parts, with_setting
from exactrel.model.distribution import Distribution
from exactrel.model.network import Arc, Network, Node
from exactrel.model.risk import Risk
from exactrel.spelling import option
from exactrel.tables.headings import FIGURES, unit_ratio
from exactrel.text.words import listed

# Only what was given of a part, as `tables.layouts` and the JSON reader make it.
Draft: TypeAlias = dict[str, Any]

_ZERO, _ONE = Fraction(0), Fraction(1)
_FIELDS = {"from": "start", "to": "end"} | {
    key: key for key in ("directed", "repair_time", "position", "meta", "arcs", "nodes")
}


class Overlay(NamedTuple):
    """Drafts, which may refer to the parts of the network that they are laid over."""

    arcs: Sequence[Draft] = ()
    nodes: Sequence[Draft] = ()
    risks: Sequence[Draft] = ()
    paths: Collection[tuple[str, ...]] = ()
    units: Mapping[str, str] = {}


def new_arc(draft: Draft, directed: bool) -> Arc:
    get = draft.get
    return Arc(
        draft["id"],
        draft["from"],
        draft["to"],
        get("distribution") or _up_or_down(draft),
        get("lead_time", _ZERO),
        get("cost", _ZERO),
        get("directed", directed),
        get("meta"),
        repair_time=get("repair_time"),
        unknown=get("unknown", ()),
    )


def is_given(draft: Draft, figure: str) -> bool:
    return figure in draft or (figure == "capacity" and "distribution" in draft)


def scaled(distribution: Distribution, factor: Fraction) -> Distribution:
    return Distribution({x * factor: share for x, share in distribution.items()} if factor else [1])


def draft_of(part: Part) -> Draft:
    """All that a part says."""
    keys = {field: key for key, field in _FIELDS.items()} | {"capacity": "distribution"}
    return {keys.get(field, field): own for field, own in vars(part).items() if own is not None}


def laid_over(network: Network, overlay: Overlay) -> Network:
    """A part with a known id changes in what its draft gives, and the others are added."""
    arcs = {arc.id: arc for arc in network.arcs}
    nodes = {node.id: node for node in network.nodes}
    risks = {risk.id: risk for risk in network.risks}
    _convert([*overlay.arcs, *overlay.nodes], overlay.units, network.units)
    added = [draft for draft in overlay.arcs if draft["id"] not in arcs]
    figures = _figures_in_use(network) if added else []
    parts: list[Part] = [_added(draft, network, figures) for draft in added]
    parts += (_redrafted(arcs[own["id"]], own) for own in overlay.arcs if own["id"] in arcs)
    parts += (_redrafted(nodes.get(own["id"]) or Node(own["id"]), own) for own in overlay.nodes)
    parts += (_risk(risks.get(draft["id"]), draft) for draft in overlay.risks)
    changed = with_parts(network, parts)
    if overlay.paths and network.paths is None:
        raise InputError("it has 'paths', and the network allows every path; remove them")
    paths = None if network.paths is None else (*network.paths, *overlay.paths)
    changed = replace(changed, paths=paths, units={**overlay.units, **network.units})
    if changed.paths is not None:
        usable = {arc for path in changed.paths for arc in path}
        if idle := [draft["id"] for draft in added if draft["id"] not in usable]:
            raise InputError(
                f"the network keeps to its own 'paths', and none uses {listed(idle)}; "
                "give the new arcs in a network file, with 'paths' that use them"
            )
    if added:
        note(f"added the arcs {listed([draft['id'] for draft in added])}")
    return changed


def _convert(drafts: list[Draft], units: Mapping[str, str], wanted: Mapping[str, str]) -> None:
    for figure in units.keys() & wanted.keys():
        with at(f"its {figure.replace('_', ' ')}"):
            factor = unit_ratio(units[figure], wanted[figure])
        for draft in drafts if factor != 1 else ():
            if figure in draft:
                draft[figure] *= factor
            if figure == "capacity" and "distribution" in draft:
                draft["distribution"] = scaled(draft["distribution"], factor)


def _up_or_down(draft: Draft) -> Distribution:
    return Distribution.up_or_down(draft["availability"], draft.get("capacity", _ONE))


def _figures_in_use(network: Network) -> list[str]:
    """Those in which some arc differs from the default, so that a new one cannot be without."""
    has_sizes = any(arc.capacity.levels[-1] not in (0, 1) for arc in network.arcs)
    others = (key for key in FIGURES[1:] if any(getattr(arc, key) for arc in network.arcs))
    return ["capacity"] * has_sizes + list(others)


def _added(draft: Draft, network: Network, figures: list[str]) -> Arc:
    lacking = [key for key in ("from", "to") if key not in draft]
    if lacking or not draft.keys() & {"availability", "distribution"}:
        raise InputError(
            f"arc {quoted(draft['id'])} is new to the network, and lacks "
            f"{' and '.join(map(repr, lacking)) or 'probabilities'}; correct its id, or add that"
        )
    unknown = _unknown(draft)
    for figure in (figure for figure in figures if not is_given(draft, figure)):
        unknown[figure] = (
            f"the new arc {draft['id']} has none, as the others have; add it, "
            f"or name its column with {option('columns', {figure: 'HEADING'})}"
        )
    return new_arc(draft | {"unknown": unknown}, network.directed)


def _unknown(draft: Draft) -> dict[str, str]:
    own = draft.get("unknown") or {}
    return dict(own) if isinstance(own, dict) else dict.fromkeys(own, "")


def _redrafted(part: Any, draft: Draft) -> Part:
    settings = {key: draft[key] for key in ("availability", *FIGURES) if key in draft}
    with at(f"{type(part).__name__.lower()} {part.id}"):
        if "distribution" in draft or {"availability", "capacity"} <= settings.keys():
            settings.pop("availability", None)
            settings["capacity"] = draft.get("distribution") or _up_or_down(draft)
        for key, value in settings.items():
            part = with_setting(part, key, value)
    fields = {field: draft[key] for key, field in _FIELDS.items() if key in draft}
    if unknown := _unknown(draft):
        fields["unknown"] = part.unknown | unknown
    redrafted: Part = replace(part, **fields) if fields else part
    return redrafted


def _risk(old: Risk | None, draft: Draft) -> Risk:
    if old is None and "probability" not in draft:
        raise InputError(f"risk {draft['id']} is new to the network; give its probability")
    return Risk(**draft) if old is None else replace(old, **draft)
