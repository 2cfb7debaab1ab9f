"""A DataFrame with a row for each link."""

from __future__ import annotations

from exactrel.errors import InputError
from exactrel.formats.source import Source, note_ignored
from exactrel.formats.tables.table import find_table
from exactrel.formats.topologies.rows import RowOptions
from exactrel.formats.topologies.rows.edge_list import edge_topology
from exactrel.formats.topologies.rows.evidence import Layout
from exactrel.formats.topologies.topology import Topology
from exactrel.spelling import call, option


def read_frame_links(source: Source, options: RowOptions) -> Topology:
    # A matrix's nodes may be named like headings: source and sink.
    nodes = set(source.frame.index)
    is_matrix = nodes == set(source.frame.axes[-1]) and nodes != set(range(len(nodes)))
    is_list = options.get("layout") in (None, Layout.EDGE_LIST) and not is_matrix
    table = find_table(source) if is_list else None
    if table is None:
        ends = option("columns", {"from": "HEADING", "to": "HEADING"})
        raise InputError(
            "give a row for each link, with the columns 'from' and 'to', "
            f"or name yours with {ends}; "
            f"for a matrix, make a graph of it and give that to {call('from_networkx')}"
        )
    note_ignored(options.keys() - {"layout"})
    return edge_topology(table, source.options.get("decimal"))
