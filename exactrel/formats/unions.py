"""Hands a file whose probabilities come separately to the reader of its format."""

from __future__ import annotations

from exactrel.errors import at
from exactrel.formats.companions import read_companion
from exactrel.formats.dnf import read_dnf
from exactrel.formats.matrices import read_matrices
from exactrel.formats.sets.chances import Chances, read_chances
from exactrel.formats.sets.named import read_sets
from exactrel.formats.source import Format, ReadOptions, Source
from exactrel.model import Distribution, Union
from exactrel.model.union import up_or_down
from exactrel.spelling import option


def read_with_probabilities(source: Source) -> Union:
    """A matrix of vectors, sets of names, or a DNF file without weights."""
    given = _probabilities(source)
    with at(source.label):
        kind = source.format
    has_names = source.options.get("sets") and kind in (Format.TEXT, Format.WORKBOOK)
    if kind is not Format.DNF and not has_names:
        return read_matrices(source, given)
    chances = _chances(given)
    with at(source.label):
        return read_sets(source, chances) if has_names else read_dnf(source, chances)


def _probabilities(source: Source) -> Source | Distribution:
    """The file that the option names; or else the number that it is, for all components."""
    # In one workbook for both, `sheet` can only name the vectors.
    options: ReadOptions = {**source.options, "sheet": None, "sets": False}
    given = read_companion(source, "probabilities", source.options.get("probabilities"), options)
    if isinstance(given, Source):
        return given
    with at(option("probabilities")):
        return up_or_down(given)


def _chances(given: Source | Distribution) -> Chances:
    if isinstance(given, Distribution):
        return given
    with at(given.label):
        return read_chances(given)
