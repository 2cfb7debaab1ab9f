"""Files in, files out. Nothing else in the library knows a file format."""

from __future__ import annotations

from typing import TYPE_CHECKING, Unpack

from exactrel.errors import InputError, at
from exactrel.formats.json_writer import dumps
from exactrel.formats.problems import read_problem
from exactrel.formats.saving import save
from exactrel.formats.source import Readable, ReadOptions, Source
from exactrel.late import late_names
from exactrel.model import Network, Union
from exactrel.spelling import call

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
    """Read a network or a union from a path, an open file, a DataFrame or `example:NAME`.

    The file is JSON, a table (CSV, TSV, xlsx), a matrix of vectors, sets of names or a weighted
    DNF, and may be gzipped. The path `-` is standard input. An open file, in text or binary mode,
    is read from where it stands, and is left open.

    A DataFrame is read as a table, a matrix or sets in a file are. A named index counts as
    columns, and an unnamed one of text gives the ids. Messages name a row by its label in the
    index (`frame.loc`) or, if labels repeat, by its position, as in `row iloc[3]`.

    Whatever was assumed or left out is told in a `Note`. The options settle what a file leaves
    open. Where one takes a file, it also takes an open file, a DataFrame or a Series.

    - `normalize`: rescale probabilities that do not sum to 1.
    - `directed`: arcs are one-way, unless they say otherwise.
    - `sheet`: a workbook's sheet, by name or by number from 1.
    - `columns`: which heading holds what, as in `{"cost": "Tariff"}`; `""` means none does.
    - `encoding`: a code page, such as `"cp1250"`.
    - `decimal`: the decimal mark, `"point"` or `"comma"`.
    - `risks`: for a table whose column `risks` names each arc's shared risks, a second table with
      their probabilities. It is a file, a sheet of the same workbook, or one number for all.
    - `sets`: each line holds a set of component names.
    - `probabilities`: for a matrix of vectors, the file of state probabilities; for sets, a table
      of names and probabilities; or one number, which is every component's chance of level 1.
    - `sense`: `"at-least"` or `"at-most"`, for vectors.
    """
    return _read(Source(file, options))


def load_network(file: Readable, **options: Unpack[ReadOptions]) -> Network:
    """As `load`, for a file that must hold a network."""
    source = Source(file, options)
    problem = _read(source)
    if not isinstance(problem, Network):
        raise InputError(
            f"{source.label}: it holds a union, not a network; read it with {call('load_union')}"
        )
    return problem


def load_union(file: Readable, **options: Unpack[ReadOptions]) -> Union:
    """As `load`, for a file that must hold a union."""
    source = Source(file, options)
    problem = _read(source)
    if not isinstance(problem, Union):
        raise InputError(
            f"{source.label}: it holds a network, not a union; read it with {call('load_network')}"
        )
    return problem


def _read(source: Source) -> Network | Union:
    if source.options.get("probabilities") is not None:
        from exactrel.formats.unions import read_with_probabilities

        source.ignore("risks")
        return read_with_probabilities(source)
    with at(source.label):
        return read_problem(source)
