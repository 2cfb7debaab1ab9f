"""An answer goes where -o says, in the format that the name asks for, or is refused."""

import csv
import errno
import json
import os
import pty
import subprocess
import sys
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import openpyxl
import pytest
from exactrel_cli import main
from exactrel_cli import terminal as printing
from hypothesis import given, settings
from problems import lattice, networks

import exactrel
from exactrel import Arc, InputError, Network, Node

pytestmark = pytest.mark.filterwarnings("ignore::exactrel.Note")
EXACTREL = [sys.executable, "-m", "exactrel_cli"]
ANSWERS = [
    "reliability",
    "union",
    "vectors",
    "compare -m bdd",
    "verify",
    "terms",
    "formula",
    "sweep",
    "sweep --target 0.5",
    "sweep --to 5",
    "importance",
]


def sheet(path):
    return [list(row) for row in openpyxl.load_workbook(path).active.values]


@pytest.mark.parametrize("command", ANSWERS)
def test_json_goes_to_the_file_and_echoes_the_question(cli, tmp_path, command):
    code, out, _ = cli(*command.split(), "example:smart-grid", "-o", tmp_path / "a.json")
    question = json.loads((tmp_path / "a.json").read_text())["question"]
    assert (code, out, question["sink"], question["demand"]) == (0, "", "5", 10)


@pytest.mark.parametrize(
    "command",
    [
        *(f"{answer} example:smart-grid" for answer in ANSWERS if answer != "formula"),
        "methods",
        "examples",
        "experiment unions --vectors 3 -m bdd",
    ],
)
def test_each_kind_of_table_has_the_same_cells(cli, tmp_path, command):
    for ending in ("tsv", "xlsx"):
        assert cli(*command.split(), "-o", tmp_path / f"a.{ending}")[0] == 0
    printed = list(csv.reader(cli(*command.split(), "--csv")[1].splitlines()))
    tabbed = list(csv.reader((tmp_path / "a.tsv").read_text().splitlines(), delimiter="\t"))
    starts = [
        [str(row[0]) for row in rows] for rows in (printed, tabbed, sheet(tmp_path / "a.xlsx"))
    ]
    assert len(printed) > 1 and starts[0] == starts[1] == starts[2]


def test_a_workbook_holds_every_digit_and_no_formula(tmp_path):
    network = Network([Arc(1, "=1+1", "007", ["1/3", "2/3"])])
    found = exactrel.pairs(network, exact=True)
    exactrel.save(found, tmp_path / "a.xlsx")
    row = dict(zip(*sheet(tmp_path / "a.xlsx"), strict=True))
    assert (row["source"], row["sink"], row["exact"]) == ("=1+1", "007", "2/3")
    assert (row["reliability"], row["lower"]) == (2 / 3, found.points[0].lower)
    assert openpyxl.load_workbook(tmp_path / "a.xlsx").active["A2"].data_type == "s"


@pytest.mark.parametrize("ending", ["csv", "tsv", "xlsx"])
@settings(max_examples=25)
@given(networks)
def test_a_network_as_a_table_reads_back(tmp_path, ending, network):
    odd = Arc("=A1", "-1", 'Perth, "WA"', {"1/3": "1/7", "1.125": "6/7"})
    arcs = (*network.arcs, odd)
    exactrel.save(Network(arcs), tmp_path / f"n.{ending}")
    assert exactrel.load(tmp_path / f"n.{ending}").arcs == arcs


def test_an_example_as_a_table_gives_the_papers_value(cli, tmp_path):
    _, _, err = cli("examples", "smart-grid", "-o", tmp_path / "n.csv")
    assert "lacks the question (1 to 5, d = 10, T = 8, b = 50)" in err
    asked = "--source 1 --sink 5 -d 10 -T 8 -b 50 --exact"
    assert "17/25" in cli("reliability", tmp_path / "n.csv", *asked.split())[1]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"nodes": [Node("A", 0.5)]}, "nodes that fail"),
        ({"paths": [["a"]]}, "allowed paths"),
        ({"arcs": [Arc("a", "A", " A", [0, 1])]}, "names and numbers"),
    ],
)
def test_a_table_that_would_change_r_is_refused(tmp_path, change, message):
    network = replace(Network([Arc("a", "A", "B", [0.5, 0.5])]), **change)
    with pytest.raises(InputError, match=f"n.csv: .*{message}"):
        exactrel.save(network, tmp_path / "n.csv")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "line",
    [
        "formula example:bridge -o f.xlsx",
        "generate union 3 -o u.csv",
        "sweep example:bridge -o s.ods",
        "sweep example:bridge --json -o s.xlsx",
        "examples bridge -o n.graphml",
    ],
)
def test_a_format_that_cannot_hold_the_data_is_refused(cli, tmp_path, monkeypatch, line):
    monkeypatch.chdir(tmp_path)
    code, out, err = cli(*line.split())
    assert (code, out, err.count("\n"), list(tmp_path.iterdir())) == (2, "", 1, [])


def test_a_union_file_keeps_its_question(cli, tmp_path):
    cli("vectors", "example:smart-grid", "-T", 9, "-o", tmp_path / "u.json")
    assert json.loads(cli("union", tmp_path / "u.json", "--json")[1])["question"]["time"] == 9


@pytest.mark.skipif(not os.access("/dev/full", os.W_OK), reason="there is no full device")
@pytest.mark.parametrize("line", ["reliability example:bridge", "terms example:bridge", "--help"])
def test_a_full_disk_is_one_message(line):
    with Path("/dev/full").open("wb") as full:
        done = subprocess.run([*EXACTREL, *line.split()], stdout=full, stderr=subprocess.PIPE)
    assert (done.returncode, done.stderr.count(b"\n")) == (2, 1) and b"No space" in done.stderr


def test_a_reader_that_stops_early_is_no_fault():
    command = [*EXACTREL, "terms", "example:pan-european", "--first", "100000"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


def test_control_characters_reach_a_file_but_not_a_terminal(tmp_path):
    network = Network([Arc("\x1b[2J", 1, 2, [0.5, 0.5])], question=exactrel.Question(1, 2))
    exactrel.save(network, tmp_path / "n.json")
    command = [*EXACTREL, "importance", tmp_path / "n.json", "--csv"]
    assert b"\x1b[2J" in subprocess.check_output(command)
    screen, terminal = pty.openpty()
    subprocess.run(command, stdout=terminal, check=True)
    shown = os.read(screen, 1000)
    os.close(screen)
    os.close(terminal)
    assert b"\x1b" not in shown and b"\\x1b[2J" in shown


@pytest.mark.parametrize(
    "line",
    [
        "reliability example:bridge -o .",
        "reliability example:bridge -o /proc/r.txt",
        f"reliability example:bridge -o {'r' * 300}",
        "reliability example:bridge -o r.dnf",
        "terms example:bridge -o r.dnf",
        "vectors example:smart-grid -o r.dnf",
        "vectors example:bridge --cuts -o r.dnf",
        "vectors example:bridge --count -o r.dnf",
        "sweep example:smart-grid -T 6:9 --plot no/r.png",
        "draw example:bridge -o no/r.svg",
        "experiment unions --vectors 3 -o r.dnf",
        "experiment unions --vectors 3 --profile no/r.png",
    ],
    ids=lambda line: line[:50],
)
def test_an_output_that_cannot_be_written_is_refused_before_the_work(
    cli, tmp_path, monkeypatch, line
):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("exactrel.engine.run.Run.__init__", lambda *_, **__: pytest.fail("it ran"))
    code, out, err = cli(*line.split())
    assert (code, out, err.count("\n"), list(tmp_path.iterdir())) == (2, "", 1, [])


def test_an_answer_that_its_file_cannot_take_is_printed(cli, tmp_path):
    up = 1 - Fraction(1, 10**400)
    exactrel.save(lattice(1, 51, up), tmp_path / "n.json")
    code, out, err = cli("reliability", tmp_path / "n.json", "--exact", "-o", tmp_path / "r.xlsx")
    assert (code, (tmp_path / "r.xlsx").exists()) == (2, False) and "standard output" in err
    assert f",{Decimal((up**50).numerator):f}/1{'0' * 20_000}," in out


@pytest.mark.parametrize("ending", ["csv", "tsv", "xlsx"])
def test_odd_characters_in_a_name_stay_in_their_cell(tmp_path, ending):
    network = Network([Arc(1, "a\r=1+1", "b\ufffe", [0.5, 0.5])])
    file = tmp_path / f"p.{ending}"
    exactrel.save(exactrel.pairs(network), file)
    if ending == "xlsx":
        assert sheet(file)[1][:2] == [r"a\r=1+1", r"b\ufffe"]
        return
    with file.open(newline="", encoding="utf-8") as stream:
        _, row = csv.reader(stream, delimiter="," if ending == "csv" else "\t")
    assert row[:2] == ["a\r=1+1", "b\ufffe"]


def in_shell(line, folder):
    script = f'exactrel() {{ "$0" -m exactrel_cli "$@"; }}; {line}'
    done = subprocess.run(["sh", "-c", script, sys.executable], cwd=folder, capture_output=True)
    assert b"Traceback" not in done.stderr
    return done


def test_closed_streams(tmp_path):
    noted = in_shell(
        "exactrel reliability example:bridge --without node:3 --sink 2 --json 2>&-", tmp_path
    )
    assert json.loads(noted.stdout)["reliability"] == 0.981  # 1 - 0.1 * (1 - 0.81)
    for line in ("reliability example:bridge >&-", "--help >&-", "reliability - <&-"):
        assert in_shell(f"exactrel {line}", tmp_path).returncode == 2
    assert in_shell("exactrel reliability example:bridge -o r.txt >&-", tmp_path).returncode == 0
    assert "0.97848" in (tmp_path / "r.txt").read_text()


def test_the_file_behind_a_descriptor_is_not_replaced(tmp_path):
    count = "exactrel vectors example:bridge --count -o"
    line = f"{{ echo a; {count} /dev/stdout; echo b; }} > f; {count} /dev/fd/3 3>> f"
    in_shell(line, tmp_path)
    assert (tmp_path / "f").read_text().split() == ["a", "4", "b", "4"]


def test_on_windows_a_closed_pipe_is_no_fault_and_patterns_are_expanded(monkeypatch):
    passed = []
    monkeypatch.setattr(main, "build_app", lambda _: lambda words, **_: passed.append(words))
    main.main()
    assert passed == [None]  # Only then does typer expand them.
    monkeypatch.setattr(sys, "platform", "win32")
    assert printing.is_closed_pipe(OSError(errno.EINVAL, "Invalid argument"))


@pytest.mark.parametrize(
    "line",
    [
        "reliability n.xlsx --source 0 --sink 3 -o n.xlsx",
        "reliability n.json -o ./link.json",
        "reliability - -o n.json < n.json",
        "reliability example:bridge --with n.json -o n.json",
        "import n.json --set a1.cost=1 -o n.json",
        "union v.csv --probabilities n.json -o n.json",
        "experiment unions . -o n.json",
    ],
)
def test_no_output_replaces_an_input(line, tmp_path):
    bridge = exactrel.load("example:bridge")
    for name in ("n.json", "n.xlsx"):
        exactrel.save(bridge, tmp_path / name)
    (tmp_path / "v.csv").write_text("1,1,0,0,0")
    (tmp_path / "link.json").symlink_to("n.json")
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    done = in_shell(f"exactrel {line}", tmp_path)
    assert done.returncode == 2 and "it is an input" in str(done.stderr)
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before


@pytest.mark.parametrize("command", ["reliability", "importance", "sweep", "sweep --to r6c6"])
def test_an_exact_run_that_ends_in_bounds_shows_them_and_exits_3(cli, command, tmp_path):
    exactrel.save(exactrel.generate_lattice(7, slack=2, seed=1), tmp_path / "n.json")
    name, *more = command.split()
    code, out, err = cli(name, tmp_path / "n.json", *more, "--exact", "--tolerance", 0.1, "--json")
    assert code == 3 and '"bounded"' in out and "only bounds" in err
