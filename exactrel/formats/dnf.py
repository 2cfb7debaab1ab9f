"""Weighted DNF files: `p dnf VARIABLES SETS`, `w VARIABLE CHANCE` lines, and sets that end in 0."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from fractions import Fraction
from functools import partial

import numpy as np

from exactrel.errors import InputError, at, note, quoted
from exactrel.model import Component, Union
from exactrel.model.union import sparse_form
from exactrel.spelling import option
from exactrel.tables.components import Chances
from exactrel.tables.delimited import spaced_grid
from exactrel.tables.grid import Grid, parsed
from exactrel.tables.limits import ARCS
from exactrel.tables.sets import NamedSets
from exactrel.text.digits import integer_text
from exactrel.text.rationals import probability
from exactrel.text.words import counted, listed

FAILURE = "c the union is the event of failure"
# Each starts at the line end before it, which is found far sooner than the start of a line.
_STATEMENT = re.compile(r"\n[^\S\n]*([pw][^\S\n].*)")
_NOT_SETS = re.compile(r"\n[^\S\n]*(?:[c#%]|[pw][^\S\n]).*")
_WHOLE = re.compile(r"\d{1,18}", re.ASCII)


def read_dnf(text: str, others: Chances | Fraction | None) -> tuple[Chances, NamedSets]:
    """The variables' chances and the sets. `others` fill in the weights that the file lacks."""
    text = "\n" + text
    statements = list(_statements(text))
    variables, count = _header([each for each in statements if each[1][0] == "p"])
    sets = _sets(spaced_grid(_NOT_SETS.sub("\n", text)[1:]), variables)
    _check_count(len(sets.starts) - 1, count)
    weights = _weights([each for each in statements if each[1][0] == "w"], variables)
    return _filled(sets.names, weights, others), sets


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


def _sets(words: Grid, variables: int) -> NamedSets:
    cells, codes = words.distinct(words.codes)
    read = partial(_variable, variables=variables)
    numbers = parsed(cells, codes, read, lambda entry: f"line {words.number_at(entry)}")
    literals = np.array(numbers, np.int32)[codes]
    if literals[-1:].any():
        line = words.numbers[-1]
        raise InputError(f"line {line}: the last set does not end in 0; get the whole file")
    zeros = np.flatnonzero(literals == 0)
    starts = np.append(0, zeros - np.arange(len(zeros)))
    for empty in np.flatnonzero(np.diff(starts) == 0)[:1]:
        note(f"the 0 on line {words.number_at(zeros[empty])} ends an empty set, which always holds")
    names = [str(number) for number in range(1, variables + 1)]
    return NamedSets(names, starts, literals[literals > 0] - 1)


def _check_count(found: int, declared: int) -> None:
    if found != declared:
        fix = "check that the file is whole, or " if found < declared else ""
        raise InputError(
            f"it has {counted(found, 'set')}, but the header declares {declared:,}; "
            f"{fix}correct the header"
        )


def _weights(lines: list[tuple[int, list[str]]], variables: int) -> dict[str, Fraction]:
    weights: dict[str, Fraction] = {}
    for line, words in lines:
        with at(f"line {line}"):
            if len(words) < 3 or words[3:] not in ([], ["0"]):
                raise InputError("write a weight as 'w VARIABLE CHANCE', as in 'w 3 0.01'")
            name = str(_variable(words[1], variables))
            if name == "0":
                raise InputError("there is no variable 0; number them from 1")
            if name in weights:
                raise InputError(f"variable {name} has a weight already; keep one")
            weights[name] = probability(words[2], "the weight")
    return weights


def _filled(
    names: list[str], weights: dict[str, Fraction], others: Chances | Fraction | None
) -> Chances:
    fix = f"add a line 'w VARIABLE CHANCE' for each, or give {option('probabilities', ...)}"
    if others is not None and len(weights) == len(names):
        raise InputError(f"it has all its own weights; leave out {option('probabilities')}")
    given = dict.fromkeys(names, others) if isinstance(others, Fraction) else {}
    if isinstance(others, Chances):
        if weights and others.event:
            raise InputError(
                "its own weights are chances of being true; head the others 'probability'"
            )
        given = dict(zip(others.names or others.labels or (), others.laws, strict=True))
        fix = f"list each by its number in {option('probabilities')}"
    if missing := [name for name in names if name not in weights and name not in given]:
        raise InputError(f"these variables have no weight: {listed(missing)}; {fix}")
    laws = [weights[name] if name in weights else given[name] for name in names]
    return Chances(names, laws, event=getattr(others, "event", None))


def dnf_text(union: Union) -> str:
    if union.sense != "at-least":
        raise InputError("a DNF file cannot hold an at-most union; end the name in .json")
    numbered = {str(number): each for number, each in enumerate(union.components, 1)}
    renamed = {number: each.id for number, each in numbered.items() if each.id != number}
    lines = [f"c {number} is {json.dumps(name)}" for number, name in renamed.items()]
    lines += [FAILURE] * bool(union.failure)
    lines.append(f"p dnf {len(numbered)} {len(union)}")
    lines += (f"w {number} {_weight(each)}" for number, each in numbered.items())
    for row in sparse_form(union).vectors.rows():
        lines.append("".join(f"{index + 1} " for index, _ in row) + "0")
    if renamed:
        note("a DNF file numbers its components, so their names are kept only as comments")
    return "\n".join(lines) + "\n"


def _weight(component: Component) -> str:
    working = [level for level in component.capacity.levels if level]
    if len(working) > 1:
        raise InputError(
            f"a DNF file cannot hold {quoted(component.id)}, which has several levels above 0; "
            "end the name in .json"
        )
    # Some model counters take a weight only as a ratio.
    return "/".join(map(integer_text, (1 - component.capacity.between(0, 0)).as_integer_ratio()))
