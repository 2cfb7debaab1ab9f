"""Distributions and vectors that come from numpy and pandas."""

import io
import warnings
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import exactrel
from exactrel import Arc, Distribution, InputError, Network, Note, Union

UP_AT_TEN = Distribution({0: "0.1", 10: "0.9"})


@pytest.mark.parametrize(
    "series",
    [
        pd.Series({10: 0.9, 0: 0.1}),
        pd.Series({10: 0.9, 0: 0.1}, dtype="float32"),
        pd.Series({"p10": 0.9, "p0": 0.1}),
        pd.Series({"10": 0.9, "0": 0.1}),
        pd.Series([0] + [10] * 9).value_counts(normalize=True),
    ],
)
def test_a_series_has_its_levels_in_its_index(series):
    assert Arc("a", 1, 2, series).capacity == UP_AT_TEN
    assert Union([series], [[10]]).components[0].capacity == UP_AT_TEN


def test_a_series_without_levels_is_a_list():
    assert Distribution(pd.Series([0.1, 0.9])) == Distribution([0.1, 0.9])
    with pytest.raises(InputError, match="up, down are not levels"):
        Distribution(pd.Series({"up": 0.9, "down": 0.1}))


def test_what_if_runs_read_the_labels():
    compiled = exactrel.compile(Network([Arc("a", 1, 2, UP_AT_TEN)]), source=1, sink=2)
    assert compiled.reliability({"a": pd.Series({10: 0.75, 0: 0.25})}) == 0.75
    frame = pd.DataFrame({10: [0.75, 0.5, 1], 0: [0.25, 0.5, 0]})
    assert compiled.reliability({"a": frame}).tolist() == [0.75, 0.5, 1]
    with pytest.raises(InputError, match="capacity 5 was impossible"):
        compiled.reliability({"a": pd.Series({5: 0.75, 0: 0.25})})


@pytest.mark.parametrize("sense", ["at-least", "at-most"])
@pytest.mark.parametrize(
    "vector",
    [
        np.array([0.1, 0.7], np.float32),
        np.array([0.1, 0.7], np.float16),
        np.array([0.1, 0.7], np.float32).tolist(),
        pd.Series([0.1, 0.7], dtype="float32"),
        [1.1 - 1, 0.1 * 7],
    ],
)
def test_binary_noise_moves_no_entry_to_another_level(vector, sense):
    levels = {0: "1/4", "0.1": "1/4", "0.7": "1/4", 1: "1/4"}
    union = Union([levels, levels], [vector], sense)
    assert union.sparse() == [{0: Fraction(1, 10), 1: Fraction(7, 10)}]


def test_an_entry_just_above_a_level_still_needs_the_next():
    union = Union([{0: "1/2", "0.1": "1/4", 1: "1/4"}], [[0.1000001]])
    assert union.sparse() == [{0: 1}]


def frame(text, **options):
    return pd.read_csv(io.StringIO(text), **options)


def quietly(read, *arguments, **options):
    with warnings.catch_warnings(action="ignore", category=Note):
        return read(*arguments, **options)


@pytest.mark.parametrize(
    ("vectors", "probabilities"),
    [
        ("y,x\n5,0\n0,5", "id,p0,p5\nx,0.1,0.9\ny,0.2,0.8\nz,,1"),
        ("y,x\n5,0\n0,5", "Name,P(X=5),state 0,notes\nx,90%,1/10,new\ny,0.8,0.2,"),
        ("x,y\n2,0\n1,1", "p0,p1,p2\n0.1,0.2,0.7\n0.5,0.5,"),
        ("a2,a1\n5,0\n0,5", "0,5\n0.1,0.9\n0.2,0.8"),
        (",y,x\n0,1,0\n1,1,1", ",0\nx,0.9\ny,0.8"),
        ("path,y,x,notes\nP1,1,0,short\nP2,1,1,", "part,reliability\nx,0.9\ny,0.8"),
        ("x1,x2\n1,0\n0,1", "name,p0\na1,0.25\na2,0.5"),
        ("y,x\n1,0\n1,1", "x,y\n0.9,0.8"),
        ("y,x\n1,0\n1,1", 'name,p\nx,"0,9"\ny,"0,8"'),
        ("x\n1", "p0,p1\n0.1,0.9"),
    ],
)
def test_frames_give_the_union_that_their_files_do(vectors, probabilities):
    expected = quietly(
        exactrel.load, io.StringIO(vectors), probabilities=io.StringIO(probabilities)
    )
    table = frame(probabilities)
    has_names = not pd.api.types.is_numeric_dtype(table.iloc[:, 0])
    for given in [table, *([frame(probabilities, index_col=0)] if has_names else [])]:
        assert quietly(Union, given, frame(vectors)) == expected
        assert quietly(exactrel.load, frame(vectors), probabilities=given) == expected


@pytest.mark.parametrize(
    "read", [Union, lambda given, vectors: exactrel.load(vectors, probabilities=given)]
)
@pytest.mark.parametrize(
    ("given", "vectors", "expected"),
    [
        (pd.Series({"x": 0.9, "y": 0.8}), {"y": [True], "x": [False]}, {"y": 0.8, "x": 0.9}),
        (pd.Series({3: 0.9, 1: 0.8}, name=4), {1: [1], 3: [0]}, {"1": 0.8, "3": 0.9}),
        (pd.Series([0.9, 0.8], dtype="float32"), [[1, 0]], {"a1": 0.9, "a2": 0.8}),
        (pd.Series({1: 0.9, 0: 0.8}), [[1, 0]], {"0": 0.8, "1": 0.9}),
        (pd.DataFrame({"p": [0.9, 0.8]}, [4, 2]), {"x": [1], "y": [0]}, {"x": 0.9, "y": 0.8}),
        (pd.DataFrame([["x", 0.1, 0.9], ["y", 0.2, 0.8]]), [[1, 0]], {"x": 0.9, "y": 0.8}),
        (0.9, {"x": [1.0], "y": [0.0]}, {"x": 0.9, "y": 0.9}),
    ],
)
def test_labels_that_only_pandas_has(read, given, vectors, expected):
    assert quietly(read, given, pd.DataFrame(vectors)) == Union(expected, [{next(iter(expected))}])


def test_a_frame_goes_with_any_other_form():
    chances = {"x": 0.9, "y": 0.8, "z": 0.5}
    vectors = frame("z,x\n1,0\n0,1")
    for given in (chances, Union(chances, []).components, pd.Series(chances)):
        assert exactrel.union(vectors, given, exact=True).exact == Fraction(19, 20)
    assert exactrel.union([{"z"}, {"x"}], pd.Series(chances), exact=True).exact == Fraction(19, 20)
    assert Union(chances, vectors.set_index("z")) == Union(chances, vectors)
    assert Union([0.5, 0.9], vectors) == Union({"z": 0.5, "x": 0.9}, [[1, 0], [0, 1]])
    assert Union(pd.Series([{10: 0.9, 0: 0.1}]), pd.Series([[10]])) == Union([UP_AT_TEN], [[10]])


@pytest.mark.parametrize(
    ("given", "vectors", "message"),
    [
        ("id,p\npump,0.9\nvalve,0.8", "pump,valv\n1,0", "unknown component 'valv'.*mean 'valve'"),
        ("id,p\nx,0.9\ny,0.8", "u,v\n1,0", "unknown component 'u'"),
        ("p0,p1\n0.1,0.9", "x,y\n1,0", "2 columns, but the probabilities have 1 row"),
        ("p\n0.9\n0.8", "x,y,z\n1,0,1", "3 columns, but the probabilities have 2 rows"),
        ("from,to,availability\na,b,0.9", "x\n1", r"load\(frame\)\.components"),
        ("from,to,p0,p1\n1,2,0.1,0.9", "x\n1", r"load\(frame\)\.components"),
        ("id,p\nx,0.9\nx,0.8", "x\n1", "duplicate id 'x'"),
        ("id,p\nx,0.9\ny,", "x\n1", "of probabilities: row 1, .*the cell is empty"),
        ("p0,p1\n0.1,0.8", "x\n1", "row 0: the probabilities sum to 0.9"),
        ("p\n0.9\n0.8", "x,y\n1,0\n1,", "of vectors: row 1, column 'y': the cell is empty"),
        ("p\n0.9\n0.8", "x,y\n1,0\na1,1", "row 1, column 'x': .* not a number"),
        ("p\n0.9\n0.8", "x,y\na1,a2", "sets=True"),
        (0.9, "x,y\n1,2", "only a matrix of 0s and 1s"),
    ],
)
def test_frames_that_are_refused(given, vectors, message):
    with pytest.raises(InputError, match=message):
        Union(frame(given) if isinstance(given, str) else given, frame(vectors))


def test_an_index_from_zero_names_the_components_of_sets():
    chances = pd.Series([0.9, 0.8, 0.5])
    expected = Union({0: 0.9, 1: 0.8, 2: 0.5}, [{1, 2}])
    assert quietly(exactrel.load, io.StringIO("1 2"), sets=True, probabilities=chances) == expected
    assert Union(chances, [{1, 2}]) == expected


@pytest.mark.parametrize(
    "chances",
    [
        pd.Series([[0.1, 0.9], [0.2, 0.8]]),
        pd.DataFrame([[0.9, 0.8]]),
        pd.Series(["0,9", "0,8"]),
    ],
)
def test_union_and_load_read_probabilities_alike(chances):
    vectors = pd.DataFrame([[1, 1]])
    assert exactrel.union(vectors, chances).reliability == 0.72
    assert exactrel.union(exactrel.load(vectors, probabilities=chances)).reliability == 0.72


def test_a_direction_is_no_text():
    with pytest.raises(InputError, match="directed is 'no'"):
        Arc("a", 1, 2, [0.1, 0.9], directed="no")


def test_a_vector_that_became_the_headings_is_refused():
    with pytest.raises(InputError, match="header=None"):
        Union(0.9, frame("1,1,0\n0,1,1"))


@pytest.mark.parametrize("sense", ["at-least", "at-most"])
@pytest.mark.parametrize("ids", [("id", "name"), ("2", "1"), (" x", "Unnamed: 0")])
@pytest.mark.parametrize("vectors", [[], [{0: 2}, {0: "1/3", 1: 2}]])
def test_to_pandas_is_read_back(sense, ids, vectors):
    levels = {"1/3": "1/4", 2: "1/4", 3: "1/2"}
    named = [{ids[place]: level for place, level in vector.items()} for vector in vectors]
    union = Union(dict.fromkeys(ids, levels), named, sense)
    assert union.to_pandas().columns.tolist() == list(ids)
    assert Union(union.components, union.to_pandas(), sense) == union
