"""Links drawn in text: `1 -- 2`, `a -> b 5` or `x <-> y <- z`."""

from __future__ import annotations

import re
from collections.abc import Iterator

from exactrel.errors import InputError
from exactrel.formats.topologies.topology import Link, Topology
from exactrel.spelling import option
from exactrel.tables.headings import looks_numeric
from exactrel.tables.limits import ARCS

_ARROW = re.compile(
    r"(<[-=]{1,3}>|[-=]{1,3}>|<-{1,3}|[←→↔]|(?<=[\w\"])[ \t]{0,9}---?(?= *\t?[\w\"]))"
)
# A single dash may be part of a name, so it counts only if every line is like this.
_DASH = re.compile("((?<= )[-\N{EN DASH}\N{EM DASH}](?= ))")
_HYPHEN = re.compile("([-\N{EN DASH}])")
_LAST_NUMBER = re.compile(r"\s[\d.]+$")


def arrow_topology(lines: list[str]) -> Topology | None:
    """None if the links are not drawn so."""
    filled = {number: text for number, line in enumerate(lines, 1) if (text := line.strip(" \t;"))}
    arrow = _arrow_in(list(filled.values()))
    if arrow is None:
        return None
    parts = {number: arrow.split(text) for number, text in filled.items()}
    # In `Bus 1 -> Bus 2` the last number is no figure.
    are_numbered = any(_LAST_NUMBER.search(part[0].strip()) for part in parts.values())
    links: list[Link] = []
    for number, part in parts.items():
        links += _links(number, part, are_numbered)
        ARCS.check(len(links))
        if len(links[-1].attributes) != len(links[0].attributes):
            raise _no_link(number)
    return Topology([], links, declares_nodes=False)


def _arrow_in(lines: list[str]) -> re.Pattern[str] | None:
    sample = lines[:100]
    if 2 * sum(bool(_ARROW.search(line)) for line in sample) > len(sample):
        return _ARROW
    for dash, form in ((_DASH, r"[^,;\t]+[-\W] [^,;\t]+"), (_HYPHEN, r"\w+\W\w+(?:\s[\d.\s]+)?")):
        if sample and all(dash.search(line) and re.fullmatch(form, line[:200]) for line in sample):
            return dash
    return None


def _links(number: int, parts: list[str], are_numbered: bool) -> Iterator[Link]:
    """`parts` are the names with the arrows between them; figures may follow the last name."""
    last, figures = _name_and_figures(parts[-1].strip(" \t,;"), are_numbered)
    names = [name.strip(" \t,;\"'") for name in (*parts[:-1:2], last)]
    is_clean = all(name and not re.search(r"[;\t\[\]{}|=]", name) for name in names)
    if len(names) < 2 or not is_clean or not all(map(looks_numeric, figures)):
        raise _no_link(number)
    for start, arrow, end in zip(names, parts[1::2], names[1:], strict=False):
        points_on = arrow.endswith((">", "→"))
        points_back = arrow.startswith(("<", "←"))
        ends = (end, start) if points_back and not points_on else (start, end)
        attributes = {f"column{place}": figure for place, figure in enumerate(figures, 3)}
        yield Link(*ends, attributes, points_on != points_back)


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
