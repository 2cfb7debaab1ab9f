"""exactrel formula: R as an expression."""

from typing import Annotated

from typer import Option

import exactrel
from exactrel_cli.options import AnyFile, AsJson, QuestionOptions, Resources, Timeout, keywords
from exactrel_cli.reading import Reading
from exactrel_cli.terminal import emit, say, show


def command(
    file: AnyFile,
    question: QuestionOptions,
    common: Annotated[
        str | None,
        Option(metavar="SYMBOL", help="Give every up-or-down component this one probability."),
    ] = None,
    latex: Annotated[bool, Option("--latex", help="Print LaTeX.")] = False,
    timeout: Timeout = None,
    json: AsJson = False,
    *,
    resources: Resources,
    reading: Reading,
) -> None:
    """R as a formula in the arcs' probabilities, or as a polynomial.

    What each symbol means goes to standard error.

    Example: exactrel formula example:bridge --common p
    """
    options = keywords(question, resources)
    formula = exactrel.formula(reading.load(file), common=common, timeout=timeout, **options)
    if latex and not json:
        emit(formula.latex + "\n")
    else:
        show(formula, json)
    if formula.symbols and not json:
        say(formula.legend())
