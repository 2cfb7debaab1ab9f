"""Text with a set of names on each line, cut into its sets."""

from __future__ import annotations

import re
from functools import partial
from typing import NamedTuple

import numpy as np

from exactrel.errors import InputError, note
from exactrel.formats.tables.rows import COMMENT_MARKS, split_lines, without_comments
from exactrel.formats.words import LINE_END, Words
from exactrel.model.ranks import Sets

# A line's shape has a letter for each of its words: one of these, or n for a name.
_MARKS = (
    {LINE_END: "\n", ",": ",", ";": ";"}
    | dict.fromkeys("{[(", "{")
    | dict.fromkeys("}])", "}")
    | dict.fromkeys("*&\N{MIDDLE DOT}\N{LOGICAL AND}\N{INTERSECTION}", "*")
    | dict.fromkeys("+|\N{LOGICAL OR}\N{UNION}", "+")
)
_SET = r"(?:n++(?:,++n++)*+|n(?:;++n)++|n(?:\*++n)++)"
_SOUND = re.compile(rf"[,;]*+(?:{_SET}[,;]*+|(?:\{{{_SET},?\}}[,;]*+)*+)")
_ANY_MARK = re.escape("".join(_MARKS))
_QUOTED = r'"[^"\0]*"|\'[^\'\0]*\''
_LETTERS = rf"[^\s{_ANY_MARK}]+"
_WORD = re.compile(rf"{_QUOTED}|{_LETTERS}|\S")
_WORD_WITH_SPACES = re.compile(rf"{_QUOTED}|{_LETTERS}(?: +(?!{_QUOTED}){_LETTERS})*|\S")


class NamedSets(NamedTuple):
    """`sets` index `written`, the distinct names as the text has them, quotes and all."""

    written: list[str]
    sets: Sets
    words: Words


def read_lines(text: str, *, spaces_separate: bool) -> NamedSets:
    if any(mark in text for mark in COMMENT_MARKS):
        text = "\n".join(without_comments(split_lines(text)))
    if not spaces_separate:
        words = Words(text, _WORD_WITH_SPACES.findall)
    elif '"' in text or "'" in text:
        words = Words(text, _WORD.findall)
    else:
        words = Words(text, partial(_split, [mark for mark in _MARKS if mark in text]))
    letters = [_MARKS.get(word, "n") for word in words.distinct]
    shape = words.translated(list(map(ord, letters)), np.uint8)
    _check_shapes(shape.tobytes().decode().split("\n"), spaces_separate)
    is_name = shape == ord("n")
    is_end = (shape == ord("}")) | (shape == ord("\n"))
    ends = np.flatnonzero(is_end[is_name | is_end])
    starts = np.append(0, ends - np.arange(len(ends)))
    # Blank lines, and the ends of lines after a brace, close no set.
    starts = starts[np.diff(starts, prepend=-1) > 0]
    name_indices = np.cumsum([letter == "n" for letter in letters], dtype=np.int32) - 1
    written = [word for word in words.distinct if word not in _MARKS]
    return NamedSets(written, Sets(starts, name_indices[words.codes[is_name]]), words)


def unquoted(word: str) -> str:
    return word[1:-1].strip() if re.fullmatch(_QUOTED, word) else word


def _split(marks: list[str], text: str) -> list[str]:
    """What `_WORD` finds in a text without quotes, several times sooner."""
    for mark in marks:
        text = text.replace(mark, f" {mark} ")
    return text.split()


def _check_shapes(shapes: list[str], spaces_separate: bool) -> None:
    """A long file has few distinct shapes."""
    distinct = dict.fromkeys(shapes)
    for shape in distinct:
        if not _SOUND.fullmatch(shape):
            raise InputError(f"line {shapes.index(shape) + 1}: {_fault(shape)}")
    mixed = next((shape for shape in distinct if "nn" in shape and "n,n" in shape), None)
    if mixed and spaces_separate:
        note(
            f"line {shapes.index(mixed) + 1} has both spaces and commas, which were all read as "
            "separating the names of a set; put quotes around a name that holds a space"
        )


def _fault(shape: str) -> str:
    if "+" in shape:
        return "it holds a sum; put each set on its own line, and quotes around a name with a +"
    if shape.count("{") != shape.count("}"):
        return "its brackets do not pair up; keep each set on one line"
    if "{}" in shape:
        return "it holds an empty set, which would always be met; remove it"
    if "{" in shape:
        return "write only sets on it, as in {a, b}, and quotes around a name with brackets"
    return "it is not clearly one set; put each on its own line, with one kind of separator"
