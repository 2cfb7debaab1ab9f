"""A union from a matrix of vectors and a matrix of state probabilities."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import cast

from exactrel.errors import InputError, at, note
from exactrel.formats.limits import ARCS
from exactrel.formats.matrix_components import read_components
from exactrel.formats.matrix_shape import Matrix, read_vector_matrix
from exactrel.formats.source import Format, Source
from exactrel.formats.tables.rows import Row
from exactrel.model import Component, Distribution, Union
from exactrel.model.distribution import Sense
from exactrel.model.matching import as_counted, as_headed, wrong_width
from exactrel.spelling import option

_ZERO = re.compile(r"(?<![\w.-])0(?!\w)")


def read_matrices(vectors: Source, chances: Source | Distribution) -> Union:
    with at(vectors.label), _advising_sets(vectors):
        matrix = read_vector_matrix(vectors)
        if isinstance(chances, Distribution):
            components, are_named = _all_alike(matrix, chances), False
    if isinstance(chances, Source):
        with at(chances.label):
            headings = matrix.header or matrix.headings
            components, are_named = read_components(chances, matrix.width, headings)
    with at(vectors.label), _advising_sets(vectors):
        if not matrix.rows:
            note(f"{vectors.label} has a header and no vectors; {_if_sets()}")
        if matrix.header is not None:
            components = as_headed(components, are_named, matrix.header)
        elif matrix.headings is not None:
            components = as_counted(components, matrix.headings)
        else:
            _note_column_numbers(matrix.rows[0])
        sense = cast(Sense, vectors.options.get("sense") or "at-least")
        union = Union(components, _vectors(matrix, len(components)), sense)
    matrix.numbers.report()
    return union


def _if_sets() -> str:
    return f"if each line is a set of names, add {option('sets', True)}"


@contextmanager
def _advising_sets(vectors: Source) -> Iterator[None]:
    """A matrix of vectors nearly always holds a 0, and sets of names hardly ever do."""
    try:
        yield
    except InputError as error:
        if vectors.format is Format.TEXT and not _ZERO.search(vectors.text):
            raise InputError(f"{error}; {_if_sets()}") from None
        raise


def _all_alike(matrix: Matrix, capacity: Distribution) -> list[Component]:
    cells = {cell for row in matrix.rows for cell in row.cells}
    if not cells or not all(re.fullmatch(r"[01](?:\.0*)?", cell) for cell in cells):
        raise InputError(
            "one probability for all suits only a matrix of 0s and 1s; "
            f"give {option('probabilities')} a file with a row for each component"
        )
    ARCS.check(matrix.width)
    return [Component(f"a{number}", capacity) for number in range(1, matrix.width + 1)]


def _note_column_numbers(row: Row) -> None:
    counts = ([str(n + start) for n in range(len(row.cells))] for start in (0, 1))
    if len(row.cells) > 2 and row.cells in counts:
        note(f"row {row.number} was read as a vector; if it numbers the columns, remove it")


def _vectors(matrix: Matrix, width: int) -> Iterator[list[int | Fraction]]:
    known: dict[str, int | Fraction] = {}
    for row in matrix.rows:
        if len(row.cells) != width:
            raise wrong_width(f"row {row.number}", len(row.cells), width)
        for column, cell in enumerate(row.cells):
            if cell not in known:
                with at(f"row {row.number}, {matrix.place(column)}"):
                    level = matrix.numbers.amount(cell)
                known[cell] = level.numerator if level.denominator == 1 else level
        yield [known[cell] for cell in row.cells]
