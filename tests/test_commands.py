"""The command line as scripts use it: output, exit codes, signals and terminals."""

import json
import os
import pty
import re
import shlex
import signal
import subprocess
import sys
from fractions import Fraction

import pytest
from exactrel_cli.main import COMMANDS

import exactrel
from exactrel.text.digits import certain, chance, outward

EXACTREL = [sys.executable, "-m", "exactrel_cli"]
KEYS = "status reliability unreliability exact lower upper method question vectors work seconds"


def strict(text):
    def refuse(word):
        raise ValueError(word)

    return json.loads(text, parse_constant=refuse)


def test_a_result_as_json(cli):
    code, out, err = cli("reliability", "example:smart-grid", "--exact", "--json")
    result = strict(out)
    assert (code, err) == (0, "") and result.keys() >= set(KEYS.split())
    assert (result["exact"], result["reliability"], result["unreliability"]) == (
        "17/25",
        0.68,
        0.32,
    )
    assert result["question"] == {"source": "1", "sink": "5", "demand": 10, "time": 8, "budget": 50}


@pytest.mark.parametrize(
    ("command", "key"),
    [
        ("vectors", "vectors"),
        ("compare", "agree"),
        ("verify", "verified"),
        ("terms", "terms"),
        ("formula", "formula"),
        ("sweep", "points"),
        ("sweep --target 0.9", "front"),
        ("sweep --all-pairs", "points"),
        ("importance", "arcs"),
    ],
)
def test_every_answer_comes_as_json(cli, command, key):
    code, out, _ = cli(*command.split(), "example:bridge", "--json")
    assert code == 0 and strict(out)[key]


@pytest.mark.parametrize("command", COMMANDS)
def test_each_help_has_an_example_of_its_command(cli, command):
    code, out, _ = cli(command, "--help")
    assert code == 0 and re.search(rf"Example: .*exactrel {command}", " ".join(out.split()))


def test_vectors_pipe_into_union():
    program = shlex.join(EXACTREL)
    line = f"{program} vectors example:smart-grid -T 14 -b 90 --json | {program} union - --exact"
    assert "199865603/200000000" in subprocess.check_output(line, shell=True, text=True)


@pytest.mark.parametrize(
    ("line", "code", "words"),
    [
        ("reliability example:pan-european --sink Atens", 2, "did you mean 'Athens'"),
        ("reliability example:bridge -d 0", 2, "more than 0"),
        ("reliability missing.json", 2, "missing.json"),
        ("reliability example:pan-european -m inclusion-exclusion", 3, "550 vectors"),
        ("vectors example:pan-european --max-paths 5", 3, "--max-paths"),
        ("vectors example:bridge --json --csv", 2, "choose one"),
        ("verify example:bridge --expect much", 2, "--expect"),
        ("compare example:bridge -m bdd,rdsp", 2, "did you mean 'rsdp'"),
        ("importance example:bridge -m enumeration", 2, "no circuit"),
        ("formula example:bridge --common 1+1", 2, "plain name"),
        ("sweep example:bridge --to 0 --target 0.5", 2, "--target"),
        ("sweep example:bridge -T 1:3 --plot picture.bmp", 2, ".svg"),
        ("examples brige", 2, "did you mean 'bridge'"),
    ],
)
def test_one_message_and_an_exit_code(cli, line, code, words):
    found, out, err = cli(*line.split())
    assert (found, out, err.count("\n")) == (code, "", 1) and words in err


def test_a_wrong_figure_gives_the_true_one(cli):
    code, out, _ = cli("verify", "example:bridge", "--expect", "0.979")
    assert code == 1 and "12231/12500" in out


def test_an_example_written_out_reads_back(cli, tmp_path):
    assert cli("examples", "smart-grid", "-o", tmp_path / "net.json")[0] == 0
    assert exactrel.load(tmp_path / "net.json") == exactrel.load("example:smart-grid")


def test_the_memory_cap_prints_the_bounds(cli, kernel):
    code, out, err = cli(
        *["reliability", "example:pan-european", "-m", "bdd", "--max-memory", "800KB", "--json"]
    )
    assert (code, strict(out)["status"]) == (3, "bounded") and "--max-memory" in err


def test_progress_on_a_terminal_and_bounds_after_ctrl_c(kernel, tmp_path):
    exactrel.save(exactrel.generate_lattice(6, slack=2), tmp_path / "hard.json")
    screen, terminal = pty.openpty()
    command = [*EXACTREL, "reliability", tmp_path / "hard.json", "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=terminal) as process:
        os.close(terminal)
        shown = b""
        while b"width" not in shown:
            shown += os.read(screen, 1000)
        process.send_signal(signal.SIGINT)
        result = strict(process.communicate()[0])
    os.close(screen)
    assert (process.returncode, result["status"]) == (130, "bounded")
    assert 0.9 < result["lower"] < result["upper"] < 1


def test_the_main_job_imports_nothing_heavy():
    script = (
        "import sys, exactrel; exactrel.reliability(exactrel.load('example:bridge'));"
        "print({'sympy', 'typer', 'rich', 'networkx', 'matplotlib'} & sys.modules.keys())"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"


@pytest.mark.parametrize(
    "words",
    [
        "reliability example:smart-grid -T 9 --threads 1 --timeout 60 --without a8 --no-split",
        "compare example:smart-grid -T 9 -m bdd",
    ],
)
def test_a_usual_command_does_not_import_pydantic(words):
    """The newest typer would, to convert the values."""
    script = (
        "import atexit, sys; from exactrel_cli.main import main;"
        "atexit.register(lambda: print('pydantic' in sys.modules)); main()"
    )
    out = subprocess.check_output([sys.executable, "-c", script, *words.split()], text=True)
    assert "0.94688" in out and out.endswith("False\n")


@pytest.mark.parametrize(
    "words",
    [
        "reliability",
        "reliability example:bridge --threads two",
        "reliability example:bridge --threads 1.5",
        "reliability example:bridge --timeout soon",
        "terms example:bridge --first -1",
    ],
)
def test_a_missing_or_wrong_value_gets_the_usage(cli, words):
    code, out, err = cli(*words.split())
    assert (code, out) == (2, "")
    assert err.startswith("Usage: exactrel") and "Error: " in err


@pytest.mark.parametrize(
    ("is_compiled", "advice"),
    [(False, "To see why it did not compile"), (True, "cannot be loaded: no GLIBC_2.38")],
)
def test_without_the_kernel_it_runs_and_says_why(cli, monkeypatch, is_compiled, advice):
    failure = ImportError("no GLIBC_2.38")
    monkeypatch.setattr("exactrel.engine.choice._import_kernel", lambda: failure)
    monkeypatch.setattr("exactrel.engine.choice.find_spec", lambda _: is_compiled)
    code, out, err = cli("reliability", "example:smart-grid")
    assert code == 0 and "0.68" in out and "slower Python engine" in err
    version = cli("--version")[1]
    assert "not installed" in version and advice in version and "pip install -v ." in version


def test_names_stay_text_in_a_terminal_and_a_notebook():
    name = "\x1b[31m<b>$x$"
    network = exactrel.Network([exactrel.Arc(name, name, "t", [0.5, 0.5])])
    found = exactrel.importance(network, source=name, sink="t")
    assert "\x1b" not in str(found) + str(found.result)
    assert "&lt;b&gt;" in found._repr_html_() and "<b>" not in found._repr_html_()


def test_only_certain_digits_are_shown():
    nines = 1 - Fraction(1, 10**13)
    assert chance(nines, nines) == "0.9999999999999"
    assert certain(Fraction("0.12344999"), Fraction("0.12345001"), 4) == "0.12345"
    assert certain(Fraction("0.12344"), Fraction("0.12346"), 4) == "0.123"
    assert certain(Fraction(0), Fraction(11, 10**400)) == "at most 2e-399"
    assert outward(Fraction(1, 3), Fraction(2, 3)) == "0.33 to 0.67"


def test_every_public_name_exists():
    assert all(getattr(exactrel, name).__doc__ for name in exactrel.__all__)
