"""Network files and union files."""

from __future__ import annotations

import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest
from file_helpers import chances, read, read_noting
from file_samples import NETWORK, UNION

from exactrel import Arc, InputError, Network, Node, Question, load, save

ARC = '{"from": 1, "to": 2, "capacity": [0, 1]}'


def test_every_key() -> None:
    text = """{"format": 1, "name": "n", "directed": true, "meta": {"by": [1.5]},
      "source": 1, "sink": "2", "demand": 0.1, "time": "1/3", "budget": 5,
      "arcs": [{"id": 9, "from": "1", "to": 2, "capacity": {"2.5": 1}, "lead_time": 1, "cost": 2},
               {"from": 2, "to": 1, "capacity": ["1/2", 0.5], "directed": false, "meta": "x"}],
      "nodes": [{"id": 1, "availability": "99%", "position": [4, 5]},
                {"id": 2, "capacity": [0, 1]}],
      "paths": [[9]]}"""
    assert read(text) == Network(
        [Arc("9", "1", "2", {"5/2": 1}, 1, 2, True), Arc("a2", "2", "1", ["1/2"] * 2, meta="x")],
        nodes=[Node("1", "0.99", position=(4, 5)), Node("2", capacity={1: 1})],
        paths=[["9"]],
        question=Question("1", "2", "1/10", "1/3", 5),
        name="n",
        meta={"by": [1.5]},
    )


def test_the_sense_of_a_union_can_be_overridden() -> None:
    assert (read(UNION).sense, read(UNION, sense="at-least").sense) == ("at-most", "at-least")


def test_noise_is_removed_only_where_the_sum_needs_it() -> None:
    network, told = read_noting(NETWORK.replace("0.1,", "0.09999999999999998,"))
    assert chances(network.arcs[0])[Fraction(0)] == Fraction(1, 10)
    assert "noise from the probabilities of a1" in told
    network = read(NETWORK.replace("0.1, 0.2", "0.10000000000000002, 0.19999999999999998"))
    assert chances(network.arcs[0])[Fraction(0)] == Fraction("0.10000000000000002")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (NETWORK.replace('"cost": 2', '"csot": 2'), "arc a1: unknown key 'csot'.*'cost'"),
        (NETWORK.replace('"cost": 2', '"cost": NaN'), "arc a1: cost"),
        (NETWORK.replace('"cost": 2', '"cost": 2, "cost": 3'), "'cost' appears twice"),
        (
            NETWORK.replace("0.1, 0.2, 0.7", '"0.09999999999999998", "0.9"'),
            "arc a1.*sum to 0.99999999999999998",
        ),
        (NETWORK.replace('"format": 1', '"format": 2'), "upgrade"),
        (NETWORK.replace('"to": "Bern", ', ""), "arc a1: the key 'to' is missing"),
        (f'{{"arcs": [{ARC},]}}', "line 1.*broken JSON"),
        (f'{{"arcs": [{ARC}], "directed": "no"}}', "true or false"),
        (f'{{"arcs": [{ARC}], "paths": [["a2"]]}}', "path 1: unknown arc 'a2'"),
        (f'{{"arcs": [{ARC}], "nodes": [{{"id": 3, "availability": 1}}]}}', "unknown node '3'"),
        (UNION.replace("[[0]]", "[[0, 1]]"), "vector 1"),
    ],
    ids=lambda value: value[-25:],
)
def test_errors(text: str, message: str) -> None:
    with pytest.raises(InputError, match=f"input: .*{message}"):
        read(text)


def test_a_failed_save_leaves_the_old_file(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    def fail(_: int) -> None:
        raise OSError(28, "No space left on device")

    path = tmp_path / "net.json"
    path.write_text("old")
    monkeypatch.setattr("os.fsync", fail)
    with pytest.raises(InputError, match="No space left"):
        save(read(NETWORK), path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_a_missing_file(tmp_path: Path) -> None:
    with pytest.raises(InputError, match=r"absent\.json: cannot read it"):
        load(tmp_path / "absent.json")


def test_json_needs_none_of_the_other_readers() -> None:
    script = "import sys, exactrel; exactrel.load('example:bridge'); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    late = {"networkx", "openpyxl", "exactrel.formats.tables", "exactrel.formats.topologies"}
    assert late.isdisjoint(modules)
