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
        Option(metavar="LEVEL:P,...", help="A link's capacity levels, as in 0:0.01,5:0.09,10:0.9."),
    ] = None
    capacity: Annotated[
        str | None,
        Option(metavar="VALUE", help="The capacity when up, or a factor on the levels; default 1."),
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
        str | None, Option(metavar="VALUE", help="What a node passes when up; default no limit.")
    ] = None


@dataclass
class Rows:
    layout: Annotated[
        str | None,
        Option(metavar="NAME", help="What bare rows are: edge-list, matrix or adjacency-list."),
    ] = None
    skip_rows: Annotated[
        int | None, Option(metavar="N", help="Pass over this many rows at the top.")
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

    Reads GML, GraphML, node-link JSON, SNDlib, TNTP, DIMACS, edge lists, adjacency matrices and
    lists, CSV and xlsx. A topology holds no probabilities, so give --availability or
    --distribution. A VALUE is a number, or an attribute with an optional scale and fallback:
    'LinkSpeedRaw/1e6 or 10'. The attribute km is the distance between a link's ends. The source,
    sink and limits are stored in the file.

    \b
    Example: exactrel import zoo.gml --availability 0.99 --lead-time km/200 -o net.json
    """
    given = vars(figures) | question.keywords() | vars(rows) | reading.keywords()
    network = import_topology(file, **given)
    destination.show(reading.changed(network))
