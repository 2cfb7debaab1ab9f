"""exactrel vectors: a network's minimal working states, or its maximal failing ones."""

from collections.abc import Iterable, Iterator
from typing import Annotated

from typer import Option

import exactrel
from exactrel.errors import at, holding_notes
from exactrel.formats.saving import TABLES, file_content, json_text, no_dnf
from exactrel.formats.vector_text import csv_blocks, vectors_text
from exactrel.frontends.single_path.algorithms import ALGORITHMS
from exactrel.model.distribution import Sense
from exactrel.solving.vectors import USUAL_ALGORITHM
from exactrel_cli.completion import one_of
from exactrel_cli.options import First, NetworkFile, QuestionOptions, Resources, keywords
from exactrel_cli.output import Output
from exactrel_cli.reading import Reading
from exactrel_cli.terminal import say


class VectorOutput(Output):
    may_hold_sets = True

    def check_sets(self, problem: exactrel.Network | exactrel.Union, *, cuts: bool) -> None:
        """Try a DNF file with no vector in it, so that a refusal comes before the work."""
        is_at_least = getattr(problem, "sense", "at-least") == "at-least"
        sense: Sense = "at-least" if is_at_least != cuts else "at-most"
        with at(str(self.file)), holding_notes():
            file_content(exactrel.Union(problem.components, [], sense), "dnf")


def command(
    network: NetworkFile,
    question: QuestionOptions,
    cuts: Annotated[
        bool,
        Option(
            "--cuts", help="List the maximal failing states, whose union gives the unreliability."
        ),
    ] = False,
    first: First = None,
    count: Annotated[bool, Option("--count", help="Print only how many there are.")] = False,
    algorithm: Annotated[
        str,
        Option(
            metavar="filter-first|lin",
            help="filter-first drops slow and costly paths first, and lin checks the budget "
            "last. Both give the same vectors.",
            autocompletion=one_of(*ALGORITHMS),
        ),
    ] = USUAL_ALGORITHM,
    timeout: Annotated[
        float | None,
        Option(
            metavar="SECONDS",
            help="Give up after this long. With --cuts --first, the default is 20, and the cuts "
            "found so far are printed.",
        ),
    ] = None,
    *,
    output: VectorOutput,
    resources: Resources,
    reading: Reading,
) -> None:
    """List the (d,T,b)-minimal-path vectors, or the cuts.

    A vector gives the least capacities with which d units arrive within the time T and the budget
    b. With --split these are the d-MPs, the minimal states that carry a flow of d. --cuts --first N
    describes the N likeliest ways to fail, even where the cuts are too many to list.

    With --json the output is a union file, which 'exactrel union' reads. With --csv each row is
    written as it is found.

    Example: exactrel vectors example:smart-grid -T 14 -b 90
    """
    loaded, options = reading.load_within(network, keywords(question, resources, timeout=timeout))
    if output.kind == "dnf":
        if count:
            raise no_dnf()
        output.check_sets(loaded, cuts=cuts)
    if cuts and first is not None and not count:
        if algorithm != USUAL_ALGORITHM:
            raise exactrel.InputError("--algorithm does not change the cuts; leave it out")
        likeliest = exactrel.likeliest_cuts(loaded, first, **options)
        output.show(likeliest.union if output.kind == "dnf" else likeliest)
        return
    if count:
        if algorithm != USUAL_ALGORITHM or first is not None:
            raise exactrel.InputError("--algorithm and --first do not change the count; omit them")
        total = exactrel.count_vectors(loaded, cuts=cuts, **options)
        _show_count(total, output)
    elif output.kind in TABLES and algorithm == USUAL_ALGORITHM and first is None:
        total = _show_blocks(exactrel.stream_vectors(loaded, cuts=cuts, **options), output)
    else:
        found = exactrel.vectors(loaded, algorithm, cuts=cuts, first=first, **options)
        total = len(found)
        _show(found, output)
    if not total:
        say(f"note: {'no state fails' if cuts else exactrel.reliability(loaded, **options).reason}")


def _show(found: exactrel.Union, output: Output) -> None:
    if output.kind in ("json", "dnf"):
        output.show(found)
    else:
        output.show_text(vectors_text(found) if output.kind == "text" else csv_blocks([found]))


def _show_blocks(blocks: Iterable[exactrel.Union], output: Output) -> int:
    """Gives how many vectors there were."""
    sizes = []

    def counting() -> Iterator[exactrel.Union]:
        for block in blocks:
            sizes.append(len(block))
            yield block

    output.show_text(csv_blocks(counting()))
    return sum(sizes)


def _show_count(total: int, output: Output) -> None:
    if output.kind == "json":
        output.show_text([json_text({"count": total})])
    else:
        output.show_text([f"{total}\n" if output.kind == "text" else f"count\n{total}\n"])
