"""A drawn diagram, followed by its labels, decides every state as the vectors do."""

from __future__ import annotations

import json
import random
import re
from itertools import combinations, product
from pathlib import Path
from typing import Any

import pytest

import exactrel
from exactrel import LimitError, draw


def follow(dot: str, state: dict[str, int]) -> bool:
    labels = dict(re.findall(r'^  (n\d+) \[label="(.*?)"', dot, re.MULTILINE))
    edges = re.findall(r"(n\d+) -> (n\d+) (.*)", dot)
    onward = {(start, "dashed" not in style): end for start, end, style in edges}
    node = "n0"
    while labels[node].endswith("?"):
        name, sign, level = labels[node][:-1].split()
        node = onward[
            node, state[name] >= int(level) if sign == ">=" else state[name] <= int(level)
        ]
    return {"works": True, "fails": False}[labels[node]]


@pytest.mark.parametrize("engine", [None, "python"])
@pytest.mark.parametrize("seed", range(16))
def test_random_unions(seed: int, engine: str | None, tmp_path: Path) -> None:
    generator, names, levels = random.Random(seed), "wxyz", [0, 2, 5]
    sense, sign = [("at-least", 1), ("at-most", -1)][seed % 2]
    choices = [*levels, levels[::sign][0]]
    vectors = [generator.choices(choices, k=4) for _ in range(generator.randint(1, 5))]
    components = [{"id": name, "capacity": dict.fromkeys(levels, "1/3")} for name in names]
    file = tmp_path / "union.json"
    file.write_text(json.dumps({"sense": sense, "components": components, "vectors": vectors}))
    dot = draw(exactrel.load(file), diagram=True, engine=engine).to_dot()
    for state in product(levels, repeat=4):
        holds = any(
            all(sign * (x - z) >= 0 for x, z in zip(state, v, strict=True)) for v in vectors
        )
        assert follow(dot, dict(zip(names, state, strict=True))) == holds


def test_one_path_asks_once_about_each_arc() -> None:
    dot = draw(exactrel.load("example:smart-grid"), diagram=True).to_dot()
    assert sorted(re.findall(r'"(a\d >= \d)\?"', dot)) == ["a1 >= 3", "a6 >= 3"]


def test_an_impossible_question_is_one_outcome() -> None:
    figure = draw(exactrel.load("example:smart-grid"), diagram=True, time=1).figure()
    outcome, _, answer = (text.get_text() for text in figure.axes[0].texts)
    assert (outcome, answer) == ("fails", "1 to 5, d = 10, T = 1, b = 50: R = 0")


def test_boxes_do_not_overlap() -> None:
    drawing = draw(exactrel.load("example:smart-grid"), diagram=True, time=14, budget=90)
    boxes = [text.get_window_extent().padded(3) for text in drawing.figure().axes[0].texts[:-2]]
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))


@pytest.mark.parametrize("options", [{}, {"timeout": 1e-9, "engine": "python"}])
def test_a_large_diagram_is_refused(options: dict[str, Any]) -> None:
    with pytest.raises(LimitError, match="too large to draw"):
        draw(exactrel.load("example:pan-european"), diagram=True, **options)


@pytest.mark.parametrize("length", [81, 235, 2000])
def test_a_long_chain_is_refused_without_deep_recursion(length: int) -> None:
    network = exactrel.Network(exactrel.Arc(n, n, n + 1, [0.5, 0.5]) for n in range(length))
    with pytest.raises(LimitError, match="80 questions"):
        draw(network, diagram=True, source=0, sink=length)


def test_absorbed_sets_do_not_count_towards_the_size() -> None:
    union = exactrel.Union(0.5, [["a"], *(["a", f"x{n}"] for n in range(300))])
    assert re.findall(r'"(\w+ >= \d)\?"', draw(union, diagram=True).to_dot()) == ["a >= 1"]
