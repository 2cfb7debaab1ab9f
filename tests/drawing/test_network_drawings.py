"""What a network's picture shows, read back from its DOT and SVG."""

from __future__ import annotations

import os
import re
import subprocess
import sys
from itertools import pairwise
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import pytest
from exactrel_cli.main import main

import exactrel
from exactrel import Arc, InputError, LimitError, Network, Node, Note, Question, draw
from exactrel.drawing.drawing import MAX_NODES
from exactrel.drawing.grades import Grades
from exactrel.drawing.network import Findings, network_scene
from exactrel.drawing.scene import GREY
from exactrel.engine.run import OutOfTime

UP = ["0.1", "0.9"]
ODD_NAMES = ["$x^2$", 'say "hi"\\', "<b>&amp;", "Łódź Омск", "東京", "_a\\N"]


def parts(network: Network, **options: Any) -> dict[str, dict[str, str]]:
    """The DOT attributes of each node and arc, by label."""
    statements = re.findall(r"^  n\d.*", draw(network, **options).to_dot(), re.MULTILINE)
    found = (dict(re.findall(r'(\w+)="((?:[^"\\]|\\.)*)"', line)) for line in statements)
    return {own["label"] or own["xlabel"]: own for own in found}


def greyed(network: Network, **options: Any) -> set[str]:
    drawn = parts(network, **options).items()
    return {name for name, own in drawn if GREY in (own.get("color"), own.get("fillcolor"))}


def svg_texts(drawing: exactrel.Drawing) -> list[str | None]:
    return [text.text for text in ElementTree.fromstring(drawing.to_svg()).findall(".//{*}text")]


def chain(names: list[str]) -> Network:
    arcs = [Arc(f"{a}!", a, b, UP) for a, b in pairwise(names)]
    return Network(arcs, question=Question(names[0], names[-1]))


def exit_code(*arguments: object) -> object:
    with pytest.raises(SystemExit) as stop:
        main(["draw", *map(str, arguments)])
    return stop.value.code


def test_arcs_off_the_only_feasible_path_are_grey() -> None:
    assert greyed(exactrel.load("example:smart-grid")) == {"a2", "a3", "a4", "a5", "a7", "a8"}


def test_a_usable_arc_of_no_importance_is_not_grey() -> None:
    arcs = [Arc("sure", "s", "t", [0, 1]), Arc("spare", "s", "t", UP), Arc("stub", "t", "x", UP)]
    network = Network(arcs, nodes=[Node("x", "0.5"), Node("t", "0.5")], question=Question("s", "t"))
    assert greyed(network) == {"stub", "x"}


def test_a_dead_end_is_grey_among_too_many_paths_to_list() -> None:
    arcs = [Arc(f"{n}{side}", n, n + 1, UP) for n in range(30) for side in "ab"]
    network = Network([*arcs, Arc("stub", 3, "x", UP)], nodes=[Node(4, "0.9"), Node("x", "0.9")])
    assert greyed(network, source=0, sink=30) == {"stub", "x"}


def test_ends_directions_and_failing_nodes_are_marked() -> None:
    arcs = [Arc("one", "s", "m", UP, directed=True), Arc("two", "m", "t", UP)]
    drawn = parts(Network(arcs, nodes=[Node("m", "0.9")]), source="s", sink="t")
    assert [name for name in drawn if "peripheries" in drawn[name]] == ["s (source)", "t (sink)"]
    assert (drawn["m"]["shape"], drawn["t (sink)"]["shape"]) == ("square", "circle")
    assert (drawn["one"].get("dir"), drawn["two"].get("dir")) == (None, "none")


@pytest.mark.parametrize(
    ("measure", "bolder", "thinner"), [("birnbaum", "firm", "good"), ("gain", "good", "firm")]
)
def test_the_measure_decides_which_arc_is_bolder(measure: str, bolder: str, thinner: str) -> None:
    # Birnbaum is 0.999 for "firm" and 0.4995 for "good"; their gains are 0.00095 and 0.04995.
    arcs = [Arc("good", 0, 1, UP), Arc("poor", 0, 1, [0.5, 0.5]), Arc("firm", 1, 2, [0.001, 0.999])]
    drawn = parts(Network(arcs), source=0, sink=2, measure=measure)
    assert float(drawn[bolder]["penwidth"]) > float(drawn[thinner]["penwidth"])


@pytest.mark.parametrize(
    ("value", "name"),
    [(0.4, "0.3 or more"), (0.3, "0.3 or more"), (0.29, "0.1 to 0.3"), (0, "below 0.003")],
)
def test_a_class_includes_its_lower_limit(value: float, name: str) -> None:
    assert Grades([0.4, 0.004, 0.004]).grade(value)[0] == name


def test_without_a_question_it_draws_and_says_what_is_missing() -> None:
    with pytest.warns(Note, match=r"source=... and sink=..."):
        drawing = draw(Network([Arc("loop", "a", "a", UP)]))
    assert "they need a source and a sink" in drawing.to_svg()


def test_where_the_paths_cannot_be_listed_nothing_is_greyed() -> None:
    drawing = draw(exactrel.load("example:pan-european"), time=75, max_paths=1, tolerance=1e-3)
    dot = drawing.to_dot()
    assert GREY not in dot and "unusable arcs are not marked" in dot
    assert "certified bounds on importance" in dot


def test_a_class_claims_no_upper_limit_that_the_bounds_do_not_give() -> None:
    network = chain(["s", "m", "t"])
    first, second = (arc.id for arc in network.arcs)
    values = {first: 0.45, second: 0.0045}

    def legend(ceiling: float) -> list[str]:
        found = Findings(network.question, values=values, ceilings=values | {second: ceiling})
        return list(network_scene(network, found, "").legend)

    assert legend(0.0046) == ["0.3 or more", "0.003 to 0.01"]
    assert legend(0.02) == ["0.3 or more", "0.003 or more"]


def test_out_of_time_for_importance_arcs_are_still_greyed(monkeypatch: pytest.MonkeyPatch) -> None:
    def never(*_: object, **__: object) -> None:
        raise OutOfTime

    monkeypatch.setattr("exactrel.analyses.draw.importance", never)
    with pytest.warns(Note, match=r"importance is left out.*raise timeout"):
        assert "a2" in greyed(exactrel.load("example:smart-grid"))


def test_names_stay_text_in_svg() -> None:
    texts = svg_texts(draw(chain(["s", *ODD_NAMES, "bell\a", "t"])))
    assert {*ODD_NAMES, "bell\\x07"} <= set(texts)


def test_names_stay_text_in_dot() -> None:
    drawn = parts(chain(["s", *ODD_NAMES, "t"]))
    assert {r"say \"hi\"\\", "<b>&amp;amp;", r"_a\\N", "東京", "$x^2$!"} <= drawn.keys()


def test_a_letter_in_no_font_gets_one_note(tmp_path: Path) -> None:
    with pytest.warns(Note, match="no installed font") as notes:
        draw(chain(["\U00018800", "\U00018801"]), tmp_path / "tangut.png")
    assert len(notes) == 1


def test_a_notebook_gets_the_same_svg_each_time() -> None:
    network = chain(["s", "m", "t"])
    assert draw(network)._repr_svg_() == draw(network).to_svg()


@pytest.mark.parametrize(
    ("name", "start"),
    [("a.png", b"\x89PNG"), ("a.SVG", b"<?xml"), ("a.pdf", b"%PDF"), ("a.gv", b"digraph")],
)
def test_the_ending_chooses_the_format(name: str, start: bytes, tmp_path: Path) -> None:
    assert exit_code("example:bridge", "-o", tmp_path / name) == 0
    assert (tmp_path / name).read_bytes().startswith(start)


@pytest.mark.parametrize(
    ("options", "words"),
    [("-o a.jpg", ".svg"), ("--measure gian", "'gain'"), ("--sink 9", "unknown node")],
)
def test_bad_input_is_named(options: str, words: str, capsys: pytest.CaptureFixture[str]) -> None:
    assert exit_code("example:bridge", *options.split()) == 2
    assert words in capsys.readouterr().err


def test_a_union_is_pointed_to_the_diagram() -> None:
    with pytest.raises(InputError, match="diagram=True"):
        draw(exactrel.vectors(exactrel.load("example:bridge")))


def test_a_huge_network_is_drawn_only_as_dot() -> None:
    with pytest.warns(Note):
        drawing = draw(Network(chain(list(map(str, range(MAX_NODES + 1)))).arcs))
    assert drawing.to_dot().count(" -> ") == MAX_NODES
    with pytest.raises(LimitError, match=r"\.dot"):
        drawing.figure()


def test_dot_needs_no_matplotlib(tmp_path: Path) -> None:
    script = (
        "import sys; sys.modules['matplotlib'] = None; from exactrel_cli.main import main; main()"
    )
    command = [sys.executable, "-c", script, "draw", "example:bridge"]
    assert subprocess.check_output(command).startswith(b"digraph")
    refused = subprocess.run([*command, "-o", tmp_path / "a.svg"], capture_output=True, text=True)
    assert (refused.returncode, "[plot]" in refused.stderr) == (2, True)


@pytest.mark.parametrize(
    "line", ["draw example:bridge -o", "sweep example:smart-grid -T 6:9 --plot"]
)
def test_the_users_settings_for_matplotlib_cannot_stop_a_picture(tmp_path: Path, line: str) -> None:
    (tmp_path / "matplotlibrc").write_text("text.usetex: True\n")
    command = [sys.executable, "-m", "exactrel_cli", *line.split(), "a.png"]
    subprocess.run(command, cwd=tmp_path, env=os.environ | {"MPLBACKEND": "no-such"}, check=True)
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
