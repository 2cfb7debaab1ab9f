"""A graph as a topology file gives it: sites and links with attributes, and no probabilities."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from exactrel.errors import InputError, at, note, quoted
from exactrel.model import Question
from exactrel.tables.limits import ARCS
from exactrel.tables.table import Table
from exactrel.text.names import as_name, check_unique
from exactrel.text.rationals import rational
from exactrel.text.words import listed

Attributes = Mapping[str, Any]

_DEGREES = (("longitude", "latitude"), ("lon", "lat"), ("lng", "lat"), ("long", "lat"))
_PAIRS = ("pos", "position", "coordinates")
_PLANE = ("x", "y")
_SCREEN = ("graphics.x", "graphics.y")
_LARGEST_SCREEN = 20_000
_DESCRIPTIVE = {"id", "label", "name", *_PLANE, *(name for pair in _DEGREES for name in pair)}


@dataclass
class Site:
    """A node. `in_degrees` is None if the file does not say what kind of position it has."""

    id: str
    label: str | None = None
    position: tuple[float, float] | None = None
    in_degrees: bool | None = None
    in_pixels: bool = False
    attributes: Attributes = field(default_factory=dict)


@dataclass
class Link:
    start: str
    end: str
    attributes: Attributes
    directed: bool = False
    id: str | None = None


@dataclass
class Topology:
    """`marks_direction` is False for the formats that cannot say whether links are one-way.

    An edge list has its links in a `table`. One that `merges` lists a link at each of its ends.
    Unless it `declares_nodes`, its sites are only those without links.
    """

    sites: list[Site]
    links: list[Link]
    name: str | None = None
    marks_direction: bool = True
    # What the file holds and a network file has no place for.
    dropped: list[str] = field(default_factory=list)
    # The attributes that the format defines as the capacity, the lead time or the cost.
    own_figures: dict[str, str] = field(default_factory=dict)
    question: Question = field(default_factory=Question)
    table: Table | None = None
    merges: bool = False
    declares_nodes: bool = True
    first_row: int = 0

    def __post_init__(self) -> None:
        ARCS.check(max(len(self.sites), len(self.links)))
        if not self.links and self.table is None:
            raise InputError("it has no links; check that it is the right file")
        check_unique((site.id for site in self.sites), "node")
        known = {site.id for site in self.sites}
        for number, link in enumerate(self.links if self.declares_nodes else (), 1):
            for end in {link.start, link.end} - known:
                raise InputError(f"link {number}: its node {quoted(end)} is not listed; add it")


def read_site(number: int, id: object, attributes: Attributes) -> Site:
    """A site, with the label and position that the usual attribute names give."""
    by_folded = {key.casefold(): value for key, value in attributes.items()}
    with at(f"node {number}"):
        label = optional_name(by_folded.get("label")) or optional_name(by_folded.get("name"))
        site = Site(as_name(id, "its id"), label)
    site.attributes = {
        key: value
        for key, value in attributes.items()
        if key.casefold() not in _DESCRIPTIVE and not is_of_drawing(key)
    }
    # Each place where a position may stand, whether it is in degrees and whether in pixels.
    pairs: list[tuple[Any, bool | None, bool]] = [
        *(([by_folded.get(x), by_folded.get(y)], True, False) for x, y in _DEGREES),
        *((by_folded.get(key), None, False) for key in _PAIRS),
        ([by_folded.get(key) for key in _PLANE], False, False),
        ([by_folded.get(key) for key in _SCREEN], False, True),
    ]
    for pair, in_degrees, in_pixels in pairs:
        if position := read_position(pair):
            return replace(site, position=position, in_degrees=in_degrees, in_pixels=in_pixels)
    return site


def is_of_drawing(attribute: str) -> bool:
    return attribute.casefold().startswith(("graphics.", "labelgraphics.")) or attribute == "key"


def fit_the_globe(positions: list[tuple[float, float]]) -> bool:
    return all(abs(x) <= 180 and abs(y) <= 90 for x, y in positions)


def turn_upright(sites: list[Site]) -> None:
    """On a screen y runs downward, and in a network file upward."""
    unnamed = [site.position for site in sites if site.position and not site.in_degrees]
    fit_a_screen = all(0 <= part <= _LARGEST_SCREEN for pair in unnamed for part in pair)
    are_pixels = fit_a_screen and not fit_the_globe(unnamed)
    for site in sites:
        if site.position and not site.in_degrees and (site.in_pixels or are_pixels):
            x, y = site.position
            site.position = x, 0 - y
            site.in_degrees = False


def read_link(
    number: int, ends: Iterable[object], attributes: Attributes, directed: bool, id: object = None
) -> Link:
    with at(f"link {number}"):
        start, end = (as_name(node, "one of its ends") for node in ends)
    own = {key: value for key, value in attributes.items() if not is_of_drawing(key)}
    return Link(start, end, own, directed, optional_name(id))


def numbered_nodes(mentioned: Collection[str], declared: int) -> list[str]:
    """All of the `declared` number of nodes, counted from 1 unless 0 is mentioned."""
    ARCS.check(declared)
    first = int("0" not in mentioned)
    nodes = list(map(str, range(first, first + declared)))
    if declared > len(mentioned) and not set(nodes).issuperset(mentioned):
        raise InputError(
            f"it declares {declared:,} nodes, and its links have {len(mentioned):,} that are not "
            "numbered so; correct the count"
        )
    return nodes if declared > len(mentioned) else []


def as_drawn(link: Link, *, has_tail_arrow: bool, has_head_arrow: bool) -> Link:
    """An editor stores every line as directed, from where the mouse was pressed."""
    if has_tail_arrow and not has_head_arrow:
        return replace(link, start=link.end, end=link.start, directed=True)
    return replace(link, directed=has_head_arrow and not has_tail_arrow)


def label_attributes(labels: list[str]) -> dict[str, str]:
    """The labels as `label`, `label2`, ..., and their parts such as `cost=3` by their own names."""
    texts = [text for label in labels if (text := label.strip())]
    found = {f"label{number if number > 1 else ''}": t for number, t in enumerate(texts, 1)}
    for part in re.split(r"[\n;]|, ", "\n".join(texts)):
        if named := re.fullmatch(r"([^\W\d]\w*) *[=:](.+)", part.strip()):
            found.setdefault(named[1], named[2].strip())
    return found


def without_boxes(sites: list[Site], boxes: Collection[str], links: list[Link]) -> list[Site]:
    """A box that only groups other nodes is no node, unless a link ends at it."""
    idle = set(boxes) - {end for link in links for end in (link.start, link.end)}
    return [site for site in sites if site.id not in idle]


def without_repeats(links: list[Link]) -> list[Link]:
    """In a graph that says it has no parallel links, a link that is listed twice is one."""
    kept: dict[object, Link] = {}
    for number, link in enumerate(links, 1):
        ends = (link.start, link.end) if link.directed else frozenset((link.start, link.end))
        if kept.setdefault(ends, link).attributes != link.attributes:
            raise InputError(
                f"link {number} repeats {link.start} to {link.end} with other figures, but the "
                "file says it is no multigraph; remove one, or make it a multigraph"
            )
    return list(kept.values())


def read_position(pair: Any) -> tuple[float, float] | None:
    """Two numbers, or None: files mark an unknown place with NaN, a blank or nothing."""
    try:
        x, y = pair.split(",") if isinstance(pair, str) else pair
        return None if x is None else (float(rational(x)), float(rational(y)))
    except (TypeError, ValueError, OverflowError):
        return None


def optional_name(value: object) -> str | None:
    try:
        return as_name(value, "a name").strip()
    except InputError:
        return None


def flattened(attributes: Mapping[Any, Any], prefix: str = "") -> dict[str, Any]:
    """Nested attributes under dotted names, such as `graphics.x`."""
    flat: dict[str, Any] = {}
    for key, value in attributes.items():
        flat[f"{prefix}{key}"] = value
        if isinstance(value, dict) and not prefix:
            flat |= flattened(value, f"{key}.")
    return flat


def site_names(sites: list[Site]) -> dict[str, str]:
    """Each site's name, by id: its label where that is unique, and else `label#id`."""
    labels = {site.id: site.label or site.id for site in sites}
    counts = Counter(labels.values())
    names = {}
    taken = set(counts)
    for id, name in labels.items():
        if counts[name] > 1:
            while name in taken:
                name += f"#{id}"
            taken.add(name)
        names[id] = name
    if changed := [name for id, name in names.items() if name != labels[id]]:
        note(f"nodes that share a label are named label#id: {listed(changed)}")
    return names
