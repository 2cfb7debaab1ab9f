"""The three experiments, their tables and their plots."""

from __future__ import annotations

import csv
import json
import math
from fractions import Fraction
from pathlib import Path

import pytest
from batch_helpers import crashes, hangs, path_figures, raises, right, run, wrong

import exactrel
from exactrel.drawing import timing_plots

Capture = pytest.CaptureFixture[str]
pytestmark = pytest.mark.filterwarnings("ignore::exactrel.Note")


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)


def test_the_pan_european_table_has_ten_demands_and_r() -> None:
    rows = exactrel.experiment_pan_european().rows
    assert [row["demand"] for row in rows] == list(range(6, 16))  # As in the paper's Table II.
    assert {row["paths"] for row in rows} == {1274}
    # The benchmark's reference value, from a separate solver.
    assert rows[5]["reliability"] == pytest.approx(0.995291331189944, rel=1e-13)


def test_the_counts_follow_their_definitions() -> None:
    for row in exactrel.experiment_random([11], networks=3, seed=7, timeout=0.05).rows:
        network = exactrel.generate_network(11, seed=row["seed"])
        demand, time, budget = list(vars(network.question).values())[2:5]
        paths = list(zip(*path_figures(network), strict=True))
        in_time = [cost for top, lead, cost in paths if lead + math.ceil(demand / top) <= time]
        assert (row["arcs"], row["paths"]) == (len(network.arcs), len(paths))
        assert row["removed"] == sum(demand * c > budget or lead >= time for _, lead, c in paths)
        assert row["over_budget"] == sum(demand * cost > budget for cost in in_time)
        assert row["vectors"] == sum(demand * cost <= budget for cost in in_time)
        assert row["ratio"] == row["t2"] / row["t1"]


def test_r_under_a_time_out_is_labelled_as_bounds() -> None:
    found = exactrel.experiment_random([12], networks=1, timeout=1e-9)
    (row,) = found.rows
    assert (row["status"], row["reliability"]) == ("bounded", None)
    assert row["lower"] <= exactrel.reliability(exactrel.generate_network(12)).reliability
    assert "0 of 1" in str(found) and "(bounds)" in str(found)


def test_bad_plug_ins_are_reported_and_the_rest_go_on() -> None:
    methods = [right, wrong, raises, crashes, hangs, "no_such_module:method", "bdd"]
    found = exactrel.experiment_unions("example:bridge", methods, timeout=0.5)
    cells = str(found).splitlines()[1].split()
    assert cells[4:9] == ["wrong", *["skipped"] * 4] and cells[-1] == "0.97848"
    rows = {row["method"]: row for row in found.rows}
    assert rows["right"]["reliability"] == rows["bdd"]["reliability"] == pytest.approx(0.97848)
    for method, reason in (("raises", "not today"), ("crashes", "crashed"), ("hangs", "time-out")):
        assert reason in rows[method]["reason"]
    assert not found.agree
    assert [line.get_ydata()[-1] for line in found.profile().axes[0].lines] == [1, *[0] * 5, 1]


def test_a_plug_in_that_raises_leaves_the_front_ends_timed() -> None:
    found = exactrel.experiment_random([5], networks=2, method=raises)
    assert all(row["t1"] > 0 and row["status"] == "skipped" for row in found.rows)
    assert "2 rows skipped: raises raised RuntimeError" in str(found)


def test_a_folder_resumes_with_more_methods_but_not_with_other_files(capsys: Capture) -> None:
    for name in ("bridge", "smart-grid"):
        exactrel.save(exactrel.load(f"example:{name}"), f"{name}.json")
    assert run("experiment unions . -m bdd --exact -o rows.csv") == 0
    first = Path("rows.csv").read_text().splitlines()
    assert run("experiment unions . -m bdd,rsdp --exact -o rows.csv --jobs 2") == 0
    lines = Path("rows.csv").read_text().splitlines()
    assert set(first) < set(lines)
    values = [Fraction(row["exact"]) for row in csv.DictReader(lines)]
    assert values == [Fraction("0.97848")] * 3 + [Fraction(17, 25)] * 3

    exactrel.save(exactrel.generate_lattice(2), "bridge.json")
    assert run("experiment unions . -m bdd --exact -o rows.csv") == 2
    assert "the set of problems was" in capsys.readouterr().err


def test_a_growing_set_gives_json_and_both_plots(capsys: Capture) -> None:
    plotting = "--profile p.svg --scaling s.png"
    assert run(f"experiment unions --vectors 2:6:2 --draws 2 --json {plotting}") == 0
    document = json.loads(capsys.readouterr().out)
    terms = [row["work"] for row in document["rows"] if row["method"] == "inclusion-exclusion"]
    assert document["agree"] and terms == [f"terms={2**n - 1}" for n in (2, 2, 4, 4, 6, 6)]
    assert Path("s.png").read_bytes().startswith(b"\x89PNG") and "<svg" in Path("p.svg").read_text()


def test_a_wrong_method_gives_exit_code_1(capsys: Capture) -> None:
    assert run("experiment unions example:bridge -m batch_helpers:wrong") == 1
    assert "batch_helpers:wrong is wrong on example:bridge" in capsys.readouterr().out


def test_a_profile_by_hand() -> None:
    times = {"_a$": [1, 6, math.inf, 1], "$b^{$": [2, 2, math.inf, math.inf]}
    figure = timing_plots.profile(times)
    first, second = (line.get_xydata().tolist()[:-1] for line in figure.axes[0].lines)
    assert (first, second) == ([[1, 0.5], [3, 0.75]], [[1, 0.25], [2, 0.5]])
    figure.draw_without_rendering()  # As a formula, the second name would be an error.
    assert len(figure.legends[0].texts) == 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("random --nodes 30:11", "not a range"),
        ("random --nodes 11.5", "--nodes is 11.5"),
        ("random --networks 0", "--networks is 0"),
        ("random --profile p.bmp", ".png, .svg or .pdf"),
        ("random -o rows.txt", "end the name in .csv"),
        ("random -o missing/rows.csv", "cannot write it"),
        ("unions", "give --vectors"),
        ("unions .", "no file in it"),
        ("unions example:bridge -m rdsp", "did you mean 'rsdp'"),
    ],
)
def test_slips_are_refused_before_the_work(arguments: str, message: str, capsys: Capture) -> None:
    assert run(f"experiment {arguments}") == 2
    assert message in capsys.readouterr().err


def test_a_tolerance_replaces_the_default_time_out(monkeypatch, kernel):
    ticks = iter(range(10**9))
    monkeypatch.setattr("exactrel.engine.run.perf_counter", lambda: next(ticks))
    (row,) = exactrel.experiment_random([6], networks=1, tolerance=1e-12).rows
    assert row["upper"] - row["lower"] <= 1e-12
