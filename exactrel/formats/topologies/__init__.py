"""Topology files, which hold a graph but no probabilities, as networks."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, Unpack

from exactrel.errors import InputError, at, check_keywords
from exactrel.formats.problems import read_problem
from exactrel.formats.source import Format, Readable, ReadOptions, Source, note_ignored
from exactrel.formats.tables.table import peek_at_header
from exactrel.formats.topologies.conversion import Figures, to_network
from exactrel.formats.topologies.dimacs import read_dimacs
from exactrel.formats.topologies.frame_links import read_frame_links
from exactrel.formats.topologies.gml import read_gml
from exactrel.formats.topologies.graphml import read_graphml
from exactrel.formats.topologies.node_link import read_node_link
from exactrel.formats.topologies.rows import RowOptions, read_rows
from exactrel.formats.topologies.sndlib import read_sndlib, read_sndlib_xml
from exactrel.formats.topologies.tntp import read_tntp
from exactrel.formats.topologies.topology import Topology, turn_upright
from exactrel.model import Network
from exactrel.model.question import QuestionKeywords
from exactrel.spelling import call, option

_READERS: dict[Format, Callable[[Source], Topology]] = {
    Format.GML: lambda source: read_gml(source.text),
    Format.GRAPHML: lambda source: read_graphml(source.text),
    Format.NODE_LINK: lambda source: read_node_link(source.document),
    Format.SNDLIB: lambda source: read_sndlib(source.text),
    Format.SNDLIB_XML: lambda source: read_sndlib_xml(source.text),
    Format.DIMACS: lambda source: read_dimacs(source.text),
}
_IN_ROWS = (Format.TEXT, Format.WORKBOOK)


class ImportOptions(Figures, QuestionKeywords, ReadOptions, RowOptions, total=False):
    """The keyword arguments of `import_topology`."""


def import_topology(file: Readable, **options: Unpack[ImportOptions]) -> Network:
    """Make a network from a topology file, adding the probabilities that such a file lacks.

    Give either `availability` or `distribution`. Each figure is a number, or the name of an
    attribute with an optional scale and fallback, as in `"LinkSpeedRaw/1e6 or 10"`. The name `km`
    is the distance between a link's ends. A `Note` tells whatever was assumed or dropped.

    It also takes the keywords of `load()`, and those of a `Question`, which the network keeps.

    Args:
        file: A path or an open file in GML, GraphML, node-link JSON, SNDlib, TNTP or DIMACS
            format, or with an edge list, an adjacency list or a matrix. It may also be a DataFrame
            with a row for each link.

    Keyword Args:
        availability: The probability that a link is up.
        distribution: A link's capacity distribution, or an attribute that holds one.
        capacity: A link's capacity when it is up, by default 1. It multiplies the levels of a
            `distribution`.
        lead_time: A link's lead time, by default 0.
        cost: A link's cost for each unit of data, by default 0.
        node_availability: The probability that a node is up.
        node_capacity: A node's capacity. `"size or inf"` sets no limit on a node without a size.
        merge_opposite: Whether A-B and B-A are one two-way arc. By default they are, if every link
            is listed both ways in a format that cannot mark direction.
        undirected: Whether to make every link two-way.
        layout: `"edge-list"`, `"matrix"` or `"adjacency-list"`, if the rows leave that in doubt.
        skip_rows: The number of rows to pass over at the top.
    """
    check_keywords(options, ImportOptions)
    if options.get("sets"):
        raise InputError(f"sets hold no network; give them to {call('union')}")
    source = Source(file, _part(options, ReadOptions))
    with at(source.label):
        network = _read_network(source, options)
        question = network.question.changed(**_part(options, QuestionKeywords))
        return replace(network, question=question)


def _part(options: Mapping[str, object], group: type) -> Any:
    """The options of one group that were given."""
    return {key: options[key] for key in group.__annotations__ if options.get(key) is not None}


def _read_topology(source: Source, options: ImportOptions) -> Topology:
    if source.frame is not None:
        return read_frame_links(source, _part(options, RowOptions))
    if source.format in _IN_ROWS:
        return read_rows(source, _part(options, RowOptions))
    if source.format is Format.TNTP:
        return read_tntp(source.text, (options.get("source"), options.get("sink")))
    return _READERS[source.format](source)


def _read_network(source: Source, options: ImportOptions) -> Network:
    figures = _part(options, Figures)
    is_undirected = figures.pop("undirected", False)
    if is_undirected and options.get("directed"):
        raise InputError(
            f"give {option('directed', True)} or {option('undirected', True)}, not both"
        )
    is_in_rows = source.format in _IN_ROWS
    if not is_in_rows:
        note_ignored(_part(options, RowOptions))
    if (is_in_rows and options.get("layout")) or not _is_problem(source, figures):
        source.ignore("risks")
        topology = _read_topology(source, options)
        turn_upright(topology.sites)
        figures["undirected"] = is_undirected
        return to_network(topology, figures, directed=options.get("directed", False))
    problem = read_problem(source)
    if not isinstance(problem, Network):
        raise InputError(f"it is a union file, which holds no network; give it to {call('union')}")
    if figures:
        given = ", ".join(map(option, figures))
        raise InputError(f"it has its own figures; edit it to change them, and leave out {given}")
    if is_undirected:
        return replace(problem, arcs=tuple(replace(arc, directed=False) for arc in problem.arcs))
    return problem


def _is_problem(source: Source, figures: Figures) -> bool:
    """With figures, a table is an edge list, unless its rows are levels and not links."""
    if source.format not in _IN_ROWS:
        return source.format in (Format.JSON, Format.DNF)
    header = peek_at_header(source)
    if header is None:
        return False
    return header.is_long if figures else header.has_probabilities
