"""exactrel compare: the methods side by side."""

from typing import Annotated

from typer import Exit, Option

import exactrel
from exactrel_cli.options import (
    AnyFile,
    AsCsv,
    AsJson,
    Exact,
    Output,
    QuestionOptions,
    Resources,
    Sampling,
    keywords,
)
from exactrel_cli.reading import Reading
from exactrel_cli.terminal import show


def command(
    file: AnyFile,
    question: QuestionOptions,
    method: Annotated[
        list[str] | None,
        Option("--method", "-m", metavar="NAME,...", help="The methods to run; default: all."),
    ] = None,
    exact: Exact = False,
    timeout: Annotated[float, Option(metavar="SECONDS", help="The time for each method.")] = 10,
    json: AsJson = False,
    csv: AsCsv = False,
    output: Output = None,
    *,
    sampling: Sampling,
    resources: Resources,
    reading: Reading,
) -> None:
    """Run the methods side by side: value, error, time and work.

    The exit code is 1 if they disagree.

    Example: exactrel compare example:smart-grid -T 14 -b 90
    """
    comparison = exactrel.compare(
        reading.load(file),
        methods=[name.strip() for names in method or () for name in names.split(",")],
        exact=exact,
        timeout=timeout,
        **keywords(question, sampling, resources),
    )
    show(comparison, json, csv, output)
    raise Exit(int(comparison.agree is False))
