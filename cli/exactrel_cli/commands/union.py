"""exactrel union: the union probability of given vectors."""

import exactrel
from exactrel_cli.options import AnyFile, Resources, Sampling, Solving, keywords
from exactrel_cli.output import Output, check_exact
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
    """Find the probability that at least one given vector is met.

    FILE is a union file, such as 'exactrel vectors' writes, or a weighted DNF file. With
    --probabilities, FILE is a matrix with a vector in each row. With --sets as well, it has a set
    of component names on each line.

    Example: exactrel vectors example:bridge --json | exactrel union - --exact
    """
    loaded, options = reading.load_within(file, keywords(solving, sampling, resources))
    with output.keeping_bounds():
        output.show(result := exactrel.union(loaded, **options))
    check_exact(solving.exact, [result.status])
