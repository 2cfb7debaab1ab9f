"""exactrel reliability: R(d,T,b) of a network."""

import exactrel
from exactrel_cli.options import (
    AsJson,
    NetworkFile,
    QuestionOptions,
    Resources,
    Sampling,
    Solving,
    keywords,
)
from exactrel_cli.reading import Reading
from exactrel_cli.terminal import show, showing_bounds


def command(
    network: NetworkFile,
    question: QuestionOptions,
    solving: Solving,
    json: AsJson = False,
    *,
    sampling: Sampling,
    resources: Resources,
    reading: Reading,
) -> None:
    """The probability of delivering d units within time T and budget b.

    The question's options override the file's.

    Example: exactrel reliability example:smart-grid -d 10 -T 8 -b 50 --exact
    """
    options = keywords(question, solving, sampling, resources)
    with showing_bounds(json):
        show(exactrel.reliability(reading.load(network), **options), json)
