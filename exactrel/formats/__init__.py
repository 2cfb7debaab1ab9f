"""Networks, unions and results, read from and written to files."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Unpack

from exactrel.errors import InputError, at
from exactrel.formats.json_writer import dumps
from exactrel.formats.saving import save
from exactrel.formats.source import IN_ROWS, Format, Source, read_json
from exactrel.late import late_names
from exactrel.model import Network, Union
from exactrel.spelling import call
from exactrel.tables.options import Readable, ReadOptions, choosing

if TYPE_CHECKING:
    from exactrel.formats.topologies import import_topology
    from exactrel.formats.topologies.networkx_graphs import from_networkx, to_networkx
    from exactrel.formats.vector_text import vectors_csv


__all__ = [
    "dumps",
    "from_networkx",
    "import_topology",
    "load",
    "load_network",
    "load_union",
    "save",
    "to_networkx",
    "vectors_csv",
]

_LATE = {
    "vector_text": ("vectors_csv",),
    "topologies": ("import_topology",),
    "topologies.networkx_graphs": ("from_networkx", "to_networkx"),
}
__getattr__ = late_names(__name__, _LATE)


def load(file: Readable, **options: Unpack[ReadOptions]) -> Network | Union:
    """Read a network or a union, whichever the file holds.

    The file is JSON, a table (CSV, TSV or xlsx), a matrix of vectors, sets of names or a weighted
    DNF (disjunctive normal form), and may be gzipped. The keywords settle what it leaves open, and
    a `Note` tells whatever was assumed or left out.

    Args:
        file: A path, an open file, a pandas DataFrame, `"example:NAME"`, or `"-"` for standard
            input. An open file is read from its current position, and is left open. Open a
            workbook in binary mode.

    Keyword Args:
        normalize: Whether to rescale probabilities that miss 1 only by their rounding.
        directed: Whether arcs are one-way unless they say otherwise.
        sheet: The sheet of a workbook, by name or by number from 1.
        skip_rows: The number of rows to pass over at the top.
        columns: The heading that holds each field, as in `{"cost": "Tariff"}`. An empty heading
            means that no column holds the field.
        encoding: The text encoding, such as `"cp1250"`.
        decimal: The decimal mark, `"point"` or `"comma"`.
        cumulative: Whether the rows of one link give the chance of each capacity or more.
        merge_opposite: Whether the links A-B and B-A are one two-way arc.
        merge_names: Whether names that differ only by case or spaces are the same.
        nodes: A table of nodes, with an availability or an MTBF and an MTTR. Give a file, a
            DataFrame or a sheet of the same workbook.
        risks: The probabilities of the shared risks that a table names in its column `risks`. Give
            a file, a DataFrame, a Series, a sheet of the same workbook, or one number for all.
        sets: Whether each line holds a set of component names.
        probabilities: The components' probabilities, for a matrix of vectors or for sets. Give a
            file, a DataFrame, a Series, or one number as every component's probability of level 1.
        sense: `"at-least"` or `"at-most"`, as for `Union`.
        failure: Whether the union is the event of failure, as for `Union`.
    """
    return _read(Source(file, options))


def load_network(file: Readable, **options: Unpack[ReadOptions]) -> Network:
    """Read a network as `load()` does, and raise an `InputError` if the file holds a union."""
    source = Source(file, options)
    problem = _read(source)
    if not isinstance(problem, Network):
        raise InputError(
            f"{source.label}: it holds a union, not a network; read it with {call('load_union')}"
        )
    return problem


def load_union(file: Readable, **options: Unpack[ReadOptions]) -> Union:
    """Read a union as `load()` does, and raise an `InputError` if the file holds a network."""
    source = Source(file, options)
    problem = _read(source)
    if not isinstance(problem, Union):
        raise InputError(
            f"{source.label}: it holds a network, not a union; read it with {call('load_network')}"
        )
    return problem


def _read(source: Source) -> Network | Union:
    with choosing(source.options.get("columns")) as choices:
        source.options = source.options | {"columns": choices}
        return _by_format(source)


def _by_format(source: Source) -> Network | Union:
    """Each reader is loaded only when it is needed."""
    options: Any = source.options
    with at(source.label):
        kind = source.format
    has_sets = options.get("sets") and kind in IN_ROWS
    if has_sets or kind is Format.DNF or options.get("probabilities") is not None:
        from exactrel.formats.unions import read_union

        return read_union(source, _by_format)
    with at(source.label):
        drafts: list[Any] = []
        if kind is Format.JSON:
            problem = read_json(source)
            is_alone = options.get("nodes") is None and options.get("risks") is None
            if is_alone or isinstance(problem, Union):
                return problem
        elif kind in IN_ROWS:
            from exactrel.formats.networks import read_table

            source.refuse("sense", "failure")
            problem, drafts = read_table(source)
        else:
            from exactrel.formats.topologies import read_topology

            source.refuse("sets")
            return read_topology(source, {})
        from exactrel.formats.overlay import with_companions

        return with_companions(problem, source, drafts)
