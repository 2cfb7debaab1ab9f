"""exactrel verify: an independent exact check."""

from typing import Annotated

from typer import Exit, Option

import exactrel
from exactrel_cli.options import AnyFile, QuestionOptions, Resources, Timeout, keywords
from exactrel_cli.output import Output
from exactrel_cli.reading import Reading


def command(
    file: AnyFile,
    question: QuestionOptions,
    expect: Annotated[
        str | None,
        Option(
            metavar="VALUE",
            help="The published figure: a fraction to match exactly, or a decimal to which the "
            "reliability must round.",
        ),
    ] = None,
    timeout: Timeout = None,
    *,
    output: Output,
    resources: Resources,
    reading: Reading,
) -> None:
    """Check the reliability, and a published figure for it.

    It computes the exact value in two independent ways, and lists each check. The exit code is 1 if
    a check fails.

    Example: exactrel verify example:smart-grid --expect 0.68
    """
    loaded, options = reading.load_within(file, keywords(question, resources, timeout=timeout))
    verification = exactrel.verify(loaded, expect=expect, **options)
    output.show(verification)
    raise Exit(int(not verification.verified))
