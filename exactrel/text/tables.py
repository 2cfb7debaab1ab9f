"""Aligned plain text in which users' names stay text."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable, Sequence


def printable(text: str) -> str:
    """`text` with control characters spelt out, so that a terminal cannot act on them."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def aligned(rows: Iterable[Sequence[str]]) -> str:
    """Rows of cells as left-aligned columns."""
    table = [[printable(cell) for cell in row] for row in rows]
    widths: dict[int, int] = {}
    for row in table:
        for column, cell in enumerate(row[:-1]):
            widths[column] = max(widths.get(column, 0), _width(cell))
    return "\n".join(
        "".join(
            cell + " " * (widths.get(column, 0) - _width(cell) + 2)
            for column, cell in enumerate(row)
        ).rstrip()
        for row in table
    )


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    wide = sum(unicodedata.east_asian_width(c) in "WF" for c in text)
    return len(text) + wide - sum(bool(unicodedata.combining(c)) for c in text)


class Tabular:
    """Shows `_rows` as aligned text in a terminal and as a table in a notebook."""

    _has_header = False

    def _rows(self) -> list[list[str]]:
        raise NotImplementedError

    def _caption(self) -> str:
        """Lines that follow the table."""
        return ""

    def __repr__(self) -> str:
        caption = "\n".join(map(printable, self._caption().split("\n")))
        return "\n\n".join(filter(None, [aligned(self._rows()), caption]))

    def _repr_html_(self) -> str:
        from html import escape

        def safe(text: str) -> str:
            # A dollar sign in an element of its own cannot start a formula.
            return escape(printable(text)).replace("$", "<span>$</span>")

        def cell(text: str, row: int, column: int) -> str:
            tag = "td" if (row if self._has_header else column) else "th"
            return f'<{tag} style="text-align:left;overflow-wrap:anywhere">{safe(text)}</{tag}>'

        rows = "".join(
            f"<tr>{''.join(cell(text, row, column) for column, text in enumerate(cells))}</tr>"
            for row, cells in enumerate(self._rows())
        )
        lines = "".join(f"<p>{safe(line)}</p>" for line in self._caption().splitlines())
        return f"<table>{rows}</table>{lines}"
