"""Every pair of nodes, and the file that such a batch resumes from."""

from __future__ import annotations

import csv
import io
import json
from fractions import Fraction
from pathlib import Path
from typing import Any

import pytest
from batch_helpers import crashes, raises

import exactrel
from exactrel import Arc, InputError, Network, Note

pytestmark = pytest.mark.filterwarnings("ignore::exactrel.Note")
GRID = exactrel.load("example:smart-grid")


def chain(directed: bool = False, middle: str = "b") -> Network:
    first = Arc(1, "a", middle, ["0.1", "0.9"], directed=directed)
    return Network([first, Arc(2, middle, "c", ["0.2", "0.8"])])


def listing(network: Network, **query: Any) -> list[tuple[str, str, str]]:
    found = exactrel.pairs(network, exact=True, **query)
    return [(p.question.source, p.question.sink, str(p.fraction)) for p in found]


def stopped_after(count: int, file: Path, **query: Any) -> None:
    def interrupt(done: int, total: int) -> None:
        if done == count:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        exactrel.pairs(GRID, resume=file, on_row=interrupt, **query)


def resumed(file: Path, **query: Any) -> list[int]:
    """Which rows, by count, had to be computed. The values must be those of a fresh run."""
    counts: list[int] = []
    found = exactrel.pairs(GRID, resume=file, on_row=lambda done, _: counts.append(done), **query)
    assert str(found) == str(exactrel.pairs(GRID, **query))
    return counts


def test_two_way_arcs_give_unordered_pairs_worst_first() -> None:
    assert listing(chain()) == [("a", "c", "18/25"), ("b", "c", "4/5"), ("a", "b", "9/10")]


def test_a_one_way_arc_gives_ordered_pairs() -> None:
    assert listing(chain(directed=True))[:3] == [
        ("b", "a", "0"),
        ("c", "a", "0"),
        ("a", "c", "18/25"),
    ]
    assert len(listing(chain(directed=True))) == 6


def test_to_fixes_the_sink_and_the_files_limits_hold() -> None:
    assert listing(chain(), to="b", jobs=2) == [("c", "b", "4/5"), ("a", "b", "9/10")]
    assert ("1", "5", "17/25") in listing(GRID, to=5)
    assert ("5", "1", "17/25") in listing(GRID, to=1)
    assert ("1", "5", "17/25") not in listing(GRID, to=5, time="inf")


def test_names_stay_text_in_every_output() -> None:
    found = exactrel.pairs(chain(middle="=1+1\x1b"), to="c")
    assert "\x1b" not in str(found)
    assert [row["source"] for row in csv.DictReader(io.StringIO(found.to_csv()))][1] == "'=1+1\x1b"
    assert json.loads(json.dumps(found.to_dict()))["points"][0]["reliability"] == 0.72


@pytest.mark.parametrize(
    ("network", "query", "message"),
    [
        (chain(), {"to": "C"}, "did you mean 'c'"),
        (chain(), {"sink": "c"}, "use to="),
        (chain(), {"demand": 0}, "more than 0"),
        (Network(chain().arcs, paths=[[1, 2]]), {}, "one pair only"),
        (exactrel.generate_union(2), {}, "not a network"),
    ],
)
def test_bad_questions_are_refused(network: Network, query: dict[str, Any], message: str) -> None:
    with pytest.raises(InputError, match=message):
        exactrel.pairs(network, **query)


@pytest.mark.parametrize(("method", "jobs"), [(raises, 1), (crashes, 2)])
def test_a_failing_plug_in_gives_skipped_rows(method: Any, jobs: int) -> None:
    found = exactrel.pairs(chain(), method=method, jobs=jobs)
    assert [(point.status, point.question.source) for point in found] == [
        ("skipped", source) for source in "aab"
    ]


def test_rows_are_saved_as_they_finish_and_reused(tmp_path: Path) -> None:
    stopped_after(4, file := tmp_path / "rows.csv", exact=True)
    assert len(file.read_text().splitlines()) == 1 + 4
    assert resumed(file, exact=True) == [5, 6, 7, 8, 9, 10]
    assert resumed(file, exact=True) == []
    saved = [Fraction(row["exact"]) for row in csv.DictReader(file.read_text().splitlines())]
    assert saved == sorted(saved) and len(saved) == 10


def test_a_saved_result_loses_nothing(tmp_path: Path) -> None:
    nines = Network([Arc(n, "a", "b", ["1e-12", "0.999999999999"]) for n in range(3)])
    first, again = (exactrel.pairs(nines, resume=tmp_path / "rows.csv") for _ in range(2))
    assert again == first
    assert again.points[0].unreliability == pytest.approx(1e-36, rel=1e-9, abs=0)


def test_a_half_written_row_is_computed_again(tmp_path: Path) -> None:
    stopped_after(9, file := tmp_path / "rows.csv")
    file.write_bytes(file.read_bytes()[:-30])
    with pytest.warns(Note, match="1 damaged row"):
        assert resumed(file) == [9, 10]


def test_a_file_saved_by_a_spreadsheet_still_resumes(tmp_path: Path) -> None:
    stopped_after(9, file := tmp_path / "rows.csv")
    german = file.read_text().replace(",", ";").replace(".", ",").replace("\n", "\r\n")
    file.write_bytes(german.encode("utf-16"))
    assert resumed(file) == [10]


@pytest.mark.parametrize(
    ("network", "query", "message"),
    [
        (GRID, {"time": 9}, "the time was 8, and is now 9"),
        (GRID, {"budget": "inf"}, "the budget was 50, and is now not set"),
        (GRID, {"method": "bdd"}, "the method was auto"),
        (GRID, {"exact": True}, "exact option was off"),
        (chain(), {"demand": 10, "time": 8, "budget": 50}, "the network was"),
    ],
)
def test_other_settings_never_mix(
    network: Network, query: dict[str, Any], message: str, tmp_path: Path
) -> None:
    stopped_after(2, file := tmp_path / "rows.csv")
    before = file.read_bytes()
    with pytest.raises(InputError, match=message):
        exactrel.pairs(network, resume=file, **query)
    assert file.read_bytes() == before


def test_another_file_is_never_overwritten(tmp_path: Path) -> None:
    (file := tmp_path / "mine.csv").write_text("checkpoint,note\n1,2\n")
    with pytest.raises(InputError, match=r"mine\.csv: it exists, and holds no batch"):
        exactrel.pairs(GRID, resume=file)
    assert file.read_text() == "checkpoint,note\n1,2\n"
