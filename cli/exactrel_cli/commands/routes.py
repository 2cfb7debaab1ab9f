"""exactrel routes: the paths behind the reliability."""

from typing import Annotated

from typer import Option

import exactrel
from exactrel_cli.options import First, NetworkFile, QuestionOptions, Resources, Timeout, keywords
from exactrel_cli.output import Output
from exactrel_cli.reading import Reading


def command(
    network: NetworkFile,
    question: QuestionOptions,
    every: Annotated[
        bool, Option("--all", help="Add every other path, with the reason why it fails.")
    ] = False,
    first: First = None,
    timeout: Timeout = None,
    *,
    output: Output,
    resources: Resources,
    reading: Reading,
) -> None:
    """List the paths that can deliver, the likeliest first.

    Each row has the path's lead time, its cost for each unit of data, the capacity that its arcs
    need, and the probability that they all have it.

    Example: exactrel routes example:smart-grid --all
    """
    given = keywords(question, resources, first=first, timeout=timeout)
    loaded, options = reading.load_within(network, given)
    output.show(exactrel.routes(loaded, all=every, **options))
