"""Each reader with a sound input for it, from which damaged ones are made."""

from __future__ import annotations

import gzip
import io
import zipfile
from collections.abc import Callable
from functools import partial
from typing import Any

from file_helpers import imported, read, saved, workbook, xlsx
from file_samples import DIMACS, DNF, LONG, NETWORK, TNTP, TOPOLOGIES, UNION, WIDE, YED

from exactrel import Union, changed, load

BLANK = xlsx(workbook(Links=[]))
SHEET = b"""<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"><sheetData>
<row r="1"><c t="str"><v>from</v></c><c t="str"><v>to</v></c><c t="str"><v>p1</v></c></row>
<row r="2"><c><v>1</v></c><c><v>2</v></c><c><f>2-1</f><v>1</v></c></row>
<row r="3"><c r="B3"><v>3</v></c></row>
</sheetData><mergeCells><mergeCell ref="A2:A3"/><mergeCell ref="C2:C3"/></mergeCells></worksheet>"""


def with_sheet(xml: bytes) -> bytes:
    """A sound archive around the sheet, as its checksums would stop any damage from reaching it."""
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(BLANK)) as blank, zipfile.ZipFile(stream, "w") as book:
        for name in blank.namelist():
            book.writestr(name, xml if name.endswith("sheet1.xml") else blank.read(name))
    return stream.getvalue()


def as_vectors(content: bytes) -> Union:
    with saved("0.5 0.5\n0.1 0.9") as path:
        return read(content, probabilities=path)


def as_probabilities(content: bytes) -> Union:
    with saved(content) as path:
        return read("1 0\n0 1", probabilities=path)


def as_sets(content: bytes) -> Union:
    with saved("a,0.5\nb c,0.9\n-d,0.1") as path:
        return read(content, sets=True, probabilities=path)


def as_named_chances(content: bytes) -> Union:
    with saved(content) as path:
        return read("x\ny", sets=True, probabilities=path)


def as_overlay(content: bytes) -> Any:
    with saved(content) as path:
        return changed(load("example:smart-grid"), overlay=path)


def as_companion(keyword: str, content: bytes) -> Any:
    with saved(content) as path:
        return read("id,from,to,availability,risks\nx,A,B,0.9,\ny,B,C,0.5,", **{keyword: path})


SPARSE = b"""{"components": [{"id": "a", "capacity": [0.1, 0.9]}, {"id": 2, "capacity": [0, 1]}],
"sense": "at-most", "vectors": [{"a": 0, "2": "3/2"}, ["a", 2]]}"""

SOUND: dict[str, tuple[Callable[[bytes], Any], bytes]] = {
    "wide": (read, WIDE.encode()),
    "long": (read, LONG.encode("utf-16")),
    "up-or-down": (read, b"from;to;availability;cost\nA;B;0,9;1.250\nB;C;99%;2\n"),
    "units": (read, b"from,to,MTBF,MTTR,P(fail),delay\n,,(d),(h),(ppm),ms\nA,B,1,0,0,2\nTotal,,1"),
    "cumulative": (partial(read, cumulative=True), b"from,to,cap,uptime\nA,B,4,0.9\n,,8,0.5"),
    "overlay": (as_overlay, b"id,from,to,availability,cost,risks\nnew,A,B,0.5,1,\na1,,,,2,"),
    "overlay in JSON": (as_overlay, NETWORK.encode()),
    "nodes": (partial(as_companion, "nodes"), b"node,availability,capacity,x,y\nA,0.9,2,1,1\nB"),
    "risks": (partial(as_companion, "risks"), b"risk,probability,arcs,nodes\nduct,0.1,x; y,B"),
    "pasted sets": (
        partial(read, sets=True, probabilities=0.9),
        b"C = [['a'], ('b', 'c')]\n1) d e",
    ),
    "pairs": (as_named_chances, b"x=0.9\ny = 4/5\n"),
    "xlsx": (read, xlsx(workbook(Links=[["from", "to", "availability"], [1, 2, 0.9]]))),
    "network": (read, NETWORK.encode()),
    "union": (read, UNION.encode()),
    "vectors": (as_vectors, b"X = [1 0; 0 1];\n"),
    "probabilities": (as_probabilities, b"id,p0,p1\nx,0.5,0.5\ny,0.1,0.9\n"),
    "column": (as_probabilities, b"reliability\n0,8\n0,75\n"),
    "sparse": (read, SPARSE),
    "sets": (partial(read, sets=True, probabilities=0.9), b"# cuts\n{a, b},{c}\na*d\n'e f' b\n"),
    "listed sets": (as_sets, b'a, b c\n{"-d", a}\n'),
    "named chances": (as_named_chances, b"name;cost;p (%)\nx;3;99,5\ny;4;80%\n"),
    "dnf": (read, DNF.encode()),
    "gzip": (read, gzip.compress(DNF.encode(), mtime=0)),
    "sheet": (lambda xml: read(with_sheet(xml)), SHEET),
    "sheet of rows": (lambda xml: imported(with_sheet(xml)), SHEET.replace(b">from<", b">x<")),
    "tntp": (partial(imported, source=1, sink=3), TNTP.encode()),
    "dimacs": (imported, DIMACS.encode()),
    "yed": (partial(imported, availability="label", node_capacity="size or inf"), YED.encode()),
    "adjacency matrix": (imported, b",A,B,C\nA,0,2.5,0\nB,2.5,0,4\nC,0,4,0\n"),
    "adjacency list": (imported, b"1 2 3\n2 3 4\n3 4\n4\n"),
    "numbered links": (imported, b"4 3\n1 1 2 6\n2 2 3 4\n3 3 4 5\n"),
    "arrows": (partial(imported, cost="column3"), b'a -> b 5\nb <- c, 7\nc -- "d e": 2\n'),
} | {
    name: (partial(imported, capacity="capacity"), text.encode())
    for name, text in TOPOLOGIES.items()
}
