"""exactrel compare: the methods side by side."""

from typing import Annotated

from typer import Exit, Option

import exactrel
from exactrel_cli import completion
from exactrel_cli.options import (
    AnyFile,
    Exact,
    QuestionOptions,
    Resources,
    Sampling,
    keywords,
    method_names,
)
from exactrel_cli.output import Output
from exactrel_cli.reading import Reading


def command(
    file: AnyFile,
    question: QuestionOptions,
    method: Annotated[
        list[str] | None,
        Option(
            "--method",
            "-m",
            metavar="NAME,...",
            help="The methods to run, with your own as module:function; default: all that suit "
            "the problem.",
            autocompletion=completion.methods,
        ),
    ] = None,
    exact: Exact = False,
    timeout: Annotated[
        float, Option(metavar="SECONDS", help="Skip a method that takes longer than this.")
    ] = 10,
    *,
    output: Output,
    sampling: Sampling,
    resources: Resources,
    reading: Reading,
) -> None:
    """Run several methods on one problem, side by side.

    Each row has a method's value, its distance from the exact value, its time and its number of
    steps. The exit code is 1 if the methods disagree, and 3 if none finishes.

    Example: exactrel compare example:smart-grid -T 14 -b 90
    """
    names = method_names(method or ())
    given = keywords(question, sampling, resources, exact=exact, timeout=timeout)
    loaded, options = reading.load_within(file, given, is_timed=False)
    with output.keeping_rows():
        comparison = exactrel.compare(loaded, methods=names, **options)
    output.show(comparison)
    if comparison.agree is False:
        raise Exit(1)
    raise Exit(0 if comparison.is_answered else 3)
