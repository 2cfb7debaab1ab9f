"""exactrel sweep: R over ranges of the limits, or over pairs of nodes."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from typer import Exit, Option

import exactrel
from exactrel.analyses.pareto import TargetSearch
from exactrel.drawing.figures import figure_format
from exactrel_cli.batching import Batching
from exactrel_cli.options import (
    AsCsv,
    AsJson,
    Ends,
    NetworkFile,
    Output,
    Resources,
    Sampling,
    Solving,
    keywords,
)
from exactrel_cli.reading import Reading
from exactrel_cli.terminal import as_json, chosen_format, emit, show


@dataclass
class Ranges(Ends):
    demand: Annotated[
        str | None, Option("--demand", "-d", metavar="VALUES", help="Units of data to send.")
    ] = None
    time: Annotated[str | None, Option("--time", "-T", metavar="VALUES", help="Time limits.")] = (
        None
    )
    budget: Annotated[str | None, Option("--budget", "-b", metavar="VALUES", help="Budgets.")] = (
        None
    )


def command(
    network: NetworkFile,
    ranges: Ranges,
    target: Annotated[
        str | None,
        Option(metavar="R", help="Find the least T and b that reach this; -T and -b cap them."),
    ] = None,
    all_pairs: Annotated[
        bool, Option("--all-pairs", help="A row for each pair of nodes, worst first.")
    ] = False,
    to: Annotated[
        str | None, Option(metavar="NODE", help="A row from each node to this one, worst first.")
    ] = None,
    plot: Annotated[
        Path | None, Option(metavar="FILE", help="Also draw the ranges, as SVG, PNG or PDF.")
    ] = None,
    json: AsJson = False,
    csv: AsCsv = False,
    output: Output = None,
    *,
    solving: Solving,
    batching: Batching,
    sampling: Sampling,
    resources: Resources,
    reading: Reading,
) -> None:
    """R over ranges of d, T and b; the least limits for a target; or R for many pairs.

    VALUES are a list (50,90), a range with both ends included (6:14 or 6:14:0.5), or a mixture.
    A run over pairs takes one value of each; with -o FILE.csv it saves each row, and can resume.

    Example: exactrel sweep example:smart-grid -T 6:14 -b 50,90
    """
    kind = chosen_format(json, csv, output)
    loaded = reading.load(network)
    options = keywords(ranges, solving, sampling, resources)
    if all_pairs or to is not None:
        if target is not None or plot or (all_pairs and to is not None):
            raise exactrel.InputError(
                "--all-pairs and --to go without --target, --plot or each other"
            )
        saved = output if kind == "csv" and str(output) != "-" else None
        pairs = exactrel.pairs(loaded, to=to, resume=saved, **batching.keywords(), **options)
        if saved is None:
            show(pairs, json, csv, output)
        raise Exit(3 if any(point.status == "skipped" for point in pairs) else 0)
    if batching != Batching():
        raise exactrel.InputError("--jobs and --scheduler need --all-pairs or --to")
    if plot:
        figure_format(plot)
    if target is None:
        swept = exactrel.sweep(loaded, **options)
        if plot:
            swept.plot(plot)
        show(swept, json, csv, output)
        return
    search = TargetSearch(loaded, target, **options)
    if plot or kind == "json":
        swept = search.sweep()
    if plot:
        swept.plot(plot)
    if kind == "json":
        emit(as_json(swept.to_dict() | search.front().to_dict()), output)
    else:
        show(search.front(), json, csv, output)
