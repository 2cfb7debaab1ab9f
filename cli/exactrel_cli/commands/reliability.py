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
from exactrel_cli.output import Output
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
    """The probability of delivering d units within limits T and b.

    T is the time limit and b the budget. The question's options override the file's.

    Example: exactrel reliability example:smart-grid -d 10 -T 8 -b 50 --exact
    """
    options = keywords(question, solving, sampling, resources)
    with output.keeping_bounds():
        output.show(exactrel.reliability(reading.load(network), **options))
