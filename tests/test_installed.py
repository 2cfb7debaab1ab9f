"""The main commands, each in a process of its own. Wheels and old dependencies must pass these."""

import json
import shlex
import subprocess
import sys

import pytest

# The bridge's R is 2p^2 + 2p^3 - 5p^4 + 2p^5 at p = 0.9, and the smart grid's is the paper's.
BRIDGE = "0.97848"
LINKS = "from,to,availability\nKöln,Łódź,0.9\nŁódź,Wien,0.8\n"


@pytest.fixture
def run(tmp_path):
    (tmp_path / "links.csv").write_text(LINKS, encoding="utf-8")

    def run_line(line, code=0):
        command = [sys.executable, "-m", "exactrel_cli", *shlex.split(line)]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, stdin=subprocess.DEVNULL)
        text = (done.stdout + done.stderr).decode(errors="replace")
        assert done.returncode == code and "Traceback" not in text, text
        return text

    return run_line


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("--help", "Planning:"),
        ("experiment unions --help", "[OPTIONS] [FILE]..."),
        ("reliability example:smart-grid -d 10 -T 8 -b 50 --exact --threads 2", "17/25"),
        ("reliability example:bridge --without a3 --set a1.cost=1 --timeout 60", "0.9639"),
        ("vectors example:smart-grid", "a1>=3  a6>=3"),
        ("routes links.csv --source Köln --sink Wien", "Łódź"),
        ("importance example:bridge --csv", "0.0162"),
        ("sweep example:smart-grid -T 7:8", "0.68"),
        ("compare example:bridge -m bdd,rsdp -m frontier", BRIDGE),
        (f"verify example:bridge --expect {BRIDGE}", "12231/12500"),
        ("formula example:bridge --common p", "5*p**4"),
        ("experiment unions --vectors 3:3 -m bdd --jobs 2", "bdd"),
    ],
    ids=lambda value: value.split()[0].encode("ascii", "replace").decode(),
)
def test_a_command(run, line, expected):
    assert expected in run(line)


@pytest.mark.parametrize("line", ["reliability", "reliability example:bridge --threads x", "nope"])
def test_a_slip_gets_the_usage(run, line):
    assert "Usage: exactrel" in run(line, code=2)


def test_a_network_goes_through_a_workbook(run):
    run("import links.csv -o network.xlsx")
    answer = json.loads(run("reliability network.xlsx --source Köln --sink Wien --json"))
    assert answer["reliability"] == 0.72


def test_a_picture_is_drawn(run, tmp_path):
    pytest.importorskip("matplotlib")
    run("draw example:bridge -o bridge.png")
    assert (tmp_path / "bridge.png").read_bytes().startswith(b"\x89PNG")
