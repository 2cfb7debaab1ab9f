"""Hands a file that holds a whole problem to the reader of its format."""

from __future__ import annotations

from exactrel.errors import InputError
from exactrel.formats.json_reader import read_document
from exactrel.formats.source import Format, Source
from exactrel.formats.wording import needs_import
from exactrel.model import Network, Union
from exactrel.spelling import option


def read_problem(source: Source) -> Network | Union:
    if source.format is Format.JSON:
        return _read_json(source)
    if source.format is Format.DNF:
        from exactrel.formats.dnf import read_dnf

        source.ignore("risks")
        return read_dnf(source)
    if source.format in (Format.TEXT, Format.WORKBOOK):
        from exactrel.formats.strikes import find_strikes
        from exactrel.formats.tables.layouts import read_table

        if source.options.get("sets"):
            raise InputError(
                f"sets need {option('probabilities')}: one number for all, "
                "or a table of names and probabilities"
            )
        source.ignore("sense")
        return read_table(source, find_strikes)
    raise needs_import(source.file, source.format)


def _read_json(source: Source) -> Network | Union:
    document = source.document
    options = source.options
    is_network = isinstance(document, dict) and "arcs" in document
    override, unused = ("directed", "sense") if is_network else ("sense", "directed")
    source.ignore("sheet", "columns", "decimal", "sets", "risks", unused)
    if isinstance(document, dict) and options.get(override):
        document = {**document, override: options.get(override)}
    return read_document(document, normalize=options.get("normalize", False))
