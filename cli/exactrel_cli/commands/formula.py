"""exactrel formula: R as an expression."""

from typing import Annotated

from typer import Option

import exactrel
from exactrel.formats.saving import TABLES, no_table
from exactrel_cli.options import AnyFile, QuestionOptions, Resources, Timeout, keywords
from exactrel_cli.output import Output
from exactrel_cli.reading import Reading
from exactrel_cli.terminal import say


def command(
    file: AnyFile,
    question: QuestionOptions,
    common: Annotated[
        str | None,
        Option(
            metavar="SYMBOL",
            help="Use this one symbol for every component's probability; each must be either up "
            "or down.",
        ),
    ] = None,
    latex: Annotated[bool, Option("--latex", help="Print LaTeX.")] = False,
    timeout: Timeout = None,
    *,
    output: Output,
    resources: Resources,
    reading: Reading,
) -> None:
    """Write the reliability as a formula.

    Its symbols stand for the arcs' probabilities, and their legend goes to standard error. With
    --common it is the reliability polynomial.

    Example: exactrel formula example:bridge --common p
    """
    if output.kind in TABLES:
        raise no_table("a formula")
    loaded, options = reading.load_within(file, keywords(question, resources, timeout=timeout))
    formula = exactrel.formula(loaded, common=common, **options)
    asks_for_latex = latex or (output.file is not None and output.file.suffix.lower() == ".tex")
    if asks_for_latex and output.kind == "text":
        output.show_text([formula.latex + "\n"])
    else:
        output.show(formula)
    if formula.symbols and output.kind == "text":
        say(formula.legend())
