"""exactrel import: a topology or a table as a network file."""

from dataclasses import dataclass
from typing import Annotated

from typer import Argument, Option

from exactrel.formats import import_topology
from exactrel_cli.options import QuestionOptions
from exactrel_cli.output import Destination
from exactrel_cli.reading import Reading


@dataclass
class Figures:
    availability: Annotated[
        str | None, Option(metavar="VALUE", help="The probability that a link is up.")
    ] = None
    distribution: Annotated[
        str | None,
        Option(
            metavar="LEVEL:P,...",
            help="A link's capacity levels and their probabilities, as in 0:0.01,5:0.09,10:0.9.",
        ),
    ] = None
    capacity: Annotated[
        str | None,
        Option(
            metavar="VALUE",
            help="A link's capacity when it is up, or a factor on the levels of --distribution; "
            "default 1.",
        ),
    ] = None
    lead_time: Annotated[
        str | None, Option(metavar="VALUE", help="A link's lead time; default 0.")
    ] = None
    cost: Annotated[
        str | None, Option(metavar="VALUE", help="A link's cost for each unit; default 0.")
    ] = None
    merge_opposite: Annotated[
        bool | None,
        Option("--merge-opposite/--keep-opposite", help="Whether A-B and B-A are the same link."),
    ] = None
    undirected: Annotated[bool, Option("--undirected", help="Make every link two-way.")] = False
    node_availability: Annotated[
        str | None, Option(metavar="VALUE", help="The probability that a node is up; default 1.")
    ] = None
    node_capacity: Annotated[
        str | None,
        Option(metavar="VALUE", help="A node's capacity when it is up; default: no limit."),
    ] = None


@dataclass
class Rows:
    layout: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="How to read rows that have no headings: edge-list, matrix or adjacency-list.",
        ),
    ] = None
    skip_rows: Annotated[
        int | None, Option(metavar="N", help="Skip this many rows at the top.")
    ] = None


def command(
    file: Annotated[str, Argument(metavar="FILE", help="A path, or - for standard input.")],
    figures: Figures,
    question: QuestionOptions,
    rows: Rows,
    reading: Reading,
    destination: Destination,
) -> None:
    """Turn a topology or a table into a network file.

    It reads GML, GraphML, node-link JSON, SNDlib, TNTP, DIMACS, edge lists, adjacency matrices and
    lists, CSV and xlsx. The source, sink and limits that you give are stored in the file.

    A topology holds no probabilities, so give --availability or --distribution. A VALUE is a
    number, or the name of an attribute in the topology. For example, 'LinkSpeedRaw/1e6 or 10'
    scales that attribute, and uses 10 where it is missing. The attribute km is the distance between
    a link's ends.

    \b
    Example: exactrel import zoo.gml --availability 0.99 --lead-time km/200 -o net.json
    """
    given = vars(figures) | question.keywords() | vars(rows) | reading.keywords()
    network = import_topology(file, **given)
    destination.show(reading.changed(network))
