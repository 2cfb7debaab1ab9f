"""The components of a union, from a matrix or a column of probabilities."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from fractions import Fraction

from exactrel.errors import InputError, at, note, quoted
from exactrel.formats.capacities import Capacities
from exactrel.formats.limits import ARCS, LEVELS
from exactrel.formats.matrix_shape import Matrix, read_probability_matrix
from exactrel.formats.problems import read_problem
from exactrel.formats.source import Format, Source
from exactrel.formats.tables.rows import Row
from exactrel.formats.tables.table import peek_at_header
from exactrel.model import Component, Distribution
from exactrel.model.headings import heading_level, lone_level
from exactrel.model.names import as_name, check_unique
from exactrel.model.rationals import number_text, probability


def holds_problem(source: Source) -> bool:
    """Whether the file is a whole network or union, and not just probabilities."""
    return source.format not in (Format.TEXT, Format.WORKBOOK) or bool(peek_at_header(source))


def read_components(
    source: Source, expected: int, headings: Collection[str] | None = None
) -> tuple[list[Component], bool]:
    """The components, and whether the file names them.

    The vectors have `expected` columns, and perhaps `headings`.
    """
    if holds_problem(source):
        return list(read_problem(source).components), True
    matrix = read_probability_matrix(source, headings)
    if len(matrix.rows) == 1 and matrix.width == expected > 1:
        column = [Row(matrix.rows[0].number, [cell]) for cell in matrix.rows[0].cells]
        labels = matrix.header if len(matrix.header or ()) == expected else None
        matrix = Matrix(column, None, labels, matrix.numbers)
    ARCS.check(len(matrix.rows))
    LEVELS.check(matrix.width)
    if not matrix.rows:
        raise InputError("it has no rows of numbers; give one row for each component")
    names = matrix.labels or [f"a{number}" for number in range(1, len(matrix.rows) + 1)]
    if matrix.width == 1:
        components = list(_up_or_down(matrix, names))
    else:
        components = _multistate(matrix, names, source.options.get("normalize", False))
    matrix.numbers.report()
    return components, matrix.labels is not None


def _up_or_down(matrix: Matrix, names: list[str]) -> Iterator[Component]:
    """A single column gives the chance of level 1, or of the level in its heading."""
    level = lone_level(matrix.header)
    note(f"read each probability as a component's chance of level {number_text(level)}")
    for name, row in zip(names, matrix.rows, strict=True):
        with at(f"row {row.number}, component {name}"):
            share = matrix.numbers.availability(matrix.numbers.share(row.cell(0)))
            chance = probability(share, "the probability")
            other = 0 if level else 1
            capacity = Distribution({level: chance, other: 1 - chance})
            yield Component(as_name(name, "its name"), capacity)


def _multistate(matrix: Matrix, names: list[str], normalize: bool) -> list[Component]:
    levels = _levels(matrix)
    capacities = Capacities(normalize)
    components = []
    for name, row in zip(names, matrix.rows, strict=True):
        with at(f"row {row.number}, component {name}"):
            if len(row.cells) > len(levels):
                raise InputError("it has more entries than the header; give each a heading")
            shares = matrix.numbers.shares(list(_shares(matrix, row)))
            capacity = capacities.read(dict(zip(levels, shares, strict=False)), name)
            components.append(Component(as_name(name, "its name"), capacity))
    capacities.report()
    return components


def _shares(matrix: Matrix, row: Row) -> Iterator[Fraction]:
    for index, cell in enumerate(row.cells):
        try:
            yield matrix.numbers.share(cell or "0")
        except InputError as error:
            raise InputError(f"{matrix.place(index)}: {error}") from None


def _levels(matrix: Matrix) -> list[Fraction]:
    if matrix.header is None:
        return list(map(Fraction, range(matrix.width)))
    levels = []
    for heading in matrix.header:
        if (level := heading_level(heading)) is None:
            raise InputError(f"the heading {quoted(heading)} is no level; write p0, p1, ...")
        levels.append(level)
    check_unique(map(str, levels), "level")
    return levels
