"""Rows as they are pasted from papers and code: in brackets of any kind, or on labelled lines.

The text is cut into words, and its *shape* has a letter for each: `n` for a name or a number, and
else the kind of mark. Patterns on the shape then judge a long text at once.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import count
from typing import Any

import numpy as np

from exactrel.errors import InputError
from exactrel.tables.grid import Column, Grid, Stored
from exactrel.tables.limits import WORDS

_LINE_END = "\0"  # No decoded text holds it.
_MARKS = (
    {_LINE_END: "\n", ",": ",", ";": ";", "[": "["}
    | dict.fromkeys("{(", "(")
    | dict.fromkeys("}])", ")")
    | dict.fromkeys("*&\N{MIDDLE DOT}\N{LOGICAL AND}\N{INTERSECTION}", "*")
    | dict.fromkeys("+|\N{LOGICAL OR}\N{UNION}", "+")
)
_QUOTED = r'"[^"\0]*"|\'[^\'\0]*\''
_LETTERS = rf"(?:[^\s{re.escape(''.join(_MARKS))}]|(?<=\d[eE])\+|(?<=\d\.[eE])\+)+"
_WORD = re.compile(rf"{_QUOTED}|{_LETTERS}|\S")
_WORD_WITH_SPACES = re.compile(rf"{_QUOTED}|{_LETTERS}(?: +(?!{_QUOTED}){_LETTERS})*|\S")

# `1)`, `1.` or `C1:` at the start of a line, or a bullet; or `X1 =` or `paths =` before a row.
_NUMBERING = (
    r"[ \t]*(?:\d+(?:\)|: |\. +(?![\d .]))|[^\W\d][\w ]{0,30}\d:[ \t]|[-•] +(?=\w)"
    r"|[(\[]\d+[)\]] +(?=[^\W\d]))"
)
_LABEL = re.compile(
    rf"^{_NUMBERING}|(?:^|(?<=[\])}}])[,;]?)[ \t>]*"
    r"([^\W\d][\w.^]*(?:[({]\d+[)}])?)(?:(?<=\d) *=| *=(?! *[^\W\d][\w ]*$))",
    re.MULTILINE,
)
_OPENING = re.compile(r"(?:[\w.]+\()?[\[({]\s*(?:[\[({\d.'\"]|$)|\d[\d. ]* [\d.]+; *\d")
# What Python, numpy and MATLAB write around the rows, and a remark or `...` after one.
_WRAPPER = re.compile(
    r"\b(?:np\.\w+|numpy\.\w+|array|matrix|frozenset|set)(?=\(\s*[\[({])|,? *dtype=[\w.']+"
    r"|np\.\w+\(([^()\[]*)\)|(?<=[\])},;\d])[ \t]+(?:%|#) [^\W\d].*|(?<=[\])}])\.$"
    r"|^\$|\$[,.]?$|\\(?=[{}])",
    re.MULTILINE,
)
# To search a long text for these is far quicker than to match it.
_SIGNS_OF_WRAPPERS = ("y(", "x(", "t(", "np.", "numpy.", "dtype", ").", "].", "}.", *"%#$\\")
_ROW = re.compile(r"[,;]*+(?:(?:n++(?:,++n++)*+|n(?:;++n)++|n(?:\*++n)++)[,;]*+)?")
_FAULTS = {
    r"\+": "it holds a sum; put each set on its own line, and quotes around a name with a +",
    r"[(\[],*\)": "it holds an empty set, which would always be met; remove it",
    r"\)[,;]*+[n*]|n[,;*]*+[(\[]": (
        "write only sets on it, as in {a, b}, and quotes around a name with brackets"
    ),
}


def is_literal(sample: list[str]) -> bool:
    """Whether these first lines, but for a title, open a bracket or have a label."""
    for line in (_WRAPPER.sub(r"\1", line[:500]) for line in sample[:3]):
        label = _LABEL.match(line)
        rest = line[label.end() :].strip() if label else line
        # `pump = 0.9` is a name with its probability, and `1: 2 3` a node with its neighbours.
        is_row = label and label[0].endswith(("=", ")")) and not re.fullmatch(r"\S+", rest)
        if is_row or _OPENING.match(rest):
            return True
    return False


def blocks_of(text: str) -> Iterator[str]:
    """Whole lines, a few at a time: all the words at once would take many times the memory."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + 2**17) + 1 or len(text)
        yield text[start:end]
        start = end


def literal_grid(text: str, *, spaces_separate: bool = True) -> Grid:
    """A row for each innermost pair of brackets, or else for each line."""
    words, codes = _words(_without_labels(text), spaces_separate)
    letters = np.array([ord(_MARKS.get(word, "n")) for word in words], np.uint8)[codes]
    lines = np.cumsum(letters == ord("\n"), dtype=np.int32) + 1
    if any(bracket in text for bracket in "[({}])"):
        kept = _within_brackets(letters, lines)
        letters, lines, codes = letters[kept], lines[kept], codes[kept]
    _check_shape(letters.tobytes().decode(), lines, spaces_separate)
    names = np.flatnonzero(letters == ord("n"))
    ends = np.flatnonzero((letters == ord(")")) | (letters == ord("\n")))
    bounds = np.unique(np.append(0, names.searchsorted(ends)))
    # A name in quotes is stored, as it is beyond doubt.
    cells = [Stored(w[1:-1].strip()) if re.fullmatch(_QUOTED, w) else w for w in words]
    flat = Column(cells, codes[names])
    return Grid.tidied(flat, np.diff(bounds), lines[names[bounds[:-1]]], separator=" ")


def _without_labels(text: str) -> str:
    if any(sign in text for sign in _SIGNS_OF_WRAPPERS):
        text = _WRAPPER.sub(r"\1", text)
    if "=" in text or re.search(rf"\n{_NUMBERING}", f"\n{text}"):
        stems = [re.sub(r"\d+", "0", name) for name in _LABEL.findall(text) if name]
        if len(stems) > 1 and (len(set(stems)) > 1 or "0" not in stems[0]):
            raise InputError("it holds several matrices or lists; put each in its own file")
        text = _LABEL.sub("", text)
    return re.sub(r"\.\.\..*\n(.*)", r" \1\n", text) if "..." in text else text


def _words(text: str, spaces_separate: bool) -> tuple[list[str], Any]:
    known: defaultdict[str, int] = defaultdict(count().__next__)
    marks = [mark for mark in _MARKS if mark in text]
    parts = []
    for block in blocks_of(text + "\n"):
        block = block.replace("\n", f" {_LINE_END} ")
        if not spaces_separate:
            words = _WORD_WITH_SPACES.findall(block)
        elif any(mark in block for mark in "\"'+"):
            words = _WORD.findall(block)
        else:  # The same, several times sooner.
            for mark in marks:
                block = block.replace(mark, f" {mark} ")
            words = block.split()
        parts.append(np.fromiter(map(known.__getitem__, words), np.int32, len(words)))
        WORDS.check(len(known))
    return list(known), np.concatenate(parts)


def _within_brackets(letters: Any, lines: Any) -> Any:
    """Turn the marks that end a row of MATLAB's into line ends. Gives the words that count."""
    opens = (letters == ord("(")) | (letters == ord("["))
    depths = np.cumsum(opens.astype(np.int8) - (letters == ord(")")), dtype=np.int32)
    if depths.min() < 0 or depths[-1]:
        place = depths.argmin() if depths.min() < 0 else np.flatnonzero(opens & (depths == 1))[-1]
        raise InputError(f"line {lines[place]}: its brackets do not pair up; paste the whole of it")
    is_break = (letters == ord("\n")) & (depths > 0)
    shape = letters.tobytes()
    for group in (
        re.finditer(rb"[(\[][n,;\n]*+\)", shape) if b";" in shape or is_break.any() else ()
    ):
        start, end = group.span()
        # numpy wraps a long row inside its own brackets. In MATLAB, a new line is a new row.
        has_breaks = depths[start] == 1 and re.search(rb"n\n+n", group[0])
        if has_breaks and group[0].startswith(b"("):
            raise InputError(f"line {lines[start]}: keep each set on one line, with its brackets")
        if has_breaks or re.match(rb"\[(?=[^;]*;)(?s:.*?)n,*n", group[0]):
            is_break[start:end] = False
            inner = letters[start:end]
            inner[inner == ord(";")] = inner[0] = inner[-1] = ord("\n")
    return ~is_break


def _check_shape(shape: str, lines: Any, spaces_separate: bool) -> None:
    for pattern, fault in _FAULTS.items() if re.search(r"[+)]", shape) else ():
        if found := re.search(pattern, shape):
            raise InputError(f"line {lines[found.start()]}: {fault}")
    shape = "\n" + shape.translate(str.maketrans("([)", "\n\n\n"))
    for row in dict.fromkeys(shape.split("\n")):  # A long text has few distinct shapes of rows.
        fault = ""
        if not _ROW.fullmatch(row):
            fault = (
                "it is not clearly one set; put each on its own line, with one kind of separator"
            )
        elif spaces_separate and "nn" in row and "n,n" in row:
            fault = "it has both spaces and commas; put quotes around a name that holds a space"
        if fault:
            place = shape.index(f"\n{row}\n")
            raise InputError(f"line {lines[place]}: {fault}")
