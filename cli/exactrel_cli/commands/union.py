"""exactrel union: the union probability of given vectors."""

import exactrel
from exactrel_cli.options import AnyFile, Resources, Sampling, Solving, keywords
from exactrel_cli.output import Output
from exactrel_cli.reading import Reading


def command(
    file: AnyFile,
    solving: Solving,
    *,
    output: Output,
    sampling: Sampling,
    resources: Resources,
    reading: Reading,
) -> None:
    """The probability that the state meets one of some vectors.

    FILE is a union file or a weighted DNF file. With --probabilities beside it, it is a matrix of
    vectors or, with --sets as well, a set of names on each line.

    Example: exactrel vectors example:bridge --json | exactrel union - --exact
    """
    with output.keeping_bounds():
        output.show(exactrel.union(reading.load(file), **keywords(solving, sampling, resources)))
