"""A command keeps to its time-out and its cap on memory, and a large problem gets an answer."""

import json
import random
import subprocess
import sys
import threading
import time
import tracemalloc
from dataclasses import replace
from fractions import Fraction
from itertools import islice

import pytest
from definition import holds
from exactrel_cli.main import COMMANDS
from mixed_definition import mixed_truth
from problems import lattice
from sweeping import sweep_plan

import exactrel
from exactrel import Arc, Distribution, LimitError, Network, Question, Risk

LINK = Distribution.up_or_down("0.9")


def parallel(count):
    return Network(
        [Arc(f"a{n}", "s", "t", LINK) for n in range(count)], question=Question("s", "t")
    )


def peak_megabytes(work):
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1] >> 20
    finally:
        tracemalloc.stop()


def endless(*_, **__):
    threading.Event().wait(60)
    pytest.fail("it was not stopped")


@pytest.fixture
def no_grace(monkeypatch):
    monkeypatch.setattr("exactrel_cli.watch._GRACE_SECONDS", 0)


FOR_EACH_ROW = {"sweep", "compare", "experiment", "methods"}
UNTIMED = {"examples", "import", "generate"}


@pytest.mark.parametrize("command", sorted(COMMANDS.keys() - FOR_EACH_ROW - UNTIMED))
def test_the_time_out_covers_the_reading(cli, monkeypatch, no_grace, command):
    monkeypatch.setattr(exactrel, "load", endless)
    code, _, err = cli(command, "example:bridge", "--timeout", 0.05)
    assert (code, err) == (3, "error: not finished within the time-out; raise --timeout\n")


def test_the_time_out_covers_the_writing_and_leaves_no_file(cli, monkeypatch, no_grace, tmp_path):
    monkeypatch.setattr(exactrel.Term, "text", endless)
    code, _, _ = cli("terms", "example:bridge", "--timeout", 0.3, "-o", tmp_path / "t.txt")
    assert (code, list(tmp_path.iterdir())) == (3, [])


def test_the_work_gets_only_what_the_reading_has_left(cli, monkeypatch):
    load, solve = exactrel.load, exactrel.reliability
    given = {}
    monkeypatch.setattr(exactrel, "load", lambda file, **_: time.sleep(0.8) or load(file))
    monkeypatch.setattr(exactrel, "reliability", lambda net, **own: given.update(own) or solve(net))
    assert cli("reliability", "example:bridge", "--timeout", 100)[0] == 0
    assert 0 < given["timeout"] < 99.5


def test_waiting_for_a_pipe_is_not_timed():
    command = [
        sys.executable,
        "-m",
        "exactrel_cli",
        "reliability",
        "-",
        "--json",
        "--timeout",
        "0.5",
    ]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        time.sleep(2.5)
        out, _ = process.communicate(exactrel.dumps(parallel(1)).encode())
    assert json.loads(out)["upper"] >= 0.9


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells what a process holds")
@pytest.mark.parametrize("command", ["reliability", "compare", "sweep", "experiment pan-european"])
def test_the_cap_on_memory_covers_the_reading(cli, monkeypatch, command):
    def greedy(*_, **__):
        held = []
        while len(held) < 1000:
            held.append(b"x" * 2**20)
            time.sleep(0.001)
        pytest.fail("it was not stopped")

    monkeypatch.setattr(exactrel, "load", greedy)
    code, _, err = cli(*command.split(), "example:bridge", "--max-memory", "10MB")
    assert code == 3 and "more than 10 MB of memory; raise --max-memory" in err


def test_memory_that_the_system_refuses_is_one_message(cli, monkeypatch):
    monkeypatch.setattr(exactrel, "load", lambda *_, **__: bytearray(2**60))
    code, _, err = cli("reliability", "example:bridge")
    assert (code, err.count("\n")) == (3, 1) and "memory" in err


def test_terms_keep_to_the_time_out_but_not_for_the_callers_time():
    with pytest.raises(LimitError, match="time-out"):
        for _ in islice(exactrel.terms(lattice(5, 5), max_terms=None, timeout=0.5), 10**5):
            pass
    terms = exactrel.terms(parallel(2), timeout=0.5)
    assert sum(time.sleep(0.6) or term.probability for term in terms) == Fraction(99, 100)


@pytest.mark.parametrize("ending", ["json", "csv"])
def test_wide_vectors_are_written_a_little_at_a_time(cli, kernel, tmp_path, ending):
    exactrel.save(parallel(2000), tmp_path / "n.json")
    file = tmp_path / f"v.{ending}"
    assert peak_megabytes(lambda: cli("vectors", tmp_path / "n.json", "-o", file)) < 15
    text = file.read_text()
    rows = json.loads(text)["vectors"] if ending == "json" else text.split()[1:]
    ones = [row.index(1) if ending == "json" else row.split(",").index("1") for row in rows]
    assert sorted(ones) == list(range(2000))


def test_the_first_term_of_a_long_list_takes_little_memory(kernel):
    ladder = lattice(2, 1000)
    terms = exactrel.terms(ladder, max_terms=None)
    assert peak_megabytes(lambda: next(terms)) < 10


@pytest.mark.parametrize("method", ["bdd", "monte-carlo"])
def test_the_python_engine_searches_a_long_ladder_in_little_memory(method):
    ladder = lattice(2, 2000, 1 - Fraction(1, 10**9))
    how = {"method": method, "engine": "python", "samples": 1, "max_paths": 1}

    def solve():
        try:
            assert exactrel.reliability(ladder, **how).reliability == 1
        except LimitError as stop:
            assert method == "bdd" and "paths to list" in str(stop)

    assert peak_megabytes(solve) < 15


def test_more_rows_than_the_memory_can_hold_are_refused_at_once():
    def no_row(*_):
        pytest.fail("a row was computed")

    with pytest.raises(LimitError, match=r"19,900 rows .* take one sink with to="):
        exactrel.pairs(lattice(1, 200), max_memory="10MB", on_row=no_row)
    with pytest.raises(LimitError, match="lower networks"):
        exactrel.experiment_random([5], 10**4, max_memory="10MB", on_row=no_row)


def test_too_large_a_picture_is_refused_before_the_work(monkeypatch, tmp_path):
    monkeypatch.setattr("exactrel.engine.run.Run.__init__", lambda *_, **__: pytest.fail("it ran"))
    with pytest.raises(LimitError, match=r"\.dot"):
        exactrel.draw(parallel(30_001), tmp_path / "n.png")


def test_a_thousand_terminals_take_little_memory(kernel):
    """The limit rules out the long way round each triangle, so every arc of the tree is needed."""
    link = Distribution.up_or_down("0.9999")
    tree = [Arc(n, n // 2, n, link, lead_time=1) for n in range(2, 1024)]
    detours = [Arc(f"d{n}", n, n + 1, link, lead_time=9) for n in range(2, 1024, 2)]
    network = Network(tree + detours, question=Question(1, time=10, terminals="all"))
    result = exactrel.reliability(network, exact=True, max_memory="100MB")
    assert result.fraction == Fraction("0.9999") ** 1022
    estimate = exactrel.reliability(network, method="monte-carlo", samples=1, max_memory="100MB")
    assert estimate.status == "estimated"
    # With time for them, the detours can save at most the 1e-4 of each of the 30 arcs beside them.
    looser = replace(network, arcs=tree + detours[:15], question=network.question.changed(time=99))
    bounds = exactrel.reliability(looser, method="sampled-bounds", tolerance=3e-3)
    assert bounds.work["samples"] == 0  # One path for each terminal was enough.
    assert bounds.lower == pytest.approx(0.9999**1022) and bounds.upper == pytest.approx(
        0.9999**992
    )


def test_thousands_of_risks_on_a_few_arcs(engine):
    """Risks to the same arcs are as one. The sweep must remember them all from end to end."""
    ladder = lattice(2, 4)
    ends = ["0", "3"]
    spared = Fraction("0.9999") ** 5000
    truth = mixed_truth(replace(ladder, risks=[Risk("all", "0.5", ends)]))
    value = truth.given({"risk:all": [1 - spared, spared]})
    network = replace(ladder, risks=[Risk(f"r{n}", "0.0001", ends) for n in range(5000)])
    plan = sweep_plan(network, engine)
    assert plan.growth ** max(plan.widths) < 1000  # The forecast of its states is no overflow.
    for stop in ({}, {"timeout": 100}, {"tolerance": 1e-12}):
        result = exactrel.reliability(network, method="frontier", engine=engine, **stop)
        assert holds(result, value) and result.upper - result.lower <= 1e-12


def test_a_wide_network_settles_for_bounds(kernel, monkeypatch):
    """The source has one arc, and all the rest is too well meshed to matter much."""
    monkeypatch.setattr("exactrel.solving.planner._DEFAULT_SECONDS", 2)
    monkeypatch.setattr("exactrel.frontends.listing._TELLING_EFFORT", 0.05)
    draw = random.Random(0)
    ends = [(n, (n + 1) % 1000) for n in range(1000)]
    ends += [draw.sample(range(1000), 2) for _ in range(4000)]
    arcs = [Arc(n, *pair, LINK) for n, pair in enumerate([("s", 0), *ends])]
    network = Network(arcs, question=Question("s", 500))
    with pytest.raises(LimitError, match="frontier would hold more"):
        exactrel.reliability(network, method="frontier", exact=True, timeout=3)
    result = exactrel.reliability(network)
    assert (result.status, result.reason) == ("bounded", "no exact method is likely to finish")
    assert result.lower <= 0.9 and result.upper >= 0.899
