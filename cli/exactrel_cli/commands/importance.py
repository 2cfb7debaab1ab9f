"""exactrel importance: which arcs matter."""

import exactrel
from exactrel_cli.options import NetworkFile, QuestionOptions, Resources, Solving, keywords
from exactrel_cli.output import Output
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

    birnbaum is R with the arc at its top level minus R at its lowest; gain is what making it
    perfect would add. The two risk ratios say how many times the unreliability grows at the lowest
    level, and shrinks at the top. --json adds the derivative for each level.

    With --tolerance or --timeout, a large network gets certified bounds on each measure, and the
    ranks that those allow. R is brought within the tolerance, and then each birnbaum too, as far
    as the time-out or else 10 s allow.

    Example: exactrel importance example:smart-grid -T 14 -b 90
    """
    options = keywords(question, solving, resources)
    try:
        output.show(exactrel.importance(reading.load(network), **options))
    except (exactrel.LimitError, exactrel.Interrupted) as stop:
        if stop.finished is not None:
            output.show(stop.finished)
        elif stop.result is not None:
            # Bounds on R are no ranking, so they do not take its place in a file.
            Output(json=output.json).show(stop.result)
        raise
