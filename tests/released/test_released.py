"""Programs written against a release keep working, and the files that it wrote keep opening."""

import csv
import json
import shlex
import shutil
import tomllib
from fractions import Fraction
from pathlib import Path

import pytest
from manual import ROOT
from surface import BATCHES, JSON_COMMANDS, WRITERS, flags, key_paths, signatures

import exactrel
from exactrel.batches.rows import Row
from exactrel.engine.run import Run
from exactrel.model.answer import Answer

RELEASES = sorted(file.parent for file in Path(__file__).parent.glob("*/surface.json"))


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def promised(request, tmp_path, monkeypatch):
    """A release's surface, with a copy of its files in the current folder."""
    shutil.copytree(request.param, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return json.loads(Path("surface.json").read_text()) | {"version": request.param.name}


def test_names_and_signatures(promised):
    today = signatures()
    for name, parameters in promised["signatures"].items():
        # A default may become None, which tells "not given" apart, and still means the same.
        unsaid = {key: own.partition("=")[0] + "= None" for key, own in parameters.items()}
        assert all(today[name][k] in (own, unsaid[k]) for k, own in parameters.items()), name
        added = today[name].keys() - parameters.keys()
        assert all(today[name][new] == "keyword" or "=" in today[name][new] for new in added), name


def test_flags(promised):
    today = flags()
    for command, own in promised["flags"].items():
        assert set(own) <= set(today[command]), command


@pytest.mark.parametrize("line", JSON_COMMANDS)
def test_json_keys(promised, cli, line):
    code, out, _ = cli(*shlex.split(line), "--json")
    assert code == 0
    assert set(promised["keys"].get(line, ())) <= key_paths(json.loads(out))


def test_problem_files_open_whole(promised):
    for file in ("network.json", "drawn.json", "union.json"):
        assert json.loads(exactrel.dumps(exactrel.load(file))) == json.loads(Path(file).read_text())
    network = exactrel.load("network.json")
    assert exactrel.reliability(network, exact=True).fraction == Fraction(17, 25)
    matrix = exactrel.load("vectors.csv", probabilities="network.json")
    assert matrix == exactrel.load("union.json")


@pytest.mark.parametrize("file", BATCHES)
def test_a_batch_resumes_and_keeps_its_rows(promised, cli, kernel, file):
    def cells():
        rows = csv.DictReader(Path(file).read_text().splitlines())
        return [row | {"checkpoint": None} for row in rows]

    whole = cells()
    lines = Path(file).read_text().splitlines(keepends=True)
    Path(file).write_text("".join(lines[:-1]))
    code, _, err = cli(*shlex.split(WRITERS[file]), "-o", file)
    assert code == 0 and f"holds {len(whole) - 1} of the {len(whole)} rows" in err
    # A row that was computed again would have another time.
    assert all(row in cells() for row in whole[:-1])
    assert len(cells()) == len(whole)


def test_a_resumed_row_keeps_the_version_that_computed_it(promised, cli, kernel):
    for _ in range(2):
        _, _, err = cli(*shlex.split(WRITERS["pairs.csv"]), "-o", "pairs.csv")
        assert ("holds rows from exactrel" in err) == (promised["version"] != exactrel.__version__)


def test_the_package_and_its_metadata_agree_on_the_version():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert exactrel.__version__ == project["version"]
    assert f"\nversion: {exactrel.__version__}\n" in (ROOT / "CITATION.cff").read_text()


def test_a_seed_still_gives_the_same_network(promised, cli):
    _, out, _ = cli(*shlex.split(WRITERS["drawn.json"]))
    assert json.loads(out) == json.loads(Path("drawn.json").read_text())


def test_rows_of_split_flow_from_repeated_vectors_are_computed_again(tmp_path, monkeypatch):
    network = exactrel.load("example:bridge")
    asked = {"to": 3, "split": True, "method": "bdd", "resume": tmp_path / "p.csv"}
    with monkeypatch.context() as patch:
        patch.setattr(Row.__new__, "__defaults__", ("0.2.0", ()))
        patch.setattr(Run, "evaluate", lambda *_: Answer.exactly(Fraction(1, 2)))
        assert {point.reliability for point in exactrel.pairs(network, **asked)} == {0.5}
    with pytest.warns(exactrel.Note, match="3 rows of split flow from 0.2.0"):
        assert exactrel.pairs(network, **asked).points[0].reliability == 0.97848
