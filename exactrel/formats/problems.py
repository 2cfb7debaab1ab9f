"""Hands a file that holds a whole problem to the reader of its format."""

from __future__ import annotations

from exactrel.formats.json_reader import read_document
from exactrel.formats.source import Format, Source
from exactrel.formats.wording import needs_import
from exactrel.model import Network, Union


def read_problem(source: Source) -> Network | Union:
    if source.format is Format.JSON:
        return _read_json(source)
    if source.format in (Format.TEXT, Format.WORKBOOK):
        from exactrel.formats.tables.layouts import read_table

        source.ignore("sense")
        return read_table(source)
    raise needs_import(source.file, source.format)


def _read_json(source: Source) -> Network | Union:
    document = source.document
    options = source.options
    is_network = isinstance(document, dict) and "arcs" in document
    override, unused = ("directed", "sense") if is_network else ("sense", "directed")
    source.ignore("sheet", "columns", "decimal", unused)
    if isinstance(document, dict) and options.get(override):
        document = {**document, override: options.get(override)}
    return read_document(document, normalize=options.get("normalize", False))
