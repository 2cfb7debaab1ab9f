"""exactrel import, and the options for reading, through the command line."""

from __future__ import annotations

import io
import json
import re
import shlex
from pathlib import Path

import pytest
from exactrel_cli.main import main
from file_samples import GML

Capture = pytest.CaptureFixture[str]


@pytest.fixture(autouse=True)
def in_folder_with_gml(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)
    Path("my net.gml").write_text(GML)


def exit_code(command: str) -> object:
    with pytest.raises(SystemExit) as stop:
        main(shlex.split(command))
    return stop.value.code


def test_the_network_goes_to_output_and_the_summary_to_errors(capsys: Capture) -> None:
    assert exit_code("import 'my net.gml' --availability 99% --source Ayr -T 5") == 0
    output, errors = capsys.readouterr()
    document = json.loads(output)
    assert (document["source"], document["time"]) == ("Ayr", 5)
    assert document["arcs"][0]["capacity"] == {"0": "0.01", "10": "0.99"}
    assert "imported 3 nodes and 3 links" in errors


def test_the_suggested_command_works(capsys: Capture) -> None:
    assert exit_code("reliability 'my net.gml'") == 2
    assert exit_code(re.findall(r"exactrel (import .*)", capsys.readouterr().err)[0]) == 0
    assert len(json.loads(Path("network.json").read_text())["arcs"]) == 3


def test_a_table_on_standard_input(capsys: Capture, monkeypatch: pytest.MonkeyPatch) -> None:
    table = "from;to;availability;Tariff\nŁódź;B;1;1,250".encode("cp1250")
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(table)))
    assert exit_code("import - --encoding cp1250 --decimal comma --column cost=Tariff") == 0
    (arc,) = json.loads(capsys.readouterr().out)["arcs"]
    assert (arc["from"], arc["cost"]) == ("Łódź", 1.25)


def test_names_cannot_drive_the_terminal(capsys: Capture) -> None:
    Path("odd.gml").write_text(GML.replace("  edge", 'node [ id 5 label "\x1b[2J[b]" ] edge', 1))
    assert exit_code("import odd.gml --availability 1") == 0
    output, errors = capsys.readouterr()
    assert "\\x1b[2J[b]" in errors
    assert "\x1b" not in output + errors


@pytest.mark.parametrize("options", ["", "--availability 1 --column cost", "--availability 2"])
def test_bad_input_writes_nothing(options: str, capsys: Capture) -> None:
    assert exit_code(f"import 'my net.gml' {options} -o out.json") == 2
    assert capsys.readouterr().err.startswith("error: ")
    assert not Path("out.json").exists()
