"""Network files and union files, format 1."""

from __future__ import annotations

import json
import re
from collections import Counter
from collections.abc import Iterator
from decimal import Decimal, InvalidOperation
from typing import Any

from exactrel.errors import InputError, at, quoted, unknown
from exactrel.model import Component, Distribution, Network, Node, Question, Risk, Union
from exactrel.model.distribution import of_shares, written_chances
from exactrel.model.drafts import Draft, Overlay, new_arc
from exactrel.model.question import QuestionKeywords, as_flag
from exactrel.tables.limits import ARCS, LISTS, NESTING
from exactrel.tables.shares import Mending, total_of
from exactrel.text.names import as_name, check_unique, note_similar
from exactrel.text.rationals import MAX_DIGITS, non_negative
from exactrel.text.words import line_of

FORMAT = 1

_QUESTION_KEYS = tuple(QuestionKeywords.__annotations__)
_LISTS = ("arcs", "nodes", "risks", "paths")
_NETWORK_KEYS = ("format", "name", "directed", "units", "unknown", *_QUESTION_KEYS, *_LISTS, "meta")
_AMOUNTS = ("lead_time", "cost", "repair_time")
_ARC_KEYS = ("id", "from", "to", "capacity", *_AMOUNTS, "directed", "unknown", "meta")
_NODE_KEYS = ("id", "availability", "capacity", "position", "repair_time", "meta")
_RISK_KEYS = ("id", "probability", "arcs", "nodes", "meta")
_UNION_KEYS = ("format", "name", "question", "sense", "failure", "components", "vectors", "meta")
_COMPONENT_KEYS = ("id", "capacity", "meta")
_NESTED = {list, dict}


class _Written(Decimal):
    """A number that messages show as the file wrote it."""

    __repr__ = Decimal.__str__


def parse_json(text: str) -> Any:
    """Decimals stay exact. NaN is let through, to be refused where its place is known."""
    ARCS.check_marks(text, r'"(?:from|target)" *:')
    LISTS.check(text.count("[") + text.count("{"))
    try:
        document = json.loads(
            text, parse_float=_Written, parse_constant=_Written, object_pairs_hook=_without_repeats
        )
    except json.JSONDecodeError as error:
        raise InputError(
            f"line {error.lineno}, column {error.colno}: broken JSON ({_fault(error)}); "
            "correct it there"
        ) from None
    except RecursionError:
        raise NESTING.error() from None
    except InputError:
        raise
    except (ValueError, InvalidOperation):
        huge = re.search(rf"(?<!\d)\d{{{MAX_DIGITS}}}|\d[eE][+-]?\d{{10}}", text)
        place = f"line {line_of(text, huge.start())}: " if huge else ""
        raise InputError(
            f"{place}a number has more than {MAX_DIGITS:,} digits; change the unit"
        ) from None
    _check_nesting(document)
    return document


def _fault(error: json.JSONDecodeError) -> str:
    before = error.doc[: error.pos].rstrip()
    after = error.doc[error.pos : error.pos + 2]
    if before.endswith(",") and after.startswith(("]", "}")):
        return "a comma follows the last item"
    if after.startswith(("//", "/*", "#")):
        return "JSON has no comments"
    if after.startswith(("'", "\N{LEFT DOUBLE QUOTATION MARK}")):
        return 'text needs straight double quotes, "'
    return error.msg


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        key, _ = Counter(key for key, _ in pairs).most_common(1)[0]
        raise InputError(f"the key {quoted(key)} appears twice in one object; keep one")
    return found


def _check_nesting(document: Any) -> None:
    level = [[document]]
    depth = 0
    while level:
        NESTING.check(depth)
        values = (item.values() if isinstance(item, dict) else item for item in level)
        # Most lists hold only numbers, which is seen sooner than each is looked at.
        deep = (group for group in values if not _NESTED.isdisjoint(map(type, group)))
        level = [child for group in deep for child in group if type(child) in _NESTED]
        depth += 1


def read_document(document: Any, *, normalize: bool | None) -> Network | Union:
    _check_format(document)
    mending = Mending(normalize)
    is_union = "arcs" not in document and ("vectors" in document or "components" in document)
    problem = (_union if is_union else _network)(document, mending)
    mending.report()
    if isinstance(problem, Network):
        note_similar(problem.node_ids, "nodes")
    return problem


def read_overlay_document(document: Any, prefix: str, *, normalize: bool | None) -> Overlay:
    """A network file's parts, of which no key is required. Default ids start with `prefix`."""
    _check_format(document)
    _check_keys(document, _NETWORK_KEYS, required=())
    mending = Mending(normalize)
    overlay = Overlay(
        list(_drafts(document, "arc", prefix, _ARC_KEYS, (), mending)),
        list(_drafts(document, "node", "number ", _NODE_KEYS, ("id",), mending)),
        list(_drafts(document, "risk", prefix, _RISK_KEYS, (), mending)),
        _list(document, "paths"),
        _units(document),
    )
    mending.report()
    for kind, drafts in zip(("arc", "node", "risk"), overlay[:3], strict=True):
        check_unique((draft["id"] for draft in drafts), kind)
    return overlay


def _check_format(document: Any) -> None:
    if not isinstance(document, dict):
        raise InputError('it must hold one JSON object, with "arcs" or with "vectors"')
    if document.get("format") not in (None, FORMAT, str(FORMAT)):
        raise InputError(
            f"format {quoted(document['format'])} is not known; "
            f"this version reads format {FORMAT}, so upgrade exactrel"
        )


def _network(document: dict[str, Any], mending: Mending) -> Network:
    _check_keys(document, _NETWORK_KEYS, required=("arcs",))
    arcs = _drafts(document, "arc", "a", _ARC_KEYS, ("from", "to", "capacity"), mending)
    nodes = _drafts(document, "node", "number ", _NODE_KEYS, ("id",), mending)
    risks = _drafts(document, "risk", "r", _RISK_KEYS, ("probability",), mending)
    return Network(
        [new_arc(draft, directed=False) for draft in arcs],
        nodes=[Node(capacity=draft.pop("distribution", None), **draft) for draft in nodes],
        paths=None if document.get("paths") is None else _list(document, "paths"),
        question=Question().changed(**{key: document.get(key) for key in _QUESTION_KEYS}),
        name=_name(document),
        meta=_meta(document),
        risks=[Risk(**draft) for draft in risks],
        units=_units(document),
        directed=bool(as_flag(document.get("directed"), "directed")),
    )


def _drafts(
    document: dict[str, Any],
    kind: str,
    prefix: str,
    known: tuple[str, ...],
    required: tuple[str, ...],
    mending: Mending,
) -> Iterator[Draft]:
    """The objects that are listed for this kind of part, each with its id or the default one."""
    items = _list(document, f"{kind}s")
    ARCS.check(len(items))
    common = {key: document[key] for key in ("directed", "unknown") if key in document}
    for number, item in enumerate(items, 1):
        with at(f"{kind}s, item {number}"):
            if not isinstance(item, dict):
                raise InputError(f"{quoted(item)} must be an object, in {{ }}")
            name = as_name(item.get("id", f"{prefix}{number}"), "the id")
        with at(f"{kind} {name}"):
            _check_keys(item, known, required)
            draft = (common if kind == "arc" else {}) | item | {"id": name}
            for key in draft.keys() & {"arcs", "nodes", "unknown"}:
                _list(draft, key)
            for key in draft.keys() & {"from", "to"}:
                draft[key] = as_name(draft[key], repr(key))
            for key in draft.keys() & {"lead_time", "cost"}:
                draft[key] = non_negative(draft[key], key)
            if (capacity := draft.pop("capacity", None)) is not None or "capacity" in required:
                draft["distribution"] = _distribution(capacity, name, mending)
            if "meta" in item:
                draft["meta"] = _meta(item)
        yield draft


def _distribution(capacity: Any, owner: str, mending: Mending) -> Distribution:
    """Only where the sum needs it do the numbers that a program printed lose their noise."""

    def restored(chance: object) -> object:
        is_float = isinstance(chance, Decimal) and Decimal(repr(float(chance))) == chance
        return float(str(chance)) if is_float else chance

    if isinstance(capacity, dict):
        capacity = {level: restored(chance) for level, chance in capacity.items()}
    elif isinstance(capacity, list):
        capacity = list(map(restored, capacity))
    levels, shares, exact = written_chances(capacity)
    return of_shares(
        levels, shares if total_of(shares) == 1 else mending.mended(shares, exact, owner)
    )


def _union(document: dict[str, Any], mending: Mending) -> Union:
    _check_keys(document, _UNION_KEYS, required=("components", "vectors"))
    drafts = _drafts(document, "component", "a", _COMPONENT_KEYS, ("capacity",), mending)
    union = Union(
        [Component(draft["id"], draft["distribution"]) for draft in drafts],
        _list(document, "vectors"),
        document.get("sense"),
        name=_name(document),
        meta=_meta(document),
        failure=document.get("failure"),
    )
    if document.get("failure", False) is None:
        union.failure = None
    if (asked := document.get("question")) is not None:
        with at("question"):
            if not isinstance(asked, dict):
                raise InputError(f"{quoted(asked)} must be an object, in {{ }}")
            _check_keys(asked, _QUESTION_KEYS, required=("source", "sink"))
            union.question = Question().changed(**asked)
    return union


def _units(document: dict[str, Any]) -> dict[str, str]:
    units = document.get("units", {})
    if not isinstance(units, dict):
        raise InputError('units must be an object, as in {"lead_time": "ms"}')
    return {figure: as_name(unit, "a unit") for figure, unit in units.items()}


def _list(document: dict[str, Any], key: str) -> list[Any]:
    value = document.get(key, [])
    if not isinstance(value, list):
        raise InputError(f"{key} must be a list, in [ ]")
    return value


def _check_keys(item: dict[str, Any], known: tuple[str, ...], required: tuple[str, ...]) -> None:
    for key in item:
        if key not in known:
            raise InputError(f"{unknown('key', key, known)} (your own data goes under meta)")
    for key in required:
        if key not in item:
            raise InputError(f"the key {key!r} is missing; add it")


def _name(document: dict[str, Any]) -> str | None:
    return None if document.get("name") in (None, "") else as_name(document["name"], "the name")


def _meta(item: dict[str, Any]) -> Any:
    """Users' own data, as plain JSON values."""
    if "meta" not in item:
        return None
    try:
        text = json.dumps(item["meta"], default=float, allow_nan=False, ensure_ascii=False)
        return json.loads(text.encode())
    except ValueError:
        raise InputError(
            "meta holds NaN, an infinite number or half a Unicode character; remove it"
        ) from None
