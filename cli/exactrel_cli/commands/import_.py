"""exactrel import: a topology or a table as a network file."""

from dataclasses import dataclass
from functools import partial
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
    columns_from: Annotated[
        list[str] | None,
        Option(
            metavar="FILE",
            help="A column or a row of values in the order of the links, which becomes the next "
            "attribute columnN.",
        ),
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

    Unless the file has probabilities, give --availability or --distribution. A VALUE is a number,
    or arithmetic on numbers and the file's attributes, as in '1 - km*1e-5'. In 'speed/1e6 or 10',
    10 stands in where the attribute is missing. The attribute km is the distance between a link's
    ends.

    \b
    Example: exactrel import zoo.gml --availability 0.99 --lead-time km/200 -o net.json
    """
    given = vars(figures) | question.keywords() | vars(rows)
    destination.show(reading.load(file, partial(import_topology, **given)))
