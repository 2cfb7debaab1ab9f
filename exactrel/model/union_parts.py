"""A union's components and vectors, from any of the forms that `Union` takes.

A file comes here as a DataFrame does, as `Chances` and a `Table`, so the two cannot differ.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from decimal import Decimal
from numbers import Real
from typing import Any, NamedTuple, cast

import numpy as np

from exactrel.errors import InputError, at
from exactrel.model.distribution import Component, Sense, read_distribution, with_chance
from exactrel.model.ranks import Block, Sets, matrix_blocks, set_blocks
from exactrel.model.vector_forms import WrittenVectors
from exactrel.tables.components import Chances, oriented, read_chances
from exactrel.tables.finder import find_table
from exactrel.tables.frames import frame_grid, frame_label, is_frame
from exactrel.tables.grid import held_by
from exactrel.tables.headings import is_counting
from exactrel.tables.sets import NamedSets
from exactrel.tables.table import Table
from exactrel.tables.vectors import read_vectors
from exactrel.text.names import check_unique

_NUMBERS = (Real, Decimal, str)


class Parts(NamedTuple):
    components: tuple[Component, ...]
    blocks: Iterable[Block]
    sense: Sense
    are_named: bool = True
    are_sets: bool = True
    is_of_working: bool = False


def read_parts(given: Any, vectors: Any, sense: str | None, failure: bool | None) -> Parts:
    is_matrix = is_frame(vectors) and vectors.ndim == 2
    is_for_one = vectors.shape[1] == 1 if is_matrix else None
    if is_frame(given):
        with at(f"{frame_label(given)} of probabilities"):
            table = find_table(frame_grid(given), {}, of_shares=True)
            given = read_chances(table, is_for_one=is_for_one)
    if isinstance(given, _NUMBERS):
        given = with_chance(given)
        chances = None
    else:
        chances = given if isinstance(given, Chances) else _listed(given)
    if is_matrix:
        with at("the DataFrame of vectors"):
            parts = _of_table(chances or given, find_table(frame_grid(vectors), {}), sense, failure)
    else:
        readers: dict[type, Any] = {Table: _of_table, NamedSets: _of_sets}
        parts = readers.get(type(vectors), _of_written)(chances or given, vectors, sense, failure)
    return parts._replace(is_of_working=bool(chances and chances.event))


def _of_table(given: Any, table: Table, sense: str | None, failure: bool | None) -> Parts:
    chances = given if isinstance(given, Chances) else None
    names, places, entries, codes, own_sense = read_vectors(table, chances)
    chances = chances or Chances(None, [given] * len(names))
    chances, sense = oriented(chances, sense or own_sense, failure, are_sets=False)
    components = _components(names, [chances.laws[place] for place in places])
    return Parts(components, matrix_blocks(codes, entries), cast(Sense, sense), False, False)


def _of_sets(given: Any, sets: NamedSets, sense: str | None, failure: bool | None) -> Parts:
    if not isinstance(given, Chances):
        own = list(dict.fromkeys(sets.names))
        given = Chances(own, [given] * len(own))
    chances, sense = oriented(given, sense, failure, are_sets=True)
    names = chances.names or chances.labels or []
    places = {name: place for place, name in enumerate(names)}
    members = np.array([places[name] for name in sets.names], np.int32)[sets.members]
    blocks = set_blocks(Sets(sets.starts, members), cast(Sense, sense))
    return Parts(_components(names, chances.laws), blocks, cast(Sense, sense))


def _of_written(given: Any, vectors: Any, sense: str | None, failure: bool | None) -> Parts:
    if isinstance(given, Chances):
        if given.labels and not given.names:
            vectors = list(vectors) if isinstance(vectors, Iterable) else vectors
            given = given._replace(names=_labels_in_use(given.labels, vectors))
        names = given.names or [f"a{number}" for number in range(1, len(given.laws) + 1)]
        components = _components(names, given.laws)
        written = WrittenVectors(vectors, components)
        chances, sense = oriented(given, sense, failure, are_sets=written.are_sets)
        components = components if chances is given else _components(names, chances.laws)
    else:
        written = WrittenVectors(vectors, None)
        names = written.own_ids()
        components = _components(names, [given] * len(names))
    asked = cast(Sense, sense or "at-least")
    blocks = written.blocks(components, asked)
    return Parts(components, blocks, asked, not written.has_rows, written.are_sets)


def _labels_in_use(labels: list[str], vectors: Any) -> list[str] | None:
    """An index 0, 1, 2, ... names the components only if the vectors cannot be rows of levels."""
    if not is_counting(labels, starts=[0]) or not isinstance(vectors, list):
        return labels
    for vector in vectors:
        is_row = not isinstance(vector, Mapping | set | frozenset)
        if isinstance(vector, Collection) and not (is_row and len(vector) == len(labels)):
            return labels if set(map(str, vector)) <= set(labels) else None
    return None


def _listed(given: Any) -> Chances:
    if isinstance(given, Mapping):
        return Chances(list(map(str, given)), list(given.values()))
    laws = list(given)
    names = [law.id if isinstance(law, Component) else f"a{n}" for n, law in enumerate(laws, 1)]
    return Chances(names if any(isinstance(law, Component) for law in laws) else None, laws)


def _components(names: list[str], laws: list[Any]) -> tuple[Component, ...]:
    components = []
    for name, law in zip(names, laws, strict=True):
        with at(f"component {name}"):
            law = held_by(law)
            if isinstance(law, _NUMBERS) and (type(law) is not str or ":" not in law):
                law = with_chance(law)
            is_ready = isinstance(law, Component)
            components.append(law if is_ready else Component(name, read_distribution(law)))
    if not components:
        raise InputError("there are no components; list at least one")
    check_unique((component.id for component in components), "component")
    return tuple(components)
