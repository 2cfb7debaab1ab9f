"""An input, the options for reading it, and the format that its content shows."""

from __future__ import annotations

import os
import re
from collections.abc import Callable
from copy import copy
from enum import StrEnum
from functools import cached_property
from numbers import Number
from pathlib import Path
from typing import TYPE_CHECKING, Any

from exactrel.errors import InputError, check_keywords, note, quoted
from exactrel.examples import example_path
from exactrel.formats.files import read_bytes, read_stream
from exactrel.formats.json_reader import parse_json, read_document
from exactrel.model import Network, Union
from exactrel.spelling import option
from exactrel.tables.frames import frame_grid, frame_label, is_frame
from exactrel.tables.headings import folded, looks_numeric
from exactrel.tables.options import Readable, ReadOptions
from exactrel.text.words import line_of

if TYPE_CHECKING:
    from exactrel.tables.grid import Grid
    from exactrel.tables.workbook import Workbook


class Format(StrEnum):
    JSON = "JSON"
    DNF = "DNF"
    TEXT = "text"
    WORKBOOK = "xlsx"
    FRAME = "DataFrame"
    GML = "GML"
    GRAPHML = "GraphML"
    NODE_LINK = "node-link JSON"
    SNDLIB = "SNDlib"
    SNDLIB_XML = "SNDlib XML"
    TNTP = "TNTP"
    DIMACS = "DIMACS"


IN_ROWS = (Format.TEXT, Format.WORKBOOK, Format.FRAME)
# These say how any table is written, and so hold for each that comes with another.
FOR_EVERY_TABLE = ("normalize", "columns", "encoding", "decimal", "merge_names")

_HEAD = 20_000
_UNREADABLE: dict[bytes | tuple[bytes, ...], str] = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel workbook; save it as plain xlsx",
    b"\x1f\x8b": "compressed twice with gzip; unpack it",
    (b"MATLAB 5", b"MATLAB 7"): "a MATLAB data file; save each matrix as text with writematrix",
    b"\x93NUMPY": "a numpy data file; save it as text with numpy.savetxt",
    b"%PDF-": "a PDF; save the table as CSV or xlsx",
}
_AS_TABLE = "save its links as a table, with the columns from and to"
_AS_SETS = "save its cut sets as text, one on each line"
# How each format opens, once blank lines and comments are gone.
_NOT_READ = {
    r'(?i:strict\s+)?(?i:(?:di)?graph)\s*(?:"[^"]*"|\w+)?\s*\{': (
        "a DOT drawing; make GML of it with Graphviz's gv2gml"
    ),
    r"(?s:<.*)?<opsa-mef": f"an Open-PSA fault tree; have SCRAM solve it, and {_AS_SETS}",
    r"(?s:<.*)?<report(?s:.*)(?i:scram|<sum-of-products)": f"a SCRAM report; {_AS_SETS}",
    r"(?s:.*?)(?m:^)(?:function +mpc\b|mpc\.\w+ *=)": f"a MATPOWER case; {_AS_TABLE}",
    r"(?s:.*?)(?mi:^\[(?:junctions|pipes|reservoirs)\])": f"an EPANET network; {_AS_TABLE}",
    r"@(?:nodes|red_nodes|arcs|edges)\b": f"a LEMON graph; {_AS_TABLE}",
    r"(?i:\*(?:vertices|network)\b)": "a Pajek network; export it as GML or GraphML",
}
_OPENINGS = {
    # A quoted word that no colon follows opens a set of names.
    Format.JSON: r'\{\s*(?!["\'][^"\'\n]*["\']\s*[,}])["\'}]|\[\s*\{\s*"[^"]*"\s*:',
    Format.TNTP: r"(?:~.*\n)*<(?i:NUMBER OF |FIRST THRU|END OF META|ORIGINAL HEADER)",
    Format.DIMACS: r"(?:c.*\n)*p[ \t]+(?:max|min|sp|edge|col|asn)[ \t]+\d+[ \t]+\d",
    Format.SNDLIB_XML: r"<(?s:.*)<(?:\w+:)?networkStructure",
    Format.GRAPHML: r"<(?:\?xml|!|(?:\w+:)?graphml)",
    Format.SNDLIB: r"\?SNDlib|(?:META|NODES) ?\(\s",
    Format.GML: r'(?:\w+[ \t]+(?:"[^"]*"|[\d.]+)\s+){0,9}graph\s*\[',
}
# Its comments may name every variable, and so run past the head.
_DNF = r"(?:\s*+[cw#%].*+)*+\s*+p[ \t]+[dc]nf\b"
_SUFFIXES = {
    ".json": Format.JSON,
    ".gml": Format.GML,
    ".graphml": Format.GRAPHML,
    ".tntp": Format.TNTP,
}


class Source:
    """A path, `-`, `example:NAME`, an open file or a frame, parsed only when asked for.

    `label` names it in messages. `file` is its path, and is empty if it was not given by one.
    """

    def __init__(self, given: Readable, options: ReadOptions) -> None:
        check_keywords(options, ReadOptions)
        self.given: Any = given
        self.options = options
        self.file = os.fspath(given) if isinstance(given, str | os.PathLike) else ""
        self.content: Any
        if isinstance(given, str) and given.startswith("example:"):
            example = example_path(given.removeprefix("example:"))
            self.label, self.content = given, example.read_text(encoding="utf-8")
        elif isinstance(given, str | os.PathLike):
            self.label, self.content = read_bytes(given)
        elif is_frame(given):
            self.label, self.content = frame_label(given), given
        elif callable(getattr(given, "read", None)):
            self.label, self.content = read_stream(given)
        else:
            raise InputError(
                f"cannot read {quoted(given)}; give a path, an open file or a pandas DataFrame"
            )
        skip = options.get("skip_rows")
        if skip is not None and not (isinstance(skip, int) and skip >= 0):
            raise InputError(f"{option('skip_rows')} is {quoted(skip)}; give a count, 0 or more")

    @cached_property
    def text(self) -> str:
        """Every line end is a newline, and the lines are numbered as in the file."""
        text = self.content if isinstance(self.content, str) else self._decoded(self.content)
        text = text.lstrip("\ufeff").rstrip("\0\x1a").replace("\r\n", "\n").replace("\r", "\n")
        if "\0" in text:
            line = line_of(text, text.index("\0"))
            raise InputError(f"line {line} holds a NUL byte, so this is not text; save it as UTF-8")
        if not text or text.isspace():
            raise InputError("it is empty; check the step that wrote it")
        fence = re.fullmatch(r"(\s*)```.*((?s:.*)\n)```\s*", text)
        return fence[1] + fence[2] if fence else text

    def _decoded(self, data: bytes) -> str:
        from charset_normalizer import from_bytes

        for start, what in _UNREADABLE.items():
            if data.startswith(start) and b"\0" in data:
                raise InputError(f"it is {what}")
        fix = f"name its encoding with {option('encoding', ...)}, as in cp1250, or save it as UTF-8"
        if encoding := self.options.get("encoding"):
            try:
                return data.decode(encoding)
            except (LookupError, ValueError):
                raise InputError(f"it is not text in {quoted(encoding)}; {fix}") from None
        # Left to rank all of these, the library takes some short texts in UTF-8 for another.
        is_wide = b"\0" in data[:4] or data[:2] in (b"\xff\xfe", b"\xfe\xff")
        kinds = ["utf_16", "utf_16_le", "utf_16_be", "utf_32"] if is_wide else ["utf_8", "cp1252"]
        found = from_bytes(data, cp_isolation=kinds, threshold=99.0, preemptive_behaviour=False)
        if (best := min(found, key=lambda own: own.encoding != "utf_8", default=None)) is None:
            raise InputError(f"it is not text in UTF-8, UTF-16 or Windows-1252; {fix}")
        if best.encoding == "cp1252":
            note(f"{self.label} was read as Windows-1252; if its names look wrong, {fix}")
        return str(best)

    @property
    def xml(self) -> bytes | str:
        """The parser needs the bytes, to obey a code page that the file declares."""
        is_declared = re.match(r"<\?xml[^>]*encoding=[\"'](?!(?i:utf))", self.text)
        return self.content if is_declared and self.content[:2] == b"<?" else self.text

    @cached_property
    def document(self) -> Any:
        return parse_json(self.text)

    @cached_property
    def workbook(self) -> Workbook:
        from exactrel.tables.workbook import Workbook

        return Workbook(self.content)

    @cached_property
    def format(self) -> Format:
        if is_frame(self.content):
            return Format.FRAME
        if self.content[:4] == b"PK\x03\x04":
            return Format.WORKBOOK
        if re.match(r'\s*\{\s*"(?:format|arcs)"\s*:', self.text):  # Ours need no further look.
            return Format.JSON
        if re.fullmatch(r"\s*\{[^{}\[]*: *\"?[\d.][^{}\[]*\}\s*", self.text):
            return Format.TEXT  # A dictionary of probabilities.
        if re.match(_DNF, self.text):
            return Format.DNF
        top = re.sub(r"\A(?:\s*/\*(?s:.*?)\*/)+", "", self.text.lstrip()[:_HEAD])
        lines = (line.strip() for line in top.split("\n"))
        head = "\n".join(line for line in lines if line and not line.startswith(("#", "%", "//")))
        for opening, what in _NOT_READ.items():
            if re.match(opening, head):
                raise InputError(f"exactrel does not read {what}")
        by_content = (kind for kind, opening in _OPENINGS.items() if re.match(opening, head))
        name = self.label.lower().removesuffix(".gz")
        # Sets and vectors may be saved in JSON, as a list of lists.
        by_suffix = (
            own for end, own in _SUFFIXES.items() if name.endswith(end) and head[:1] != "["
        )
        kind = next(by_content, None) or next(by_suffix, Format.TEXT)
        return Format.NODE_LINK if kind is Format.JSON and _is_node_link(self.document) else kind

    def grid(self, *tests: Callable[[Grid], bool], of_shares: bool = False) -> Grid:
        """Its cells. Of a workbook, the sheet that was asked for, or that passes a test."""
        from exactrel.tables.delimited import text_grid, without_top

        skip = self.options.get("skip_rows")
        if self.format is Format.WORKBOOK:
            title = self.workbook.title(self.options.get("sheet"), *tests)
            return self.workbook.grid(title, skip or 0)
        self.refuse("sheet")
        if self.format is Format.FRAME:
            return frame_grid(self.content.iloc[skip:])
        chosen = (self.options.get("columns") or {}).values()
        return text_grid(without_top(self.text, skip), chosen, of_shares=of_shares)

    def companion(self, keyword: str, *usual_titles: str) -> Any:
        """The further input that an option gives: a `Source`, a number, or None.

        It may be a sheet of this workbook, and one with a usual title needs no option.
        """
        given: Any = self.options.get(keyword)
        titles = self.workbook.titles if self.format is Format.WORKBOOK else []
        if given is None:
            given = next((title for title in titles if folded(title) in usual_titles), None)
            if given is not None:
                note(f"read the {keyword} from the sheet {quoted(given)}")
        if given is None or (isinstance(given, str) and not given):
            return None
        options: Any = {key: self.options.get(key) for key in FOR_EVERY_TABLE}
        is_sheet = isinstance(given, str) and given.casefold() in map(str.casefold, titles)
        if is_sheet or (given is self.given and not self.file):
            other = copy(self)
            other.options = options | {"sheet": given if is_sheet else None}
            other.label = f"sheet {quoted(given)}" if is_sheet else self.label
            return other
        if isinstance(given, str) and looks_numeric(given) and not Path(given[:200]).exists():
            return given.replace(",", ".")
        if isinstance(given, str) and self.file == "-" == given:
            raise InputError("standard input cannot hold both files; save one of them")
        if isinstance(given, Number):
            return given
        other = Source(given, options)
        other.label += f" of {keyword}" * is_frame(given)
        return other

    def refuse(self, *keywords: str) -> None:
        """The file has no use for these options, and whoever gave one meant something by it."""
        for keyword in keywords:
            given = self.options.get(keyword)
            if given is not None and given is not False:
                raise InputError(f"{option(keyword)} is of no use for this file; leave it out")


def read_json(source: Source) -> Network | Union:
    """Its own `directed`, `sense` and `failure` yield to the options."""
    document = source.document
    is_network = isinstance(document, dict) and "arcs" in document
    unused = ("sense", "failure") if is_network else ("nodes", "risks")
    source.refuse("sheet", "skip_rows", "sets", *unused)
    given: Any = source.options | {"directed": source.options.get("directed") or None}
    for key in ("directed",) if is_network else ("sense", "failure"):
        if given.get(key) is not None and isinstance(document, dict):
            document = document | {key: given[key]}
    return read_document(document, normalize=given.get("normalize"))


def _is_node_link(document: Any) -> bool:
    match document:
        case {"arcs": _}:
            return False
        case {"links": [dict(link), *_]} | {"edges": [dict(link), *_]}:
            return "source" in link or "capacity" not in link
    return False
