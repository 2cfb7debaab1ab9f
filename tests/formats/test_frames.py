"""DataFrames and open files, in place of paths."""

from __future__ import annotations

import gzip
import io
import subprocess
import sys
import tempfile
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from file_helpers import chances, each, ends, notes, read, read_noting, saved, workbook, xlsx

from exactrel import Arc, InputError, Network, Union, load
from exactrel.formats import files, import_topology, load_network, load_union
from exactrel.tables.limits import FILE_BYTES

LINKS = "from,to,availability\nZürich,Bern,0.9\nBern,Genève,0.8\n"
LINKED = Network(
    [Arc("a1", "Zürich", "Bern", ["0.1", "0.9"]), Arc("a2", "Bern", "Genève", ["0.2", "0.8"])]
)
BOOK = xlsx(workbook(Links=[line.split(",") for line in LINKS.split()]))
RISKY = "from,to,availability,risks\na,b,0.9,storm; 7\nb,c,0.8,7\n"


def frame(text, **options):
    return pd.read_csv(io.StringIO(text), **options)


def links(**columns):
    return pd.DataFrame({"from": ["a", "b"], "to": ["b", "c"], "availability": 0.9} | columns)


def quietly(file, **options):
    with notes():
        return load(file, **options)


@pytest.mark.parametrize(
    "convert", [pd.DataFrame.copy, pd.DataFrame.convert_dtypes, lambda f: f.astype("category")]
)
@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Source,Target,Uptime (%),Bandwidth,colour\na,b,99.5,10,red\nb,c,90,,blue", {}),
        ("id,from,to,cost,p0,p1,p2.5\nx,1,2,2,0.1,0.2,0.7\ny,2,3,,0.05,0.95,", {"directed": True}),
        ("arc,from,to,capacity,probability\n7,1,2,2,0.7\n,,,0,0.3\n8,2,3,1,0.9\n,,,0,0.1", {}),
        ("A,B,p0,p1\na,b,0.33,0.66", {"columns": {"from": "A", "to": "B"}, "normalize": True}),
        ("from,to,availability,directed\na,b,0.9,True\nb,c,0.9,False\nc,d,0.9,", {}),
        ("from,to,probability,\n,,0,5\na,b,0.1,0.9", {}),
    ],
    ids=["up or down", "wide", "long", "options", "booleans", "two rows of headings"],
)
def test_a_frame_is_read_as_its_file_is(text, options, convert):
    expected, told_of_file = read_noting(text, **options)
    given = convert(frame(text))
    before = given.copy()
    with notes() as told:
        assert load(given, **options) == expected
    assert len(told) == len(told_of_file.splitlines())
    pd.testing.assert_frame_equal(given, before)


@pytest.mark.parametrize("dtype", ["float32", "Float32", "float64", object])
def test_numeric_cells_are_numbers_whatever_mark_the_text_has(dtype):
    given = links(availability=["0,9", "0,8"], cost=pd.Series([1.125, 0.1], dtype=dtype))
    assert each(load(given), "cost") == [Fraction(9, 8), Fraction(1, 10)]


@pytest.mark.parametrize("gap", [np.nan, None, pd.NA, " "])
def test_missing_values_are_empty_cells(gap):
    network = load(links(cost=pd.Series([2, gap], dtype=object)))
    with pytest.raises(InputError, match="row 1, column 'cost' is empty"):
        network.ask(source="a", sink="c", budget=5)


def test_whole_floats_are_whole_names():
    network = load(links(**{"id": [7.0, np.nan], "from": [1.0, 2.0], "to": [2, "x"]}))
    assert (each(network, "id"), ends(network)) == (["7", "a2"], [("1", "2"), ("2", "x")])


def test_a_pivot_table_has_its_ends_in_the_index_and_its_levels_as_numbers():
    long = frame("from,to,level,p\na,b,0,0.25\na,b,5,0.75")
    for values in ("p", ["p"]):
        (arc,) = load(long.pivot(index=["from", "to"], columns="level", values=values)).arcs
        assert (arc.start, arc.end, chances(arc)) == ("a", "b", {0: 0.25, 5: 0.75})


@pytest.mark.parametrize(
    ("given", "ids"),
    [
        (links().set_axis(["x", "y"]), ["x", "y"]),
        (links().set_axis([5, 3]), ["a1", "a2"]),
        (links(link=[5, 3]).set_index("link"), ["5", "3"]),
        (links(id=["x", "y"]).set_index("id", drop=False), ["x", "y"]),
        (links(id=["x", "y"]).set_axis(["first", "second"]), ["x", "y"]),
    ],
)
def test_the_index(given, ids):
    assert each(load(given), "id") == ids


def test_names_survive():
    names = ["a\tb", 'the "hub", north\nside']
    assert ends(load(links(to=names))) == [("a", names[0]), ("b", names[1])]
    assert [
        c.id for c in load(pd.DataFrame([names]), sets=True, probabilities=1).components
    ] == names


@pytest.mark.parametrize(
    ("given", "options", "message"),
    [
        (links(cost=[1, "x"]), {}, "^the DataFrame: row 1, column 'cost': 'x' is not a number"),
        (links(cost=[1, np.inf]).set_axis([9, 4]), {}, "row 4, column 'cost'"),
        (links(cost=[1, "x"]).set_axis(["n", "s"]), {}, "row 's', column 'cost'"),
        (links(cost=[1, "x"]).set_axis([0, 0]), {}, r"row iloc\[1\], column 'cost'"),
        (links()[["from", "to"]], {}, r"row of headings: (.|\n)*import_topology\(\.\.\., avail"),
        (links()[:0], {}, "no arcs follow"),
        (pd.DataFrame(), {}, "headings 'from' and 'to'"),
        (frame("x,y\n1,0\n1,"), {"probabilities": frame("p\n1\n1")}, "row 1, column 'y': .*empty"),
        (frame("x\n1"), {"probabilities": frame("p0,p1\n0,?")}, "probabilities: row 0.*'p1'"),
        (frame("x,y\na,b"), {"probabilities": 0.9}, "sets=True"),
        (frame("x\na\nb"), {"probabilities": pd.Series({"a": 1}), "sets": True}, "row 1: unknown"),
        (frame(RISKY), {"risks": pd.Series({"storm": 2})}, "the Series of risks: row 'storm'"),
    ],
)
def test_errors_name_the_place(given, options, message):
    with pytest.raises(InputError, match=message):
        quietly(given, **options)


@pytest.mark.parametrize(
    "risks",
    [
        lambda: pd.Series({"storm": 0.25, 7: 0.5}),
        lambda: pd.Series({"storm": 0.75, 7: 0.5}, name="availability"),
        lambda: pd.DataFrame([["storm", 0.25], [7, 0.5]]),
        lambda: frame("probability,risk\n0.25,storm\n0.5,7"),
        lambda: io.StringIO("storm,0.25\n7,0.5"),
    ],
)
def test_risks(risks):
    for arcs in (frame(RISKY), links(risks=[["storm", 7], 7.0])):
        found = [(r.id, r.probability, r.arcs) for r in load(arcs, risks=risks()).risks]
        assert found == [("storm", 0.25, ("a1",)), ("7", 0.5, ("a1", "a2"))]


@pytest.mark.parametrize(
    "probabilities",
    [
        pd.Series({"a": 0.9, "b": 0.8, "c": 0.5}),
        frame("cost,name,probability\n3,a,0.9\n4,b,0.8\n5,c,0.5"),
        frame("id,0,1\na,0.1,0.9\nb,0.2,0.8\nc,0.5,0.5"),
    ],
)
def test_sets(probabilities):
    expected = Union({"a": "0.9", "b": "0.8", "c": "0.5"}, [[1, 1, 0], [0, 0, 1]])
    padded = pd.DataFrame([["a", "b"], ["c", None]])
    for sets in (padded, pd.Series([{"a", "b"}, ["c"]]), io.StringIO("a b\nc")):
        assert load(sets, sets=True, probabilities=probabilities) == expected


def test_a_table_of_arcs_gives_the_probabilities():
    union = load(frame("a2\n1"), probabilities=frame(LINKS))
    assert union == Union({"a2": "0.8"}, [[1]])


def test_a_frame_of_links_is_imported():
    given = pd.DataFrame({"A": [1, 2], "B": [2, 3], "speed": [1.125, 4]})
    figures = {"availability": 0.5, "capacity": "speed"}
    with notes():
        network = import_topology(given, columns={"from": "A", "to": "B"}, **figures)
    assert ends(network) == [("1", "2"), ("2", "3")]
    assert chances(network.arcs[0]) == {0: 0.5, 1.125: 0.5}
    matrix = pd.DataFrame([[0, 1], [1, 0]], ["source", "sink"], ["source", "sink"])
    for unfit in (given, matrix):
        with pytest.raises(InputError, match="a row for each link"):
            import_topology(unfit, **figures)


@pytest.mark.parametrize(
    "stream",
    [
        io.StringIO(LINKS),
        io.StringIO("\ufeff" + LINKS.replace("\n", "\r\n")),
        io.BytesIO(LINKS.encode("utf-16")),
        io.BytesIO(BOOK),
        io.BytesIO(gzip.compress(LINKS.encode())),
        gzip.GzipFile(fileobj=io.BytesIO(gzip.compress(LINKS.encode()))),
        io.TextIOWrapper(io.BytesIO(LINKS.encode("cp850")), "cp850"),
    ],
)
def test_an_open_file_is_read_and_left_open(stream):
    assert load(stream) == LINKED
    assert not stream.closed


def test_text_is_not_decoded_twice():
    assert load(io.StringIO(LINKS), encoding="cp1251") == LINKED


def test_one_open_workbook_holds_both_matrices():
    book = io.BytesIO(xlsx(workbook(Vectors=[[1, 0], [0, 1]], States=[[0.1, 0.9], [0.2, 0.8]])))
    assert quietly(book, probabilities=book) == Union(["0.9", "0.8"], [[1, 0], [0, 1]])


def test_an_open_file_is_named_if_it_has_a_name():
    with saved("from,to\na,b", "bare.csv") as path, path.open() as stream:
        message = r"bare\.csv: row 1: (.|\n)*import_topology\(\.\.\., "
        with pytest.raises(InputError, match=message):
            load(stream)
    with tempfile.TemporaryFile() as stream, pytest.raises(InputError, match=r"^the open file: "):
        load(stream)


def closed(stream):
    stream.close()
    return stream


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (closed(io.StringIO(LINKS)), "it is closed"),
        (io.BufferedWriter(io.BytesIO()), "only for writing"),
        (io.StringIO(), r"seek\(0\)"),
        (io.TextIOWrapper(io.BytesIO(BOOK), "utf-8"), "mode 'rb'"),
        (io.TextIOWrapper(io.BytesIO(BOOK), "latin-1"), "mode 'rb'"),
        (io.TextIOWrapper(io.BytesIO(LINKS.encode("utf-8-sig")), "cp1252"), "mode 'rb'"),
        (gzip.GzipFile(fileobj=io.BytesIO(gzip.compress(BOOK)[:99])), "cannot read it"),
        *((other, "give a path, an open file or a") for other in (None, 3, [LINKS], b"x.csv")),
    ],
)
def test_what_cannot_be_read(given, message):
    with pytest.raises(InputError, match=message):
        load(given)


@pytest.mark.parametrize("stream", [io.StringIO("é" * 101), io.BytesIO(b"e" * 101)])
def test_an_open_file_has_the_size_limit(stream, monkeypatch):
    monkeypatch.setattr(files, "FILE_BYTES", FILE_BYTES._replace(most=100))
    with pytest.raises(InputError, match="more than 100 bytes"):
        load(stream)


def test_typed_loaders_refuse_the_other_kind():
    assert read(LINKS, reader=load_network) == LINKED
    assert load_union(io.StringIO("1 0"), probabilities=0.9) == Union(0.9, [[1, 0]])
    with pytest.raises(InputError, match=r"input: it holds a network.*load_network"):
        read(LINKS, reader=load_union)
    with pytest.raises(InputError, match=r"it holds a union.*load_union"):
        load_network(io.StringIO("1 0"), probabilities=0.9)


def test_pandas_stays_optional():
    script = (
        "import io, sys, exactrel\n"
        "exactrel.load(io.StringIO('from,to,p\\na,b,0.9'))\n"
        "exactrel.load(io.StringIO('1 0'), probabilities=io.StringIO('.5 .5\\n.5 .5'))\n"
        "sys.exit('pandas' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
