"""A union from a matrix of vectors and a matrix of probabilities."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

import numpy as np
import pytest
from file_helpers import Content, chances, read, read_noting, saved, workbook, xlsx

import exactrel
from exactrel import InputError, Union
from exactrel.formats.vector_text import vectors_csv
from exactrel.text.csv_cells import csv_text

VECTORS = "2 0 1\n0 1 1\n"
PROBABILITIES = "0.1 0.2 0.7\n0.5 0.5\n0.25 0.75\n"
CLEAN = Union([["0.1", "0.2", "0.7"], ["0.5", "0.5"], ["0.25", "0.75"]], [[2, 0, 1], [0, 1, 1]])


def union_noting(vectors: Content, probabilities: Content, **options: Any) -> tuple[Union, str]:
    with saved(probabilities, "chances") as path:
        return read_noting(vectors, probabilities=path, **options)


@pytest.mark.parametrize(
    "vectors",
    [
        VECTORS,
        "2,0,1\r\n0,1,1",
        "2, 0, 1\n0, 1, 1",
        "2;0;1\n0;1;1",
        "2\t0\t1\n0\t1\t1",
        "% the d-MPs\nX = [2 0 1; 0 1 ...\n 1];",
        "X =\n\n     2     0     1\n     0     1     1\n",
        "Columns 1 through 2\n\n 2 0\n 0 1\n\nColumn 3\n\n 1\n 1",
        "array([[2, 0, 1],\n       [0, 1, 1]])",
        "[[2. 0. 1.]\n [0. 1. 1.]]",
        "2.000e+00 0.000e+00 1.000e+00\n0.000e+00 1.000e+00 1.000e+00",
        "X1 = (2, 0, 1)\nX2 = (0, 1, 1)",
        "vectors = [(2, 0, 1), (0, 1, 1)]",
        "{(2,0,1),\n (0,1,1)}",
        "[\n  [\n    2,\n    0,\n    1\n  ],\n  [0, 1, 1]\n]",
        "np.array([[2, 0,\n  1], [0, 1, 1]], dtype=np.int64)",
        "[(np.int64(2), np.int64(0), np.int64(1)), (0, 1, 1)]",
        "X = [2 0 1   % the first\n     0 1 1];",
        "1) 2 0 1\n2) 0 1 1",
        "1) (2, 0, 1)\n2) (0, 1, 1).",
        "X1 = (2, 0, 1), X2 = (0, 1, 1)",
        "2. 0. 1.\n0. 1. 1.",
        "The d-MPs of 2024\n\na1,a2,a3\n2,0,1\n0,1,1\nTotal,,\n",
        "a1 a2 a3\n1 2 0 1\n2 0 1 1",
        "a1,a2,a3\n2,0,1\n0,1,1",
        "a1,a2,a3,notes\n2,0,1,shortest\n0,1,1,",
        ",a1,a2,a3\n0,2,0,1\n1,0,1,1",
        xlsx(workbook(Vectors=[[2, 0, 1], [0, 1, 1]])),
    ],
    ids=lambda content: "xlsx" if isinstance(content, bytes) else None,
)
def test_spellings_of_the_vectors(vectors: Content) -> None:
    assert union_noting(vectors, PROBABILITIES)[0] == CLEAN


@pytest.mark.parametrize(
    "probabilities",
    [
        "0.1,0.2,0.7\n0.5,0.5,0\n0.25,0.75,0",
        "0,1 0,2 0,7\n0,5 0,5\n0,25 0,75",
        "0,1;0,2;0,7\n0,5;0,5;\n0,25;0,75;",
        "P = {[.1 .2 .7], [1/2 1/2], [.25 .75]};",
        "1.000000000000000056e-01 2.000000000000000111e-01 7.0e-01\n.5 .5\n.25 .75",
        "sep=;\nid;p0;p1;p2\n;(%);(%);(%)\na1;10;20;70\na2;50;50\na3;25;75\nTotal;85;145;70",
        "id,Probability,,\n,0,1,2\na1,0.1,0.2,0.7\na2,0.5,0.5\na3,0.25,0.75",
        "0,1,2\n0.1,0.2,0.7\n0.5,0.5,\n0.25,0.75,",
        "arc,p0,p1,p2\na1,10%,20%,70%\na2,50%,50%,\na3,25%,75%,",
        "from,to,p0,p1,p2\nA,B,0.1,0.2,0.7\nB,C,0.5,0.5,\nA,C,0.25,0.75,",
    ],
)
def test_spellings_of_the_probabilities(probabilities: str) -> None:
    assert union_noting(VECTORS, probabilities)[0] == CLEAN


def test_named_columns_are_matched_to_named_rows() -> None:
    union, _ = union_noting("y,x\n5,0", "id,0,5\nx,0.1,0.9\ny,0.2,0.8", sense="at-most")
    assert [(c.id, chances(c)[Fraction(5)]) for c in union.components] == [
        ("y", Fraction(4, 5)),
        ("x", Fraction(9, 10)),
    ]
    assert (union.sense, union.vectors.tolist()) == ("at-most", [[5, 0]])


def test_a_first_row_that_may_number_the_columns_needs_a_choice() -> None:
    chances = "0.1 0.2 0.7\n" * 3
    with pytest.raises(InputError, match=r"skip_rows=0.*skip_rows=1"):
        union_noting("0,1,2\n2,0,1", chances)
    sizes = [len(union_noting("0,1,2\n2,0,1", chances, skip_rows=n)[0]) for n in (0, 1)]
    assert sizes == [2, 1]
    assert len(union_noting("0,1,2\n1,0,1", "0.9\n" * 3)[0]) == 1  # There is no level 2.


@pytest.mark.parametrize(
    ("vectors", "probabilities", "message"),
    [
        ("2 0 1\n0 1", PROBABILITIES, "input: row 2 has 2 columns.*3 rows"),
        ("2 x 1\n0 1 1", PROBABILITIES, "input: row 1, column 2"),
        ("#DIV/0!,0,1\n0,1,1", PROBABILITIES, "input: row 1, column 1"),
        ("[2 0 1; 0 1", PROBABILITIES, "brackets"),
        ("[[2 ... 1]\n [0 ... 1]]", PROBABILITIES, "omits entries"),
        ("X = [1 0 1]\nY = [0 1 1]", PROBABILITIES, "several matrices"),
        (VECTORS, PROBABILITIES.replace("0.75", "0.7"), "chances: row 3.*sum to 0.95"),
    ],
)
def test_errors(vectors: str, probabilities: str, message: str) -> None:
    with pytest.raises(InputError, match=message):
        union_noting(vectors, probabilities)


def test_numpy_arrays_lose_their_noise() -> None:
    rows = [[1 - 0.9, 0.2, 0.7], [0.5, 0.5, 1 - 0.9 - 0.1], [0.25, 0.75, 0]]
    assert Union(np.array(rows), np.array([[2.0, 0, 1], [0, 1, 1]])) == CLEAN


@pytest.mark.parametrize("ids", [("x", "y"), ("1", "2"), ("=A1", "@b"), ("#1", "Perth, WA")])
def test_written_vectors_are_read_back(ids: tuple[str, str]) -> None:
    union = Union(dict.fromkeys(ids, ("0.5", "0.5")), [[1, 0], [0, 1]])
    assert union_noting(vectors_csv(union), "0.5 0.5\n0.5 0.5")[0] == union


def test_written_text_is_never_a_formula() -> None:
    assert csv_text([["=A1", "+x", "-x", "@x", -1, None]]) == "'=A1,'+x,'-x,'@x,-1,\n"


@pytest.mark.parametrize(
    "column",
    [
        "0.8\n0.8\n0.8\n",
        "reliability\n0,8\n0,8\n0,8\n",
        "name,p\npump,80%\npipe,0.8\nvalve,4/5\n",
        ",0\n0,0.8\n1,0.8\n2,0.8\n",
        "p0\n0.2\n0.2\n0.2\n",
        "reliability,notes\n0.8,new\n0.8,\n0.8,old\n",
        "p = [0.8 0.8 0.8];",
        "a,b,c\n0.8,0.8,0.8\n",
    ],
)
def test_a_single_column_gives_the_chance_of_level_one(column, tmp_path):
    (tmp_path / "p.txt").write_text(column)
    two_of_three = read("1 1 0\n1 0 1\n0 1 1\n", probabilities=tmp_path / "p.txt")
    # 3 * 0.8^2 * 0.2 + 0.8^3
    assert exactrel.union(two_of_three, exact=True).exact == Fraction(112, 125)
