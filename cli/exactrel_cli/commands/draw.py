"""exactrel draw: a picture of the network, or of its decision diagram."""

from pathlib import Path
from typing import Annotated

from typer import Option

import exactrel
from exactrel_cli.completion import one_of
from exactrel_cli.options import NetworkFile, QuestionOptions, Resources, keywords
from exactrel_cli.reading import Reading
from exactrel_cli.terminal import print_blocks


def command(
    network: NetworkFile,
    question: QuestionOptions,
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="FILE", help="A .svg, .png, .pdf or .dot file to write."),
    ] = None,
    measure: Annotated[
        str,
        Option(
            metavar="birnbaum|gain",
            help="The importance that the colours show.",
            autocompletion=one_of("birnbaum", "gain"),
        ),
    ] = "birnbaum",
    diagram: Annotated[
        bool, Option("--diagram", help="Draw the decision diagram of a small network or union.")
    ] = False,
    timeout: Annotated[
        float | None,
        Option(
            metavar="SECONDS",
            help="Settle for bounds on importance after this long; "
            "default 5, or 1.2 above 500 nodes.",
        ),
    ] = None,
    tolerance: Annotated[
        float | None, Option(metavar="WIDTH", help="Settle for bounds on importance this close.")
    ] = None,
    *,
    resources: Resources,
    reading: Reading,
) -> None:
    """Draw the network, with its arcs coloured by importance.

    The arcs that no path can use are grey. Without -o it prints DOT. The other formats need
    matplotlib; none needs Graphviz.

    Example: exactrel draw example:pan-european -o network.svg
    """
    file = None if str(output) == "-" else output
    options = keywords(question, resources, diagram=diagram, measure=measure, timeout=timeout)
    drawing = exactrel.draw(reading.load(network), file, tolerance=tolerance, **options)
    if file is None:
        print_blocks([drawing.to_dot().encode()])
