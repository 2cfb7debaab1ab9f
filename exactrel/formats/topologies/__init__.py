"""Topology files, which hold a graph and seldom any probabilities, as networks."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, Unpack

from exactrel.errors import InputError, at, check_keywords
from exactrel.formats.networks import import_command
from exactrel.formats.overlay import with_companions
from exactrel.formats.source import IN_ROWS, Format, Source, read_json
from exactrel.formats.topologies.conversion import Figures, NoChances, to_network
from exactrel.formats.topologies.gml import read_gml
from exactrel.formats.topologies.graphml import read_graphml
from exactrel.formats.topologies.node_link import read_node_link
from exactrel.formats.topologies.numbered import read_dimacs, read_tntp
from exactrel.formats.topologies.rows import read_rows
from exactrel.formats.topologies.sndlib import read_sndlib, read_sndlib_xml
from exactrel.formats.topologies.topology import Topology, turn_upright
from exactrel.model import Network
from exactrel.model.question import QuestionKeywords
from exactrel.spelling import call, option
from exactrel.tables.finder import find_table
from exactrel.tables.grid import Column
from exactrel.tables.headings import looks_numeric
from exactrel.tables.options import Readable, ReadOptions, choosing
from exactrel.text.words import counted

_READERS: dict[Format, Callable[[Source], Topology]] = {
    Format.GML: lambda source: read_gml(source.text),
    Format.GRAPHML: lambda source: read_graphml(source.xml),
    Format.NODE_LINK: lambda source: read_node_link(source.document),
    Format.SNDLIB: lambda source: read_sndlib(source.text),
    Format.SNDLIB_XML: lambda source: read_sndlib_xml(source.xml),
    Format.DIMACS: lambda source: read_dimacs(source.text),
}


class ImportOptions(Figures, QuestionKeywords, ReadOptions, total=False):
    """The keyword arguments of `import_topology`."""

    layout: str | None
    columns_from: Readable | list[Readable] | None


def import_topology(file: Readable, **options: Unpack[ImportOptions]) -> Network:
    """Make a network from a topology file, adding the probabilities that such a file lacks.

    Each figure is a number, or arithmetic on numbers and attributes with an optional fallback, as
    in `"LinkSpeedRaw/1e6 or 10"`. The name `km` is the distance between a link's ends. A figure
    that you leave out comes from the attribute of that name, if the file has one.

    It also takes the keywords of `load()`, and those of a `Question`, which the network keeps.

    Args:
        file: A path or an open file in GML, GraphML, node-link JSON, SNDlib, TNTP or DIMACS
            format, or with an edge list, an adjacency list or a matrix. It may also be a DataFrame
            with a row for each link.

    Keyword Args:
        availability: The probability that a link is up.
        distribution: In its place, a link's capacity distribution, or an attribute that holds one.
        capacity: A link's capacity when it is up, by default 1. It multiplies the levels of a
            `distribution`.
        lead_time: A link's lead time, by default 0.
        cost: A link's cost for each unit of data, by default 0.
        node_availability: The probability that a node is up.
        node_capacity: A node's capacity. `"size or inf"` sets no limit on a node without a size.
        merge_opposite: Whether A-B and B-A are one two-way arc. By default they are, if every link
            is listed both ways with the same figures, in a format that cannot mark direction.
        undirected: Whether to make every link two-way.
        layout: `"edge-list"`, `"matrix"` or `"adjacency-list"`, if the rows leave that in doubt.
        columns_from: A file, or a list of them, with a column or a row of values in the order of
            the links. Each becomes the next attribute `columnN`.
    """
    check_keywords(options, ImportOptions)
    if options.get("sets") or options.get("probabilities") is not None:
        raise InputError(f"sets and vectors hold no network; give them to {call('union')}")
    if options.get("undirected") and options.get("directed"):
        raise InputError(
            f"give {option('directed', True)} or {option('undirected', True)}, not both"
        )
    with choosing(options.get("columns")) as choices:
        source = Source(file, _part(options, ReadOptions) | {"columns": choices})
        with at(source.label):
            kind = source.format
        is_ours = kind in (Format.JSON, Format.DNF)
        network = _own_network(source, options) if is_ours else None
        with at(source.label):
            network = network or read_topology(source, options)
            question = network.question.changed(**_part(options, QuestionKeywords))
            return replace(network, question=question)


def read_topology(source: Source, options: ImportOptions) -> Network:
    source.refuse("sense", "failure")
    if source.format in IN_ROWS:
        topology = read_rows(source, options.get("layout"))
    else:
        source.refuse("sheet", "skip_rows")
        if options.get("layout"):
            raise InputError(f"{option('layout')} is for files of rows; leave it out")
        if source.format is Format.TNTP:
            topology = read_tntp(source.text, (options.get("source"), options.get("sink")))
        else:
            topology = _READERS[source.format](source)
    turn_upright(topology.sites)
    files = options.get("columns_from") or []
    columns = [_column(Source(own, {})) for own in (files if isinstance(files, list) else [files])]
    try:
        figures = _part(options, Figures)
        network, drafts = to_network(topology, figures, source.options, source, columns)
    except NoChances:
        if options:
            raise
        raise InputError(
            f"this is a topology ({source.format}), which holds no probabilities; "
            f"make a network file of it, with your own figures:\n  {import_command(source)}"
        ) from None
    return with_companions(network, source, drafts)


def _part(options: Mapping[str, object], group: type) -> Any:
    """The options of one group that were given."""
    return {key: options[key] for key in group.__annotations__ if options.get(key) is not None}


def _column(source: Source) -> Column:
    with at(source.label):
        body = find_table(source.grid(lambda grid: bool(len(grid)), of_shares=True), {}).body
        if len(body) > 1 and body.width > 1:
            raise InputError(f"it has {counted(body.width, 'column')}; give one, or one row")
        cells = [cell for row in body.rows() for cell in row.cells]
        if not any(map(looks_numeric, cells)):
            raise InputError("it holds no numbers; give one for each link")
        return Column.of(cells)


def _own_network(source: Source, options: ImportOptions) -> Network:
    given = _part(options, Figures).keys() - {"undirected"}
    given |= {key for key in ("layout", "columns_from") if options.get(key)}
    with at(source.label):
        problem = read_json(source) if source.format is Format.JSON else None
        if not isinstance(problem, Network):
            raise InputError(f"it is a union file, which holds no network; use {call('union')}")
        if given:
            named = ", ".join(map(option, sorted(given)))
            raise InputError(f"it has its own figures; edit it, and leave out {named}")
    if options.get("undirected"):
        arcs = tuple(replace(arc, directed=False) for arc in problem.arcs)
        problem = replace(problem, arcs=arcs, directed=False)
    return with_companions(problem, source, ())
