"""exactrel importance: which arcs matter."""

import exactrel
from exactrel_cli.options import (
    Exact,
    Method,
    NetworkFile,
    QuestionOptions,
    Resources,
    Timeout,
    keywords,
)
from exactrel_cli.output import Output
from exactrel_cli.reading import Reading


def command(
    network: NetworkFile,
    question: QuestionOptions,
    method: Method = "auto",
    exact: Exact = False,
    timeout: Timeout = None,
    *,
    output: Output,
    resources: Resources,
    reading: Reading,
) -> None:
    """Rank the arcs, the nodes that can fail and the shared risks by how much they matter.

    birnbaum is R with the arc at its top level minus R at its lowest; gain is what making it
    perfect would add. The two risk ratios say how many times the unreliability grows at the lowest
    level, and shrinks at the top. --json adds the derivative for each level.

    Example: exactrel importance example:smart-grid -T 14 -b 90
    """
    options = keywords(question, resources, method=method, exact=exact, timeout=timeout)
    # Bounds on R are no ranking, so they do not take its place in a file.
    with Output(json=output.json).keeping_bounds():
        output.show(exactrel.importance(reading.load(network), **options))
