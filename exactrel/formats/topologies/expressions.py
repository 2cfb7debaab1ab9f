"""A figure that the user supplies for links or nodes: arithmetic on numbers and attributes.

It is parsed here, and never handed to Python to evaluate.
"""

from __future__ import annotations

import difflib
import operator
import re
from collections import deque
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import TypeAlias

from exactrel.errors import InputError, at, note, quoted, unknown
from exactrel.spelling import option
from exactrel.tables.headings import looks_numeric
from exactrel.tables.numbers import without_unit
from exactrel.tables.table import Table, is_missing
from exactrel.text.rationals import Number, non_negative, rational
from exactrel.text.words import counted, listed

# A value for each row, or None where an attribute is missing.
Values: TypeAlias = list[Fraction | None]

UNLIMITED = "node_capacity"
_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?%?"
_OPERATORS = ({"+": operator.add, "-": operator.sub}, {"*": operator.mul, "/": operator.truediv})
_MOST_TOKENS = 100


def figure_values(table: Table, keyword: str, given: Number, kind: str) -> Values:
    """The figure of each row, which is a link or a node. In `a or b`, b fills in where a cannot."""
    if not isinstance(given, str) or looks_numeric(given.strip()):
        return [non_negative(given, option(keyword))] * len(table)
    values: Values = [None] * len(table)
    first, *fallbacks = [given] if given in table.headings else given.split(" or ")
    is_optional = keyword == UNLIMITED and [text.strip() for text in fallbacks[-1:]] == ["inf"]
    with at(option(keyword)):
        for number, text in enumerate([first, *fallbacks][: len(fallbacks) + 1 - is_optional]):
            own = _Expression(table, text, may_lack=number < len(fallbacks)).values()
            values = [new if old is None else old for old, new in zip(values, own, strict=True)]
            if not number:
                lacking = [row for row, value in enumerate(values) if value is None]
        names = listed([table.row_place(row) for row in lacking[:3]] + [""] * len(lacking[3:]), 3)
        if None in values and not is_optional:
            example = f"{given} or {'inf' if keyword == UNLIMITED else 1}"
            raise InputError(
                f"{quoted(first)} is unknown for {len(lacking):,} of {counted(len(table), kind)} "
                f"({names}); say what those have, as in {option(keyword, example)}"
            )
    if lacking:
        note(
            f"{option(keyword)} is {' or '.join(fallbacks)} for the "
            f"{counted(len(lacking), kind)} without {quoted(first)}: {names}"
        )
    return values


def attribute_column(table: Table, name: str) -> int:
    exact = table.named(name) if not name.isdecimal() else None
    if exact is None:
        numeric = [h for at, h in enumerate(table.headings) if h and table.has_numbers(at)]
        if numeric:
            raise unknown("attribute", name, numeric)
        raise InputError(f"there is no attribute {quoted(name)}, nor any other; give a number")
    table.taken.add(exact)
    return exact


class _Expression:
    """sum = product {+|- product}; product = factor {*|/ factor}; factor = -factor, (sum), ..."""

    def __init__(self, table: Table, text: str, *, may_lack: bool) -> None:
        self._table = table
        self._text = text.strip()
        self._may_lack = may_lack
        # An attribute's name may hold spaces, brackets and signs.
        folded = text.casefold()
        names = [h for h in table.headings if h.casefold() in folded and re.search(r"[^\W\d]", h)]
        known = "".join(rf"{re.escape(h)}(?![\w.])|" for h in sorted(names, key=len, reverse=True))
        pattern = rf"{known}{_NUMBER}(?!\w)|[\w.]+(?: +[\w.]+)*|\S"
        self._tokens = deque(re.findall(pattern, text, re.IGNORECASE))

    def values(self) -> Values:
        if len(self._tokens) > _MOST_TOKENS:
            raise InputError(f"it has more than {_MOST_TOKENS} parts; shorten it")
        values = self._chain(0)
        if self._tokens:
            raise self._fault(self._tokens[0])
        return values

    def _chain(self, rank: int) -> Values:
        if rank == len(_OPERATORS):
            return self._factor()
        values = self._chain(rank + 1)
        while self._tokens and self._tokens[0] in _OPERATORS[rank]:
            operation = _OPERATORS[rank][self._tokens.popleft()]
            values = list(self._combined(operation, values, self._chain(rank + 1)))
        return values

    def _factor(self) -> Values:
        token = self._tokens.popleft() if self._tokens else ""
        if token == "-":
            return [value and -value for value in self._factor()]
        if token == "(":
            values = self._chain(0)
            if (closing := self._tokens.popleft() if self._tokens else "") != ")":
                raise self._fault(closing)
            return values
        if re.fullmatch(_NUMBER, token):
            return [rational(token)] * len(self._table)
        if not re.search(r"\w", token) or (self._tokens and self._tokens[0] == "("):
            raise self._fault(token)
        return self._attribute(token)

    def _attribute(self, name: str) -> Values:
        table = self._table
        try:
            index = attribute_column(table, name)
        except InputError:
            # A fallback is for what a file lacks, and must not hide a slip in typing.
            known = [heading.casefold() for heading in table.headings]
            if not self._may_lack or difflib.get_close_matches(name.casefold(), known, 1, 0.8):
                raise
            return [None] * len(table)
        is_percentage = table.meaning(index).unit in ("%", "percent")

        def number(cell: str) -> Fraction | None:
            scale = 100 if is_percentage and "%" not in cell else 1
            return None if is_missing(cell) else table.number(cell) / scale

        return table.read(index, number, without_unit(table.column(index).cells)[0])

    def _combined(
        self, operation: Callable[[Fraction, Fraction], Fraction], left: Values, right: Values
    ) -> Iterator[Fraction | None]:
        for row, (one, other) in enumerate(zip(left, right, strict=True)):
            if other == 0 and one is not None and operation is operator.truediv:
                raise InputError(f"it divides by 0 for {self._table.row_place(row)}; correct it")
            yield None if one is None or other is None else operation(one, other)

    def _fault(self, token: str) -> InputError:
        return InputError(
            f"{quoted(self._text)} is not understood at {quoted(token) if token else 'its end'}; "
            "use only numbers, attributes, + - * / and brackets"
        )
