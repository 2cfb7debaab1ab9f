"""The forms of a vector: a row of levels, a mapping from name to level, or a set of names."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Set
from itertools import chain
from typing import Any

from exactrel.errors import InputError, note, quoted
from exactrel.model.arrays import entries_of
from exactrel.model.names import as_name
from exactrel.model.rationals import rational

LISTS = (list, tuple)
SETS = (set, frozenset)
_PLAIN = {*LISTS, *SETS, dict}
_HOW_TO_NAME = 'to name components by number, write a vector as {"1": 1, "4": 1}'


class WrittenVectors:
    """Each of `vectors` is a list, a tuple, a set or a dict.

    A list could hold levels or names. All the lists are read the same way, which `lists_name`
    tells. `ids` are the components' ids, or None if the vectors are to bring their own.
    `are_rows` settles that the lists hold levels.
    """

    def __init__(
        self, vectors: Iterable[Any], ids: Collection[str] | None, *, are_rows: bool = False
    ) -> None:
        if isinstance(vectors, str) or not isinstance(vectors, Iterable):
            raise InputError(f"the vectors are {quoted(vectors)}; give a list of them")
        self.vectors = list(vectors)
        if not set(map(type, self.vectors)) <= _PLAIN:
            self.vectors = [_plain(vector, n) for n, vector in enumerate(self.vectors, 1)]
        self._lists = [vector for vector in self.vectors if type(vector) in LISTS]
        self.lists_name = not are_rows and _hold_names(self._lists, ids)

    @property
    def has_rows(self) -> bool:
        return bool(self._lists) and not self.lists_name

    @property
    def are_all_sets(self) -> bool:
        return not self.has_rows and dict not in map(type, self.vectors)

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
                ids.update(dict.fromkeys(sorted(names) if type(vector) in SETS else names))
        return list(ids)


def wrong_length(row: Collection[Any], ids: Collection[str]) -> InputError:
    advice = f"; {_HOW_TO_NAME}" if any(map(str.isdigit, ids)) else ""
    return InputError(
        f"it has {len(row)} entries for {len(ids)} components; give one for each{advice}"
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


def _hold_names(lists: list[Any], ids: Collection[str] | None) -> bool:
    try:
        entries = set(chain.from_iterable(lists))
    except TypeError:  # A list within a list, which is refused as a level.
        return False
    numbers = set(filter(_is_number, entries))
    if numbers == entries:
        return bool(entries) and _numbers_are_names(lists, numbers, ids)
    # A word among numbers that names nothing is a mistyped level.
    return ids is None or not numbers or any(str(entry) in ids for entry in entries)


def _is_number(entry: object) -> bool:
    if isinstance(entry, str):
        try:
            rational(entry)
        except InputError:
            return False
    return True


def _numbers_are_names(lists: list[Any], numbers: set[Any], ids: Collection[str] | None) -> bool:
    """Numbers are levels wherever they can be, and names only where no list repeats one."""
    if ids is None:
        if numbers <= {0, 1, "0", "1"}:
            return False
        if _has_repeats(lists):
            raise InputError(
                "one probability for all gives only the levels 0 and 1; "
                f"give each component's distribution; {_HOW_TO_NAME}"
            )
        return True
    if not all(str(number) in ids for number in numbers) or _has_repeats(lists):
        return False
    if set(map(len, lists)) != {len(ids)}:
        return True
    if len(ids) > 1:
        note(f"{quoted(lists[0])} was read as a level for each component; {_HOW_TO_NAME}")
    return False


def _has_repeats(lists: list[Any]) -> bool:
    return sum(map(len, map(set, lists))) < sum(map(len, lists))
