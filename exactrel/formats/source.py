"""An input file, the options for reading it, and the format that its content shows."""

from __future__ import annotations

import os
import re
from collections.abc import Collection, Mapping
from enum import StrEnum
from functools import cached_property
from typing import Any, TypeAlias, TypedDict

from exactrel.errors import InputError, at, check_keywords, note, quoted
from exactrel.formats.decoding import decode
from exactrel.formats.files import Location, read_bytes
from exactrel.formats.json_text import parse_json
from exactrel.formats.limits import ROWS, SHEET_CELLS
from exactrel.formats.streams import OpenFile, is_open_file, read_stream
from exactrel.model.frames import Frame, frame_label, is_frame
from exactrel.model.rationals import Number
from exactrel.spelling import option

Readable: TypeAlias = Location | OpenFile | Frame


class ReadOptions(TypedDict, total=False):
    """Keyword arguments that say how to read a file; `load` describes each."""

    normalize: bool
    directed: bool
    sheet: str | int | None
    columns: Mapping[str, str] | None
    encoding: str | None
    decimal: str | None
    risks: Readable | Number | None
    sets: bool
    probabilities: Readable | Number | None
    sense: str | None


class Format(StrEnum):
    JSON = "JSON"
    WORKBOOK = "xlsx"
    TEXT = "text"
    GML = "GML"
    GRAPHML = "GraphML"
    NODE_LINK = "node-link JSON"
    SNDLIB = "SNDlib"
    SNDLIB_XML = "SNDlib XML"
    TNTP = "TNTP"
    DIMACS = "DIMACS"
    DNF = "DNF"


_ZIP = b"PK\x03\x04"
_UNREADABLE = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel workbook; save it as plain xlsx",
    b"\x1f\x8b": "compressed twice with gzip; unpack it",
    b"MATLAB 5": "a MATLAB data file; save each matrix as text with writematrix",
    b"MATLAB 7": "a MATLAB data file; save each matrix as text with writematrix",
    b"\x93NUMPY": "a numpy data file; save it as text with numpy.savetxt",
    b"%PDF-": "a PDF; save the table as CSV or xlsx",
}
_HEAD = 20_000
# How each format opens, once blank lines and comments are gone.
_OPENINGS = {
    # A quoted word that no colon follows opens a set of names.
    Format.JSON: r'\{\s*(?!["\'][^"\'\n]*["\'] *[,}])["\'}]|\[\s*\{',
    Format.TNTP: r"(?:~.*\n)*<(?i:NUMBER OF |FIRST THRU|END OF META|ORIGINAL HEADER)",
    Format.DIMACS: r"(?:c.*\n)*p[ \t]+(?:max|min|sp|edge|col|asn)[ \t]+\d+[ \t]+\d",
    Format.SNDLIB_XML: r"<(?s:.*)<(?:\w+:)?networkStructure",
    Format.GRAPHML: r"<(?:\?xml|!|(?:\w+:)?graphml)",
    Format.SNDLIB: r"\?SNDlib|(?:META|NODES) ?\(\s",
    Format.GML: r'(?:\w+[ \t]+(?:"[^"]*"|[\d.]+)\s+){0,9}graph\s*\[',
}
# Its comments may name every variable, and so run past the head.
_DNF = re.compile(r"(?:\s*+[cw#%].*+)*+\s*+p[ \t]+[dc]nf\b")
_DOT = re.compile(r'(?:strict\s+)?(?:di)?graph\s*(?:"[^"]*"|\w+)?\s*\{')
_SUFFIXES = {
    ".json": Format.JSON,
    ".gml": Format.GML,
    ".graphml": Format.GRAPHML,
    ".tntp": Format.TNTP,
}


class Source:
    """The content of a path, `-`, `example:NAME` or an open file, parsed only when asked for.

    `label` names it in messages. `file` is its path, and is empty if it was not given by one.
    A DataFrame or a Series is kept as `frame`. It has no `data`, and counts as a workbook.
    """

    frame: Any = None
    stream: OpenFile | None = None

    def __init__(self, file: Readable, options: ReadOptions, content: bytes | None = None) -> None:
        check_keywords(options, ReadOptions)
        self.options = options
        self.file = ""
        if isinstance(file, str | os.PathLike):
            self.file = os.fspath(file)
            self.label, self.data = read_bytes(file) if content is None else (self.file, content)
        elif is_frame(file):
            self.frame = file
            self.label = frame_label(file)
            self.data = b""
            with at(self.label):
                ROWS.check(len(self.frame))
                SHEET_CELLS.check(self.frame.size)
        elif is_open_file(file):
            self.stream = file
            self.label, self.data = read_stream(file)
        else:
            raise InputError(
                f"cannot read {quoted(file)}; give a path, an open file or a pandas DataFrame"
            )

    @cached_property
    def text(self) -> str:
        for start, what in _UNREADABLE.items():
            if self.data.startswith(start) and b"\0" in self.data:
                raise InputError(f"it is {what}")
        text = decode(self.data, self.options.get("encoding"))
        if not text or text.isspace():
            raise InputError("it is empty; check the step that wrote it")
        return text

    @cached_property
    def document(self) -> Any:
        return parse_json(self.text)

    @cached_property
    def format(self) -> Format:
        if self.frame is not None or self.data.startswith(_ZIP):
            return Format.WORKBOOK
        if _DNF.match(self.text):
            return Format.DNF
        lines = (line.strip() for line in self.text.lstrip()[:_HEAD].split("\n"))
        head = "\n".join(line for line in lines if line and not line.startswith(("#", "//")))
        if _DOT.match(head):
            raise InputError("it is a Graphviz drawing; make GML of it with Graphviz's gv2gml")
        by_content = (kind for kind, opening in _OPENINGS.items() if re.match(opening, head))
        name = self.label.lower().removesuffix(".gz")
        by_suffix = (kind for end, kind in _SUFFIXES.items() if name.endswith(end))
        kind = next(by_content, None) or next(by_suffix, Format.TEXT)
        return Format.NODE_LINK if kind is Format.JSON and _is_node_link(self.document) else kind

    def ignore(self, *options: str) -> None:
        """Say so if any of these options was given: the file's format has no use for them."""
        note_ignored([name for name in options if self.options.get(name)])


def note_ignored(options: Collection[str]) -> None:
    if options:
        note(f"ignored {' and '.join(map(option, options))}, of no use for this file")


def _is_node_link(document: Any) -> bool:
    match document:
        case {"arcs": _}:
            return False
        case {"links": [dict(link), *_]} | {"edges": [dict(link), *_]}:
            return "source" in link or "capacity" not in link
    return False
