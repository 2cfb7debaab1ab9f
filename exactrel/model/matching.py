"""Which component each column of a matrix of vectors stands for."""

from __future__ import annotations

from collections.abc import Sequence

from exactrel.errors import InputError, note, unknown
from exactrel.model.distribution import Component
from exactrel.model.names import as_name
from exactrel.text.csv_cells import unguarded
from exactrel.text.words import counted, listed


def as_headed(
    components: Sequence[Component], are_named: bool, header: list[str]
) -> list[Component]:
    """The components in the order, and with the names, that the vectors' header gives."""
    names = [as_name(unguarded(heading), "a heading") for heading in header]
    by_id = {component.id: component for component in components}
    if all(name in by_id for name in names) and (are_named or len(names) == len(components)):
        return [by_id[name] for name in names]
    if are_named and any(name in by_id for name in names):
        raise unknown("component", next(name for name in names if name not in by_id), by_id)
    if len(names) != len(components):
        raise wrong_width("the header", len(names), len(components))
    if are_named:
        note(f"the columns {listed(names, 3)} were taken to be {listed(by_id, 3)}, in that order")
        return list(components)
    return [Component(name, own.capacity) for name, own in zip(names, components, strict=True)]


def as_counted(components: Sequence[Component], header: list[str]) -> list[Component]:
    """pandas heads nameless columns 0, 1, 2, ... Those are names only if components have them."""
    ids = [component.id for component in components]
    if ids == header or not set(header) <= set(ids):
        if len(header) != len(ids):
            raise wrong_width("it", len(header), len(ids))
        return list(components)
    note(f"the columns {listed(header, 3)} were matched to the components by name, not by place")
    return as_headed(components, True, header)


def wrong_width(place: str, found: int, components: int) -> InputError:
    return InputError(
        f"{place} has {counted(found, 'column')}, but the probabilities have "
        f"{counted(components, 'row')}; each component needs one of each"
    )
