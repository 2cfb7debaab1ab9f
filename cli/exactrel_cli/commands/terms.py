"""exactrel terms: the sum of disjoint products."""

from itertools import islice
from json import dumps
from typing import Annotated

from typer import Option

import exactrel
from exactrel.analyses.terms import MAX_TERMS
from exactrel_cli.options import (
    AnyFile,
    AsJson,
    Exact,
    QuestionOptions,
    Resources,
    Timeout,
    keywords,
)
from exactrel_cli.reading import Reading
from exactrel_cli.terminal import emit


def command(
    file: AnyFile,
    question: QuestionOptions,
    first: Annotated[
        int | None, Option(min=0, metavar="N", help="Print only this many, however many there are.")
    ] = None,
    max_terms: Annotated[int, Option(metavar="N", help="Refuse if there are more.")] = MAX_TERMS,
    exact: Exact = False,
    timeout: Timeout = None,
    json: AsJson = False,
    *,
    resources: Resources,
    reading: Reading,
) -> None:
    """Stream the disjoint products whose probabilities sum to R.

    A line has a probability, then a range of capacity for each arc that matters to it.

    Example: exactrel terms example:bridge --exact
    """
    most = max_terms if first is None else None
    options = keywords(question, resources)
    found = islice(
        exactrel.terms(reading.load(file), max_terms=most, timeout=timeout, **options), first
    )
    if not json:
        for term in found:
            emit(term.text(exact=exact) + "\n")
        return
    emit('{"terms": [')
    for number, term in enumerate(found):
        emit(f"{',' if number else ''}\n  {dumps(term.to_dict())}")
    emit("\n]}\n")
