"""exactrel vectors: the (d,T,b)-minimal-path vectors of a network."""

from typing import Annotated

from typer import Option

import exactrel
from exactrel.formats.vector_text import vectors_text
from exactrel_cli.options import (
    AsCsv,
    AsJson,
    NetworkFile,
    Output,
    QuestionOptions,
    Resources,
    keywords,
)
from exactrel_cli.reading import Reading
from exactrel_cli.terminal import chosen_format, emit, say


def command(
    network: NetworkFile,
    question: QuestionOptions,
    algorithm: Annotated[
        str, Option(metavar="filter-first|lin", help="The paper's Algorithm 1, or its Algorithm 2.")
    ] = "filter-first",
    json: AsJson = False,
    csv: AsCsv = False,
    output: Output = None,
    *,
    resources: Resources,
    reading: Reading,
) -> None:
    """List the (d,T,b)-minimal-path vectors.

    With --json the output is a union file, which 'exactrel union' reads.

    Example: exactrel vectors example:smart-grid -T 14 -b 90
    """
    kind = chosen_format(json, csv, output)
    loaded = reading.load(network)
    found = exactrel.vectors(loaded, algorithm, **keywords(question, resources))
    if not len(found):
        say(f"note: {exactrel.reliability(loaded, **keywords(question, resources)).reason}")
    if kind == "text":
        emit(vectors_text(found), output)
    else:
        emit(exactrel.dumps(found) if kind == "json" else exactrel.vectors_csv(found), output)
