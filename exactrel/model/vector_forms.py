"""The forms of a vector: a row of levels, a mapping from name to level, or a set of names."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence, Set
from itertools import chain, repeat
from typing import Any

import numpy as np

from exactrel.errors import InputError, at, quoted, unknown
from exactrel.model.arrays import entries_of
from exactrel.model.distribution import Component, Sense
from exactrel.model.ranks import NAMED_LEVEL, Block, Sets, matrix_blocks
from exactrel.text.names import as_name
from exactrel.text.rationals import rational

_LISTS = (list, tuple)
_SETS = (set, frozenset)
_PLAIN = {*_LISTS, *_SETS, dict}
_HOW_TO_NAME = 'to name components by number, write a vector as {"1": 1, "4": 1}'
_VECTORS_IN_A_BLOCK = 4096


class WrittenVectors:
    """Each of `vectors` is a list, a tuple, a set or a dict; or else they are one array of levels.

    A list could hold levels or names, and all the lists are read the same way. `components` is
    None if the vectors are to bring their own.
    """

    def __init__(self, vectors: Any, components: Sequence[Component] | None) -> None:
        if isinstance(vectors, str) or not isinstance(vectors, Iterable):
            raise InputError(f"the vectors are {quoted(vectors)}; give a list of them")
        self._matrix = _as_matrix(vectors, components)
        self.vectors: list[Any] = list(vectors) if self._matrix is None else [self._matrix[0]]
        if not set(map(type, self.vectors)) <= _PLAIN:
            self.vectors = [_plain(vector, n) for n, vector in enumerate(self.vectors, 1)]
        self._lists = [vector for vector in self.vectors if type(vector) in _LISTS]
        are_names = self._matrix is None and _hold_names(self._lists, components)
        self.has_rows = bool(self._lists) and not are_names

    @property
    def are_sets(self) -> bool:
        return bool(self.vectors) and not self.has_rows and dict not in map(type, self.vectors)

    def own_ids(self) -> list[str]:
        """The names in order of first appearance; or a1, a2, ... for rows of levels."""
        if self.has_rows:
            return [f"a{number}" for number in range(1, len(self._lists[0]) + 1)]
        seen: set[object] = set()
        ids: dict[str, None] = {}
        for number, vector in enumerate(self.vectors, 1):
            if not seen.issuperset(vector):
                seen.update(vector)
                names = [as_name(entry, f"vector {number}: a name") for entry in vector]
                # A set's own order changes from run to run.
                ids.update(dict.fromkeys(sorted(names) if type(vector) in _SETS else names))
        return list(ids)

    def blocks(self, components: Sequence[Component], sense: Sense) -> Iterator[Block]:
        if self._matrix is not None:
            yield from matrix_blocks(self._matrix)
            return
        columns = _Columns({component.id: index for index, component in enumerate(components)})
        every_column = list(range(len(components)))
        done = 0

        def place() -> str:
            return f"vector {done + 1}"

        for first in range(0, len(self.vectors), _VECTORS_IN_A_BLOCK):
            vectors = self.vectors[first : first + _VECTORS_IN_A_BLOCK]
            members: list[int] = []
            levels: list[Any] = []
            with at(place):
                for vector in vectors:
                    if self.has_rows and type(vector) in _LISTS:
                        if len(vector) != len(components):
                            raise _wrong_length(vector, components)
                        members += every_column
                        levels += vector
                    else:
                        members += map(columns.__getitem__, vector)
                        named = repeat(NAMED_LEVEL[sense], len(vector))
                        levels += vector.values() if type(vector) is dict else named
                    done += 1
            keys = levels if set(map(type, levels)) <= {int} else list(map(repr, levels))
            entries = dict(zip(keys, levels, strict=True))
            codes = {key: code for code, key in enumerate(entries)}
            coded = np.fromiter(map(codes.__getitem__, keys), np.int32, len(keys))
            yield Block(Sets.of(vectors, members), coded, list(entries.values()))


class _Columns(dict[Any, int]):
    """Each component's index, by its id or by anything that spells it."""

    def __missing__(self, entry: object) -> int:
        name = as_name(entry, "a name")
        if name not in self:
            raise unknown("component", name, (key for key in self if isinstance(key, str)))
        self[entry] = self[name]
        return self[name]


def _as_matrix(vectors: Any, components: Sequence[Component] | None) -> Any:
    """An array of numbers whose rows cannot be lists of names, or else None."""
    if type(vectors) is not np.ndarray or vectors.ndim != 2 or not vectors.size:
        return None
    matrix = vectors.view(np.uint8) if vectors.dtype == bool else vectors
    if matrix.dtype.kind not in "iuf":
        return None
    if components is None:
        return matrix if np.isin(matrix, (0, 1)).all() else None
    could_be_names = {*map(str, matrix[0].tolist())} == {component.id for component in components}
    return matrix if matrix.shape[1] == len(components) and not could_be_names else None


def _wrong_length(row: Collection[Any], components: Sequence[Component]) -> InputError:
    advice = f"; {_HOW_TO_NAME}" if any(part.id.isdigit() for part in components) else ""
    return InputError(
        f"it has {len(row)} entries for {len(components)} components; give one for each{advice}"
    )


def _plain(vector: object, number: int) -> Any:
    if isinstance(vector, Mapping):
        return dict(vector)
    if isinstance(vector, Set):
        return set(vector)
    if isinstance(vector, str) or not isinstance(vector, Iterable):
        raise InputError(
            f"vector {number}: it must be a list with a level for each component, "
            'a list of names, or names with their levels, as in {"a1": 2}'
        )
    return entries_of(vector)


def _hold_names(lists: list[Any], components: Sequence[Component] | None) -> bool:
    try:
        entries = set(chain.from_iterable(lists))
    except TypeError:  # A list within a list, which is refused as a level.
        return False
    numbers = set(filter(_is_number, entries))
    if numbers == entries:
        return bool(entries) and _numbers_are_names(lists, numbers, components)
    # A word among numbers that names nothing is a mistyped level.
    ids = {component.id for component in components or ()}
    return components is None or not numbers or any(str(entry) in ids for entry in entries)


def _is_number(entry: object) -> bool:
    if isinstance(entry, str):
        try:
            rational(entry)
        except InputError:
            return False
    return True


def _numbers_are_names(
    lists: list[Any], numbers: set[Any], components: Sequence[Component] | None
) -> bool:
    """Numbers are names only where no list repeats one, and they cannot be levels."""
    if components is None:
        if numbers <= {0, 1, "0", "1"}:
            return False
        if _has_repeats(lists):
            raise InputError(
                "one probability for all gives only the levels 0 and 1; "
                f"give each component's distribution; {_HOW_TO_NAME}"
            )
        return True
    ids = {component.id for component in components}
    if not all(str(number) in ids for number in numbers) or _has_repeats(lists):
        return False
    if set(map(len, lists)) != {len(ids)}:
        return True
    pairs = (pair for row in lists for pair in zip(row, components, strict=True))
    if len(ids) == 1 or any(rational(x) > own.capacity.levels[-1] for x, own in pairs):
        return len(ids) > 1
    # As names, each list would be the set of all the components, which nobody lists twice.
    if len(lists) == 1:
        raise InputError(
            f"{quoted(lists[0])} could be names, or a level for each component; "
            f"write a set, or else {_HOW_TO_NAME}"
        )
    return False


def _has_repeats(lists: list[Any]) -> bool:
    return sum(map(len, map(set, lists))) < sum(map(len, lists))
