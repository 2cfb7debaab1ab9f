"""Help, completion, and what a long run says of itself."""

import os
import pty
import re
import select
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from exactrel_cli.main import COMMANDS

import exactrel


@pytest.mark.parametrize("line", ["--help", "generate --help", "experiment --help"])
def test_no_summary_is_cut_short(cli, line):
    commands = cli(*line.split())[1].partition("--help")[2]
    assert commands.count("\n  ") >= 3 and "..." not in commands


def test_the_commands_are_grouped_and_each_fits_a_line(cli):
    out = cli("--help")[1]
    assert re.findall(r"^  (\w+)  .*\.$", out, re.MULTILINE) == list(COMMANDS)
    assert out.index("Computing:") < out.index("Planning:") < out.index("  routes")


def test_the_options_are_grouped_with_the_common_ones_first(cli):
    out = cli("reliability", "--help")[1].partition("Arguments:")[2]
    words = [
        "The question:",
        "--demand",
        "Solving:",
        "--exact",
        "--json",
        "Resources:",
        "--threads",
    ]
    assert sorted(words, key=out.index) == words


@pytest.fixture(scope="module")
def bash(tmp_path_factory):
    """Types keys at an interactive bash, and gives the line that they leave."""
    if not shutil.which("bash"):
        pytest.skip("there is no bash")
    folder = tmp_path_factory.mktemp("completion")
    (folder / "edges.csv").touch()
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    screen, terminal = pty.openpty()
    shell = subprocess.Popen(
        ["bash", "--norc", "-i"],
        stdin=terminal,
        stdout=terminal,
        stderr=terminal,
        cwd=folder,
        env=os.environ | {"PATH": path, "HOME": str(folder), "INPUTRC": os.devnull},
        start_new_session=True,
    )

    def type_keys(keys):
        # Ctrl-A and Ctrl-E go to the two ends of the line.
        os.write(screen, f"{keys}\x01printf '<%s>\\n' '\x05'\n".encode())
        shown = ""
        while not (line := re.search(r"<(exactrel.*)>", shown)):
            assert select.select([screen], [], [], 60)[0], shown
            shown += os.read(screen, 1000).decode()
        return line[1].strip()

    os.write(screen, b'eval "$(exactrel --show-completion)"\n')
    yield type_keys
    shell.kill()
    shell.wait()
    os.close(screen)
    os.close(terminal)


@pytest.mark.parametrize(
    ("typed", "completed"),
    [
        ("reli", "reliability"),
        ("routes example:pan", "routes example:pan-european"),
        ("routes ex", "routes example:"),
        ("routes ed", "routes edges.csv"),
        ("sweep example:bridge --tol", "sweep example:bridge --tolerance"),
        ("union example:bridge -m incl", "union example:bridge -m inclusion-exclusion"),
        ("union --method=fro", "union --method=frontier"),
        ("compare -m bdd,ord", "compare -m bdd,ordered"),
    ],
)
def test_completion_in_a_real_bash(bash, typed, completed):
    assert bash(f"exactrel {typed}\t") == f"exactrel {completed}"


@pytest.mark.parametrize(
    ("shell", "offer"),
    [("zsh", """_arguments '*: :(("--method=bdd"))'"""), ("fish", "--method=bdd")],
)
def test_other_shells_are_offered_the_whole_word(shell, offer):
    asking = {
        "_EXACTREL_COMPLETE": f"complete_{shell}",
        "_TYPER_COMPLETE_ARGS": "exactrel union --method=b",
        "_TYPER_COMPLETE_FISH_ACTION": "get-args",
    }
    command = [sys.executable, "-m", "exactrel_cli"]
    assert subprocess.check_output(command, env=os.environ | asking, text=True).strip() == offer


def test_a_long_sweep_says_which_point_it_is_on(cli, monkeypatch):
    monkeypatch.setattr("exactrel_cli.commands.sweep._QUIET_SECONDS", 0)
    assert cli("sweep", "example:smart-grid", "-T", "6:9")[2] == ""
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    err = cli("sweep", "example:smart-grid", "-T", "6:9")[2]
    assert "point 3 of 4 (d = 10, T = 8, b = 50)" in err and err.endswith("\r\x1b[K")
    assert "point 2 (d = " in cli("sweep", "example:data-centres", "--target", "0.9")[2]


def test_python_is_told_of_each_point():
    seen = []
    bridge = exactrel.load("example:bridge")
    exactrel.sweep(bridge, split=True, on_point=lambda q, *count: seen.append((q.demand, *count)))
    assert seen == [(1, 1, 2), (2, 2, 2)]


@pytest.mark.parametrize(
    ("line", "count"),
    [
        ("reliability", 1),
        ("sweep -T 100,110", 1),
        ("reliability --timeout 60", 0),
        ("reliability --exact", 0),
        ("compare -m bdd", 0),
    ],
)
def test_a_long_plain_run_advises_a_tolerance_once(cli, kernel, monkeypatch, line, count):
    monkeypatch.setattr("exactrel.solving.planner._ADVICE_SECONDS", 0)
    monkeypatch.setattr("exactrel.solving.planner._LONG_SECONDS", 0)
    assert cli(*line.split(), "example:pan-european")[2].count("--tolerance") == count
