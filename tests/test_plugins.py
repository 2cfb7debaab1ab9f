"""Users' own methods: installed, named by module, wrong, broken or hanging."""

import json
import os
import subprocess
import sys
import time
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest
from manual import ROOT, write_files

import exactrel
from exactrel.solving.planner import Planner

BRIDGE = exactrel.load("example:bridge")


def test_the_manuals_plug_in_as_an_installed_package(tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    source.mkdir()
    write_files(ROOT / "docs" / "comparing.md", source)
    install = [
        "-m",
        "pip",
        "install",
        "--quiet",
        "--no-deps",
        "--no-index",
        "--no-build-isolation",
        "--target",
    ]
    subprocess.run([sys.executable, *install, site, source], check=True)

    def run(line):
        command = [sys.executable, "-m", "exactrel_cli", *line.split(), "--json"]
        environment = os.environ | {"PYTHONPATH": str(site)}
        return json.loads(subprocess.check_output(command, env=environment, cwd=tmp_path))

    assert "merged" in run("methods")["methods"]
    assert run("methods --check merged --exact")["passed"] > 80
    assert run("reliability example:smart-grid -m merged --exact")["exact"] == "17/25"
    compared = run("compare example:bridge")
    assert compared["agree"] and compared["methods"]["merged"]["work"]["terms"] > 0


def wrong(union):
    print("chatter")
    return 0.97849


def raises(union):
    raise ZeroDivisionError("oops")


def exits(union):
    sys.exit(7)


def crashes(union):
    os._exit(1)


def hangs(union):
    time.sleep(600)


def talks(union):
    return "0.97848"


class InFloats:
    def solve(self, union, exact):
        result = exactrel.union(union, exact=True)
        return result.exact if exact else result.reliability


def test_a_broken_plug_in_takes_nothing_down():
    broken = [raises, exits, crashes, talks, "no_such_module:f"]
    found = exactrel.compare(BRIDGE, methods=[*broken, InFloats, "bdd"])
    reasons = [result.reason for result in found.methods.values()]
    expected = ["ZeroDivisionError: oops", "SystemExit", "crashed", "not a probability", "loaded"]
    assert all(words in reason for words, reason in zip(expected, reasons[:5], strict=True))
    assert reasons[5:] == [None, None]
    assert exactrel.compare(BRIDGE, methods=[raises, crashes, InFloats]).agree


def test_a_hanging_plug_in_is_stopped():
    found = exactrel.compare(BRIDGE, methods=[hangs], timeout=0.2)
    assert found.methods["hangs"].status == "skipped"


def test_a_wrong_plug_in_is_reported(cli):
    code, out, _ = cli("compare", "example:bridge", "-m", "bdd", "-m", "test_plugins:wrong")
    assert code == 1 and "WRONG" in out and "chatter" not in out
    code, _, err = cli("methods", "--check", "test_plugins:wrong")
    assert code == 1 and "gave 0.97849, not 9/10" in err


def test_alone_a_failing_plug_in_is_one_message(cli):
    code, out, err = cli("reliability", "example:bridge", "-m", "test_plugins:raises")
    assert (code, out, err) == (
        2,
        "",
        "error: test_plugins:raises raised ZeroDivisionError: oops "
        f"({__file__}, line {raises.__code__.co_firstlineno + 1})\n",
    )


def test_a_float_is_never_passed_off_as_exact():
    assert exactrel.reliability(BRIDGE, method=InFloats, exact=True).fraction == Fraction("0.97848")
    assert exactrel.check_method(InFloats) > 80
    with pytest.raises(exactrel.MethodError, match="must return a Fraction"):
        exactrel.reliability(BRIDGE, method=wrong, exact=True)


def too_big(union):
    return 1.3


def not_a_number(union):
    return float("nan")


@pytest.mark.parametrize("name", ["too_big", "not_a_number"])
@pytest.mark.parametrize("line", ["compare example:bridge", "experiment unions example:bridge"])
def test_a_value_that_is_no_probability_is_a_disagreement(cli, line, name):
    code, out, _ = cli(*line.split(), "-m", f"bdd,test_plugins:{name}", "--json")
    assert (code, json.loads(out)["agree"]) == (1, False)
    code, out, _ = cli(*line.split(), "-m", f"test_plugins:{name}")
    assert code == 1 and "wrong" in out.lower()


@pytest.mark.parametrize("line", ["compare example:bridge", "experiment unions example:bridge"])
def test_when_no_method_finishes_the_exit_code_is_3(cli, line):
    assert cli(*line.split(), "-m", "test_plugins:hangs", "--timeout", 0.1)[0] == 3


@pytest.mark.parametrize(
    ("name", "words"), [("crashes", "crashed"), ("hangs", "not finish in 1 s")]
)
def test_the_suite_survives_a_broken_plug_in(cli, name, words):
    code, _, err = cli("methods", "--check", f"test_plugins:{name}", "--timeout", 1)
    assert code == 1 and words in err and "on case 1" in err


def test_a_quick_method_is_timed_by_its_best_run(monkeypatch):
    seconds = iter([0.003, 0.001, 0.002])
    attempt = Planner.attempt

    def timed(planner):
        result = attempt(planner)
        return result if result.fraction else replace(result, seconds={"union": next(seconds)})

    monkeypatch.setattr(Planner, "attempt", timed)
    monkeypatch.setattr("exactrel.solving.timing._REPEATS", [(3, 60)])
    assert exactrel.compare(BRIDGE, methods="bdd").methods["bdd"].seconds["union"] == 0.001


def zero(union):
    return 0.0


@pytest.mark.parametrize("name", ["bridge", "smart-meters"])
def test_no_reason_is_made_up_for_a_plug_ins_zero(name):
    network = exactrel.load(f"example:{name}")
    assert exactrel.reliability(network, method=zero).reason is None
    assert not exactrel.compare(network, methods=["bdd", zero]).agree


def test_loading_a_plug_in_leaves_the_search_path_as_it_was(monkeypatch):
    monkeypatch.syspath_prepend(Path.cwd())
    before = list(sys.path)
    exactrel.reliability(BRIDGE, method="test_plugins:zero")
    assert sys.path == before


def test_a_time_out_works_with_many_files_open_and_with_children_ignored():
    script = """
import os, resource, signal, exactrel
resource.setrlimit(resource.RLIMIT_NOFILE, (2000, resource.getrlimit(resource.RLIMIT_NOFILE)[1]))
held = [os.open(os.devnull, os.O_RDONLY) for _ in range(1100)]
signal.signal(signal.SIGCHLD, signal.SIG_IGN)
print(exactrel.union([[1]], [0.25], method=lambda union: 0.25, timeout=60).reliability)
"""
    assert subprocess.check_output([sys.executable, "-c", script]) == b"0.25\n"
