"""Weighted DNF files, and gzipped files of any format."""

from __future__ import annotations

import gzip

import pytest
from file_helpers import imported, notes, read, read_noting, saved
from file_samples import DNF, WIDE

import exactrel
from exactrel import InputError, Union
from exactrel.formats import files
from exactrel.model.union import sparse_form

ROWS = [[1, 1, 0], [1, 0, 1]]
CLEAN = Union({"1": ["0.1", "0.9"], "2": ["0.2", "0.8"], "3": ["2/3", "1/3"]}, ROWS)
BARE = "p dnf 3 2\n1 2 0\n1 3 0\n"


@pytest.mark.parametrize(
    "text",
    [
        DNF,
        "p dnf 3 2\nw 3 1/3\nw 1 9e-1 0\n2 1 2 0 3\nc between\n\n1\n0\nw 2 0.8",
        "c a long comment\n" * 2000 + DNF.replace("\n", " \r\n\t"),
        gzip.compress(DNF.encode(), mtime=0),
    ],
    ids=["plain", "in any order", "padded", "gzipped"],
)
def test_ways_to_write_it(text):
    union, told = read_noting(text)
    assert union == CLEAN and not told
    assert sparse_form(union).vectors.components.tolist() == [0, 1, 0, 2]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1 3 0", "1 -3 0", "line 7: the literal -3 is negative"),
        ("1 3 0", "1 4 0", "line 7: there is no variable 4"),
        ("1 3 0", "1 x 0", "line 7: 'x' is not a variable's number"),
        ("1 3 0", "1 3", "line 7: the last set does not end in 0"),
        ("1 3 0", "", "it has 1 set, but the header declares 2; check that the file is whole"),
        ("1 3 0", "1 0 3 0", "it has 3 sets"),
        ("1 3 0", "1 3 0\np dnf 1 1", "line 8: a second header"),
        ("w 2 0.8", "", "these variables have no weight: 2"),
        ("w 2 0.8", "w 1 0.8", "line 4: variable 1 has a weight already"),
        ("w 2 0.8", "w 2 8", "line 4: the weight is 8"),
        ("w 2 0.8", "w -2 0.2", "line 4: the literal -2 is negative"),
        ("w 2 0.8", "w 0 0.2", "line 4: there is no variable 0"),
        ("w 2 0.8", "w 2", "line 4: write a weight as"),
        ("p dnf 3 2", "p dnf 3", "line 2: write the header as"),
        ("p dnf 3 2", "p dnf 999999999 2", "200,000"),
        ("p dnf", "p cnf", "line 2: this is a CNF file"),
    ],
)
def test_refusals(old, new, message):
    with pytest.raises(InputError, match=f"input: .*{message}"):
        read(DNF.replace(old, new))


def test_an_empty_set_always_holds():
    union, told = read_noting(DNF.replace("1 3 0", "0"))
    assert exactrel.union(union).reliability == 1
    assert "line 7 ends an empty set" in told


def test_probabilities_stand_in_for_missing_weights():
    assert read(BARE, probabilities=0.5) == Union(dict.fromkeys("123", (0.5, 0.5)), ROWS)
    with saved("3,1/3\n1,0.9\n2,0.8\n") as table:
        assert read(BARE, probabilities=table) == CLEAN
    with pytest.raises(InputError, match=r"no weight: 1, 2, 3; .* or give probabilities"):
        read(BARE)
    with pytest.raises(InputError, match="all its own weights; leave out probabilities"):
        read(DNF, probabilities=0.5)
    assert read(DNF.replace("w 2 0.8", ""), probabilities=0.8) == CLEAN


def test_it_is_no_topology():
    with pytest.raises(InputError, match="holds no network"):
        imported(DNF)


def test_saving(tmp_path):
    exactrel.save(CLEAN, tmp_path / "u.dnf")
    assert (tmp_path / "u.dnf").read_text() == (
        DNF.split("\n", 1)[1].replace("0.9", "9/10").replace("0.8", "4/5")
    )
    with notes() as told:
        exactrel.save(Union({"a\nb": {0: 0.25, 5: 0.75}}, [[5]]), tmp_path / "u.dnf")
    assert "names are kept only as comments" in told[0]
    assert exactrel.load(tmp_path / "u.dnf") == Union({"1": [0.25, 0.75]}, [[1]])


@pytest.mark.parametrize(
    "problem",
    [
        Union([[0.5, 0.25, 0.25]], [[1]]),
        Union([[0.5, 0.5]], [[0]], "at-most"),
        exactrel.load("example:bridge"),
    ],
)
def test_what_it_cannot_hold_is_refused(problem, tmp_path):
    with pytest.raises(InputError, match=r"u.dnf: a DNF file .* end the name in .json"):
        exactrel.save(problem, tmp_path / "u.dnf")


def test_the_command_line_writes_only_sets_to_it(cli, tmp_path):
    assert cli("vectors", "example:bridge", "-o", tmp_path / "u.dnf")[0] == 0
    assert "0.97848" in cli("union", tmp_path / "u.dnf")[1]
    assert cli("terms", "example:bridge", "-o", tmp_path / "terms.dnf")[0] == 2


def test_gzip(monkeypatch):
    packed = gzip.compress(WIDE.encode())
    assert read(packed) == read(WIDE)
    with pytest.raises(InputError, match="damaged or cut short"):
        read(packed[:-10])
    monkeypatch.setattr(files, "FILE_BYTES", files.FILE_BYTES._replace(most=1000))
    with pytest.raises(InputError, match="more than 1,000 bytes"):
        read(gzip.compress(b" " * 2000))
