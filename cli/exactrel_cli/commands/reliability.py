"""exactrel reliability: R(d,T,b) of a network."""

import exactrel
from exactrel_cli.options import (
    NetworkFile,
    QuestionOptions,
    Resources,
    Sampling,
    Solving,
    keywords,
)
from exactrel_cli.output import Output, check_exact
from exactrel_cli.reading import Reading


def command(
    network: NetworkFile,
    question: QuestionOptions,
    solving: Solving,
    *,
    output: Output,
    sampling: Sampling,
    resources: Resources,
    reading: Reading,
) -> None:
    """Find the probability that a network delivers its demand.

    This is the reliability R: the probability that d units of data get from the source to the sink
    within the time T and the budget b. The options for the question override the values in the
    file.

    Example: exactrel reliability example:smart-grid -d 10 -T 8 -b 50 --exact
    """
    loaded, options = reading.load_within(network, keywords(question, solving, sampling, resources))
    with output.keeping_bounds():
        output.show(result := exactrel.reliability(loaded, **options))
    check_exact(solving.exact, [result.status])
