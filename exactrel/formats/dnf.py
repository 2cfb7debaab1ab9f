"""Weighted DNF files: `p dnf VARIABLES SETS`, `w VARIABLE CHANCE` lines, and sets that end in 0."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from exactrel.errors import InputError, at, note, quoted
from exactrel.formats.limits import ARCS
from exactrel.formats.source import Source
from exactrel.formats.words import LINE_END, Words
from exactrel.model import Component, Distribution, Union
from exactrel.model.ranks import Sets
from exactrel.model.rationals import probability
from exactrel.model.union import union_of_sets
from exactrel.spelling import option
from exactrel.text.words import counted, listed

# Each starts at the line end before it, which is found far sooner than the start of a line.
_STATEMENT = re.compile(r"\n[^\S\n]*([pw][^\S\n].*)")
_NOT_SETS = re.compile(r"\n[^\S\n]*(?:[c#%]|[pw][^\S\n]).*")
_WHOLE = re.compile(r"\d{1,18}", re.ASCII)


def read_dnf(
    source: Source, chances: Distribution | dict[str, Distribution] | None = None
) -> Union:
    """`chances` stand in for the weights of a file that has none."""
    source.ignore("sheet", "directed", "columns", "normalize")
    text = "\n" + source.text
    statements = list(_statements(text))
    variables, count = _header([each for each in statements if each[1][0] == "p"])
    sets = _sets(Words(_NOT_SETS.sub("\n", text)[1:]), variables)
    _check_count(len(sets.starts) - 1, count)
    weights = _weights([each for each in statements if each[1][0] == "w"], variables)
    components = _components(variables, weights, chances)
    return union_of_sets(components, sets, source.options.get("sense"))


def _statements(text: str) -> Iterator[tuple[int, list[str]]]:
    """The number and the words of each `p` line and `w` line."""
    line = 0
    counted_to = 0
    for match in _STATEMENT.finditer(text):
        line += text.count("\n", counted_to, match.end())
        counted_to = match.end()
        yield line, match[1].split()


def _header(headers: list[tuple[int, list[str]]]) -> tuple[int, int]:
    (line, words), *others = headers
    if others:
        raise InputError(f"line {others[0][0]}: a second header; keep one problem in a file")
    with at(f"line {line}"):
        if words[1] == "cnf":
            raise InputError(
                "this is a CNF file, whose clauses must all hold, and a union needs one of its "
                "sets to hold. If no literal is negative, write 'p dnf' and give each variable's "
                "chance of being false; the unreliability is then the chance of the CNF"
            )
        if len(words) != 4 or not all(map(_WHOLE.fullmatch, words[2:])) or not int(words[2]):
            raise InputError("write the header as 'p dnf VARIABLES SETS', as in 'p dnf 25 392'")
        ARCS.check(int(words[2]))
    return int(words[2]), int(words[3])


def _variable(word: str, variables: int) -> int:
    if word.startswith("-") and _WHOLE.fullmatch(word[1:]):
        raise InputError(
            f"the literal {word} is negative; only sets without negation can be read, "
            "such as minimal cut sets"
        )
    if not _WHOLE.fullmatch(word):
        raise InputError(f"{quoted(word)} is not a variable's number; start a comment with c")
    if int(word) > variables:
        raise InputError(
            f"there is no variable {word}, as the header has {variables:,}; correct one of them"
        )
    return int(word)


def _sets(words: Words, variables: int) -> Sets:
    meanings = []
    for word in words.distinct:
        try:
            meanings.append(-1 if word == LINE_END else _variable(word, variables))
        except InputError as error:
            raise InputError(f"line {words.first_line_of(word)}: {error}") from None
    with_line_ends = words.translated(meanings)
    literals = with_line_ends[with_line_ends >= 0]
    if literals[-1:].any():
        line = words.line_at(np.flatnonzero(with_line_ends > 0)[-1])
        raise InputError(
            f"line {line}: the last set does not end in 0; check that the file is whole"
        )
    zeros = np.flatnonzero(literals == 0)
    starts = np.append(0, zeros - np.arange(len(zeros)))
    for empty in np.flatnonzero(np.diff(starts) == 0)[:1]:
        line = words.line_at(np.flatnonzero(with_line_ends == 0)[empty])
        note(f"the 0 on line {line} ends an empty set, which always holds")
    return Sets(starts, literals[literals > 0] - 1)


def _check_count(found: int, declared: int) -> None:
    if found != declared:
        fix = "check that the file is whole, or " if found < declared else ""
        raise InputError(
            f"it has {counted(found, 'set')}, but the header declares {declared:,}; "
            f"{fix}correct the header"
        )


def _weights(lines: list[tuple[int, list[str]]], variables: int) -> dict[str, Distribution]:
    weights: dict[str, Distribution] = {}
    for line, words in lines:
        with at(f"line {line}"):
            if len(words) < 3 or words[3:] not in ([], ["0"]):
                raise InputError("write a weight as 'w VARIABLE CHANCE', as in 'w 3 0.01'")
            name = str(_variable(words[1], variables))
            if name == "0":
                raise InputError("there is no variable 0; number them from 1")
            if name in weights:
                raise InputError(f"variable {name} has a weight already; keep one")
            weights[name] = Distribution.up_or_down(probability(words[2], "the weight"))
    return weights


def _components(
    variables: int,
    weights: dict[str, Distribution],
    chances: Distribution | dict[str, Distribution] | None,
) -> list[Component]:
    names = [str(number) for number in range(1, variables + 1)]
    fix = "add a line 'w VARIABLE CHANCE' for each"
    if weights and chances is not None:
        raise InputError(f"it has its own weights; leave out {option('probabilities')}")
    if isinstance(chances, Distribution):
        weights = dict.fromkeys(names, chances)
    elif chances is not None:
        weights = chances
        fix = f"list each by its number in {option('probabilities')}"
    elif not weights:
        fix += f", or give {option('probabilities', ...)}"
    if missing := [name for name in names if name not in weights]:
        raise InputError(f"these variables have no weight: {listed(missing)}; {fix}")
    return [Component(name, weights[name]) for name in names]
