"""exactrel vectors: a network's minimal working states, or its maximal failing ones."""

from collections.abc import Iterator
from typing import Annotated

from typer import Option

import exactrel
from exactrel.formats.saving import json_text
from exactrel.formats.vector_text import csv_blocks, vectors_text
from exactrel.solving.vectors import USUAL_ALGORITHM
from exactrel_cli.options import NetworkFile, QuestionOptions, Resources, keywords
from exactrel_cli.output import Output
from exactrel_cli.reading import Reading
from exactrel_cli.terminal import say


def command(
    network: NetworkFile,
    question: QuestionOptions,
    cuts: Annotated[
        bool, Option("--cuts", help="List the maximal failing states, whose union is 1 - R.")
    ] = False,
    count: Annotated[bool, Option("--count", help="Only count them, with no cap.")] = False,
    algorithm: Annotated[
        str, Option(metavar="filter-first|lin", help="The paper's Algorithm 1, or its Algorithm 2.")
    ] = USUAL_ALGORITHM,
    *,
    output: Output,
    resources: Resources,
    reading: Reading,
) -> None:
    """List the minimal working states: the (d,T,b)-MPs or, with --split, the d-MPs.

    With --json the output is a union file, which 'exactrel union' reads. With --csv each row is
    written as it is found.

    Example: exactrel vectors example:smart-grid -T 14 -b 90
    """
    loaded = reading.load(network)
    options = keywords(question, resources)
    total = 0

    def blocks() -> Iterator[exactrel.Union]:
        nonlocal total
        if output.kind == "csv" and algorithm == USUAL_ALGORITHM:
            found = exactrel.stream_vectors(loaded, cuts=cuts, **options)
        else:
            found = iter([exactrel.vectors(loaded, algorithm, cuts=cuts, **options)])
        for block in found:
            total += len(block)
            yield block

    if count:
        if algorithm != USUAL_ALGORITHM:
            raise exactrel.InputError("--algorithm does not change the count; leave it out")
        total = exactrel.count_vectors(loaded, cuts=cuts, **options)
        as_text = {"json": json_text({"count": total}), "text": f"{total}\n"}
        output.show_text([as_text.get(output.kind, f"count\n{total}\n")])
    elif output.kind in ("json", "dnf"):
        output.show(*blocks())
    else:
        output.show_text(
            map(vectors_text, blocks()) if output.kind == "text" else csv_blocks(blocks())
        )
    if not total:
        say(f"note: {'no state fails' if cuts else exactrel.reliability(loaded, **options).reason}")
