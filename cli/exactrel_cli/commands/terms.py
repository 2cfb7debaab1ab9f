"""exactrel terms: the sum of disjoint products."""

from collections.abc import Iterable, Iterator
from itertools import islice
from json import dumps
from typing import Annotated

from typer import Option

import exactrel
from exactrel.analyses.terms import MAX_TERMS
from exactrel.text.csv_cells import csv_text
from exactrel_cli.options import AnyFile, Exact, QuestionOptions, Resources, Timeout, keywords
from exactrel_cli.output import Output
from exactrel_cli.reading import Reading


def command(
    file: AnyFile,
    question: QuestionOptions,
    first: Annotated[
        int | None,
        Option(min=0, metavar="N", help="Print only the first N terms, however many there are."),
    ] = None,
    max_terms: Annotated[
        int, Option(metavar="N", help="Refuse to print a list of more terms than this.")
    ] = MAX_TERMS,
    exact: Exact = False,
    timeout: Timeout = None,
    *,
    output: Output,
    resources: Resources,
    reading: Reading,
) -> None:
    """Write the reliability as a sum of disjoint products.

    Each line is an event: its probability, and then a range of capacity for each arc that matters
    to it. The events do not overlap, and their probabilities sum to the reliability.

    Example: exactrel terms example:bridge --exact
    """
    most = max_terms if first is None else None
    problem, options = reading.load_within(file, keywords(question, resources, timeout=timeout))
    found = islice(exactrel.terms(problem, max_terms=most, **options), first)
    if output.kind == "text":
        output.show_text(term.text(exact=exact) + "\n" for term in found)
    elif output.kind == "json":
        asked = problem.question
        output.show_text(_json(found, asked and asked.changed(**question.keywords())))
    else:
        output.show_text(_csv(found))


def _json(found: Iterable[exactrel.Term], question: exactrel.Question | None) -> Iterator[str]:
    yield f'{{"question": {dumps(question and question.to_dict())},\n "terms": ['
    for number, term in enumerate(found):
        yield f"{',' if number else ''}\n  {dumps(term.to_dict())}"
    yield "\n]}\n"


def _csv(found: Iterable[exactrel.Term]) -> Iterator[str]:
    rows = (term.to_row() for term in found)
    first = next(rows, None)
    yield csv_text([first, first.values()] if first else [("probability", "exact")])
    yield from (csv_text([row.values()]) for row in rows)
