"""exactrel draw: a picture of the network, or of its decision diagram."""

from pathlib import Path
from typing import Annotated

from typer import Option

import exactrel
from exactrel.drawing.drawing import checked_ending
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
            help="The measure that the colours show; see 'exactrel importance -h'.",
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
            help="Finish in about this long, with colours from bounds if need be. By default the "
            "colours get 5 s, or 1.2 s for more than 500 nodes.",
        ),
    ] = None,
    tolerance: Annotated[
        float | None,
        Option(metavar="WIDTH", help="Stop once the bounds on the importance are this close."),
    ] = None,
    *,
    resources: Resources,
    reading: Reading,
) -> None:
    """Draw the network, with its arcs coloured by importance.

    The arcs that no path can use are grey. Without -o it prints the drawing in Graphviz's DOT
    language. SVG, PNG and PDF need matplotlib, but not Graphviz.

    Example: exactrel draw example:pan-european -o network.svg
    """
    file = None if str(output) == "-" else output
    if file is not None:
        checked_ending(file)  # This loads matplotlib, whose time is no part of the time-out.
    given = keywords(question, resources, diagram=diagram, measure=measure, timeout=timeout)
    loaded, options = reading.load_within(network, given, writing=3)
    drawing = exactrel.draw(loaded, file, tolerance=tolerance, **options)
    if file is None:
        print_blocks([drawing.to_dot().encode()])
