"""Links drawn in text: `1 -- 2`, `a -> b 5` or `x <-> y <- z`."""

from __future__ import annotations

import re
from collections.abc import Iterator

from exactrel.errors import InputError
from exactrel.formats.limits import ARCS
from exactrel.formats.tables.header import Header
from exactrel.formats.tables.rows import Row
from exactrel.formats.tables.table import Table
from exactrel.model.headings import looks_numeric
from exactrel.spelling import option

_ARROW = re.compile(
    r"(<[-=]{1,3}>|[-=]{1,3}>|<-{1,3}|[←→↔]|(?<=[\w\"])[ \t]{0,9}---?(?= *\t?[\w\"]))"
)
# A single dash may be part of a name, so it counts only if every line is like this.
_DASH = re.compile("((?<= )[-\N{EN DASH}\N{EM DASH}](?= ))")
_HYPHEN = re.compile("([-\N{EN DASH}])")
_LAST_NUMBER = re.compile(r"\s[\d.]+$")


def arrow_table(lines: list[str]) -> Table | None:
    """The links as a table with a column of directions, or None if they are not drawn so."""
    filled = {number: text for number, line in enumerate(lines, 1) if (text := line.strip(" \t;"))}
    arrow = _arrow_in(list(filled.values()))
    if arrow is None:
        return None
    parts = {number: arrow.split(text) for number, text in filled.items()}
    # In `Bus 1 -> Bus 2` the last number is no figure.
    are_numbered = any(_LAST_NUMBER.search(part[0].strip()) for part in parts.values())
    rows: list[Row] = []
    for number, part in parts.items():
        rows += _links(number, part, are_numbered)
        ARCS.check(len(rows))
        if len(rows[-1].cells) != len(rows[0].cells):
            raise _no_link(number)
    figures = [f"column{number}" for number in range(3, len(rows[0].cells))]
    heading = Row(0, ["from", "to", "arrow", *figures])
    return Table(Header(heading, {"from": 0, "to": 1, "directed": 2}), " ", rows)


def _arrow_in(lines: list[str]) -> re.Pattern[str] | None:
    sample = lines[:100]
    if 2 * sum(bool(_ARROW.search(line)) for line in sample) > len(sample):
        return _ARROW
    for dash, form in ((_DASH, r"[^,;\t]+[-\W] [^,;\t]+"), (_HYPHEN, r"\w+\W\w+(?:\s[\d.\s]+)?")):
        if sample and all(dash.search(line) and re.fullmatch(form, line[:200]) for line in sample):
            return dash
    return None


def _links(number: int, parts: list[str], are_numbered: bool) -> Iterator[Row]:
    """`parts` are the names with the arrows between them; figures may follow the last name."""
    last, figures = _name_and_figures(parts[-1].strip(" \t,;"), are_numbered)
    names = [name.strip(' \t,;"') for name in (*parts[:-1:2], last)]
    is_clean = all(name and not re.search(r"[;\t\[\]{}|=]", name) for name in names)
    if len(names) < 2 or not is_clean or not all(map(looks_numeric, figures)):
        raise _no_link(number)
    for start, arrow, end in zip(names, parts[1::2], names[1:], strict=False):
        points_on = arrow.endswith((">", "→"))
        points_back = arrow.startswith(("<", "←"))
        ends = [end, start] if points_back and not points_on else [start, end]
        yield Row(
            number, [*ends, "directed" if points_on != points_back else "undirected", *figures]
        )


def _name_and_figures(text: str, are_numbered: bool) -> tuple[str, list[str]]:
    if text.startswith('"'):
        name, _, rest = text[1:].partition('"')
        return name, re.findall(r"[^\s,;:]+", rest)
    words = text.split()
    count = len(words)
    while not are_numbered and count > 1 and looks_numeric(words[count - 1]):
        count -= 1
    name, *figures = re.split(r"[,;:]", " ".join(words[:count]))
    return name, [figure.strip() for figure in figures if figure] + [
        word.rstrip(",;") for word in words[count:]
    ]


def _no_link(number: int) -> InputError:
    return InputError(
        f"row {number} is not a link like the others; write each as A -> B or A -- B with the same "
        f"count of numbers after it, or pass over rows at the top with {option('skip_rows', ...)}"
    )
