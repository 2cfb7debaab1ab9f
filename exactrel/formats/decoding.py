"""Bytes to text, for every reader: the encoding, line ends and a pasted code fence."""

from __future__ import annotations

import codecs
import re

from exactrel.errors import InputError, note, quoted
from exactrel.spelling import option

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_XML_DECLARATION = re.compile(rb"\s*<\?xml[^>]*encoding=[\"']([\w-]+)")
_UTF8_LETTER = re.compile(rb"[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}")


def decode(data: bytes, encoding: str | None = None) -> str:
    """The text, with every line end a newline and the lines numbered as in the file."""
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    text = _decode(data, marked or encoding or _evident_encoding(data))
    text = text.lstrip("\ufeff").rstrip("\0\x1a").replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        line = line_of(text, text.index("\0"))
        raise InputError(f"line {line} holds a NUL byte, so this is not text; save it as UTF-8")
    return _without_fence(text)


def line_of(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1


def _evident_encoding(data: bytes) -> str:
    even = data[0:400:2].count(0)
    odd = data[1:400:2].count(0)
    if max(even, odd) > len(data[:400]) // 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    declared = _XML_DECLARATION.match(data[:200])
    # A declaration that can be read as ASCII is wrong about being UTF-16.
    if declared and not declared[1].lower().startswith(b"utf"):
        return declared[1].decode()
    try:
        data.decode()
    except UnicodeDecodeError as error:
        if not _UTF8_LETTER.search(data):
            _note_code_page(data, error.start)
            return "cp1252"
    return "utf-8"


def _note_code_page(data: bytes, position: int) -> None:
    before = _decode(data, "cp1252")[:position]
    word = re.split(r"\W", before[-20:])[-1] + data[position : position + 12].decode("cp1252")
    word = re.split(r"[\s,;\"]", word, maxsplit=1)[0]
    note(
        f"the file is not UTF-8, so it was read as Windows-1252; if {quoted(word)} "
        f"on line {line_of(before, position)} looks wrong, {_fix()}"
    )


def _decode(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"line {line} is not valid {encoding}; {_fix()}") from None
    except (LookupError, ValueError):
        raise InputError(f"unknown encoding {quoted(encoding)}; {_fix()}") from None


def _fix() -> str:
    return (
        f"name its encoding with {option('encoding', ...)} (cp1250, cp1251, gbk, ...) "
        "or save it as UTF-8"
    )


def _without_fence(text: str) -> str:
    opening = re.match(r"(\s*)```.*", text)
    if opening and text.rstrip().endswith("\n```"):
        return opening[1] + text[opening.end() :].rstrip().removesuffix("```")
    return text
