"""A table or a network file that is to be laid over a network."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import replace
from itertools import count

from exactrel.errors import InputError, at
from exactrel.formats.json_reader import read_overlay_document
from exactrel.formats.source import Format, Readable, ReadOptions, Source
from exactrel.formats.strikes import find_strikes
from exactrel.formats.tables.header import Header, risks_column
from exactrel.formats.tables.layouts import read_table_parts
from exactrel.formats.tables.risks import Strikes
from exactrel.formats.tables.table import peek_at_header
from exactrel.formats.wording import needs_import
from exactrel.model import Network, Risk
from exactrel.model.changes import Overlay


def read_overlay(file: Readable, network: Network, options: ReadOptions) -> tuple[str, Overlay]:
    """The file's name for messages, and its parts. Those without an id replace nothing."""
    source = Source(file, options)
    prefix = _unused_prefix(network)
    with at(source.label):
        if source.format is Format.JSON:
            return source.label, read_overlay_document(source.document, prefix, source.options)
        if source.format not in (Format.TEXT, Format.WORKBOOK):
            raise needs_import(source.file, source.format)
        if not _has_header(source):  # The columns may have been named for the network's own file.
            source.options = source.options | {"columns": None}
        return source.label, _read_table(source, network, prefix)


def _unused_prefix(network: Network) -> str:
    ids = [arc.id for arc in network.arcs] + [risk.id for risk in network.risks]
    prefixes = ("new" if number == 1 else f"new{number}-" for number in count(1))
    return next(p for p in prefixes if not any(re.fullmatch(rf"{p}\d+", name) for name in ids))


def _has_header(source: Source) -> bool:
    with suppress(InputError):
        return peek_at_header(source) is not None
    return False


def _read_table(source: Source, network: Network, prefix: str) -> Overlay:
    """A column of risks may name the network's own, and so put the table's arcs under them."""

    def strikes(source: Source, header: Header) -> Strikes | None:
        own = find_strikes(source, header)
        if own is not None or not network.risks or (column := risks_column(header)) is None:
            return own
        header.roles["risks"] = column
        return {risk.id: risk.probability for risk in network.risks}

    table = read_table_parts(source, strikes, prefix)
    known = {risk.id: risk for risk in network.risks}
    risks = [_joined(known[risk.id], risk) if risk.id in known else risk for risk in table.risks]
    return Overlay(table.arcs, risks=risks)


def _joined(old: Risk, new: Risk) -> Risk:
    return replace(old, probability=new.probability, arcs=old.arcs + new.arcs)
