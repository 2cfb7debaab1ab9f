"""exactrel importance: which arcs matter."""

import exactrel
from exactrel_cli.options import NetworkFile, QuestionOptions, Resources, Solving, keywords
from exactrel_cli.output import Output, check_exact
from exactrel_cli.reading import Reading


def command(
    network: NetworkFile,
    question: QuestionOptions,
    solving: Solving,
    *,
    output: Output,
    resources: Resources,
    reading: Reading,
) -> None:
    """Rank the arcs, nodes and shared risks by how much they matter.

    birnbaum is the reliability with the arc at its top capacity, minus that at its lowest. gain is
    what a perfect arc would add. risk achievement is the factor by which the unreliability grows at
    the lowest capacity, and risk reduction the factor by which it shrinks at the top. --json adds
    the derivative for each level.

    With --tolerance or --timeout, a large network gets bounds on each measure and on each rank. The
    run brings the reliability within the tolerance first, and then each birnbaum. That second stage
    ends at the time-out or, if there is none, after 10 s.

    Example: exactrel importance example:smart-grid -T 14 -b 90
    """
    given = keywords(question, solving, resources)
    loaded, options = reading.load_within(network, given, writing=2)
    try:
        output.show(ranking := exactrel.importance(loaded, **options))
    except (exactrel.LimitError, exactrel.Interrupted) as stop:
        if stop.finished is not None:
            output.show(stop.finished)
        elif stop.result is not None:
            # Bounds on R are no ranking, so they do not take its place in a file.
            Output(json=output.json).show(stop.result)
        raise
    check_exact(solving.exact, [ranking.result.status])
