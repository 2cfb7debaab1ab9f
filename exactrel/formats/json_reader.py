"""Network files and union files, format 1."""

from __future__ import annotations

import json
from collections.abc import Iterator
from typing import Any

from exactrel.errors import InputError, at, quoted, unknown
from exactrel.formats.capacities import Capacities
from exactrel.formats.limits import ARCS
from exactrel.formats.source import ReadOptions
from exactrel.formats.spellings import note_similar_names
from exactrel.model import Arc, Component, Network, Node, Question, Risk, Union
from exactrel.model.changes import Overlay
from exactrel.model.names import as_name, check_unique
from exactrel.model.question import QuestionKeywords

FORMAT = 1

_QUESTION_KEYS = tuple(QuestionKeywords.__annotations__)
_LISTS = ("arcs", "nodes", "risks", "paths")
_NETWORK_KEYS = ("format", "name", "directed", *_QUESTION_KEYS, *_LISTS, "meta")
_ARC_KEYS = ("id", "from", "to", "capacity", "lead_time", "cost", "directed", "meta")
_NODE_KEYS = ("id", "availability", "capacity", "position", "meta")
_RISK_KEYS = ("id", "probability", "arcs", "nodes", "meta")
_UNION_KEYS = ("format", "name", "question", "sense", "components", "vectors", "meta")
_COMPONENT_KEYS = ("id", "capacity", "meta")


def read_document(document: Any, *, normalize: bool) -> Network | Union:
    _check_format(document)
    capacities = Capacities(normalize)
    is_union = "arcs" not in document and ("vectors" in document or "components" in document)
    problem = (_union if is_union else _network)(document, capacities)
    capacities.report()
    if isinstance(problem, Network):
        note_similar_names(problem)
    return problem


def read_overlay_document(document: Any, prefix: str, options: ReadOptions) -> Overlay:
    """A network file's parts, of which none is required. Default ids start with `prefix`."""
    _check_format(document)
    _check_keys(document, _NETWORK_KEYS, required=())
    if options.get("directed"):
        document = {**document, "directed": True}
    capacities = Capacities(options.get("normalize", False))
    overlay = _parts(document, capacities, prefix, prefix)
    capacities.report()
    for kind, parts in (("arc", overlay.arcs), ("node", overlay.nodes), ("risk", overlay.risks)):
        check_unique((part.id for part in parts), kind)
    return overlay


def _check_format(document: Any) -> None:
    if not isinstance(document, dict):
        raise InputError('it must hold one JSON object, with "arcs" or with "vectors"')
    if document.get("format") not in (None, FORMAT, str(FORMAT)):
        raise InputError(
            f"format {quoted(document['format'])} is not known; "
            f"this version reads format {FORMAT}, so upgrade exactrel"
        )


def _network(document: dict[str, Any], capacities: Capacities) -> Network:
    _check_keys(document, _NETWORK_KEYS, required=("arcs",))
    arcs, nodes, risks, paths = _parts(document, capacities, "a", "r")
    return Network(
        arcs,
        nodes=nodes,
        paths=None if document.get("paths") is None else paths,
        question=Question().changed(**{key: document.get(key) for key in _QUESTION_KEYS}),
        name=_name(document),
        meta=_meta(document),
        risks=risks,
    )


def _parts(
    document: dict[str, Any], capacities: Capacities, arc_prefix: str, risk_prefix: str
) -> Overlay:
    directed = _flag(document, default=False)
    arcs = []
    nodes = []
    for name, item in _items(document, "arcs", arc_prefix):
        with at(f"arc {name}"):
            _check_keys(item, _ARC_KEYS, required=("from", "to", "capacity"))
            capacity = capacities.read(item["capacity"], name)
            one_way = _flag(item, default=directed)
            meta = _meta(item)
        timing = item.get("lead_time", 0), item.get("cost", 0)
        arcs.append(Arc(name, item["from"], item["to"], capacity, *timing, one_way, meta))
    for name, item in _items(document, "nodes", "number "):
        with at(f"node {name}"):
            _check_keys(item, _NODE_KEYS, required=("id",))
            given = item.get("capacity")
            own = None if given is None else capacities.read(given, f"node {name}")
            meta = _meta(item)
        nodes.append(Node(name, item.get("availability"), own, item.get("position"), meta))
    risks = [_risk(name, item) for name, item in _items(document, "risks", risk_prefix)]
    paths = [] if document.get("paths") is None else _list(document, "paths")
    return Overlay(arcs, nodes, risks, paths)


def _risk(name: str, item: dict[str, Any]) -> Risk:
    with at(f"risk {name}"):
        _check_keys(item, _RISK_KEYS, required=("probability",))
        arcs = _list(item, "arcs")
        nodes = _list(item, "nodes")
        meta = _meta(item)
    return Risk(name, item["probability"], arcs, nodes, meta)


def _union(document: dict[str, Any], capacities: Capacities) -> Union:
    _check_keys(document, _UNION_KEYS, required=("components", "vectors"))
    components = []
    for name, item in _items(document, "components", "a"):
        with at(f"component {name}"):
            _check_keys(item, _COMPONENT_KEYS, required=("capacity",))
            components.append(Component(name, capacities.read(item["capacity"], name)))
    vectors = _list(document, "vectors")
    sense = document.get("sense", "at-least")
    union = Union(components, vectors, sense, name=_name(document), meta=_meta(document))
    if (asked := document.get("question")) is not None:
        with at("question"):
            if not isinstance(asked, dict):
                raise InputError(f"{quoted(asked)} must be an object, in {{ }}")
            _check_keys(asked, _QUESTION_KEYS, required=("source", "sink"))
            union.question = Question().changed(**asked)
    return union


def _items(document: dict[str, Any], key: str, prefix: str) -> Iterator[tuple[str, dict[str, Any]]]:
    """The objects listed under `key`, each with its id or the default one."""
    items = _list(document, key)
    ARCS.check(len(items))
    for number, item in enumerate(items, 1):
        with at(f"{key}, item {number}"):
            if not isinstance(item, dict):
                raise InputError(f"{quoted(item)} must be an object, in {{ }}")
            name = as_name(item.get("id", f"{prefix}{number}"), "the id")
        yield name, item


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


def _flag(item: dict[str, Any], default: bool) -> bool:
    value = item.get("directed", default)
    if not isinstance(value, bool):
        raise InputError(f"directed is {quoted(value)}; write true or false, without quotes")
    return value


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
