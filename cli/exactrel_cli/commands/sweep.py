"""exactrel sweep: R over ranges of the limits, or over pairs of nodes."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from time import perf_counter
from typing import Annotated, Any, NoReturn

from typer import Exit, Option

import exactrel
from exactrel.analyses.greatest_demand import DemandSearch
from exactrel.analyses.least_limits import TargetSearch
from exactrel.analyses.points import swept_network
from exactrel.drawing.figures import figure_format
from exactrel.errors import keeping_rows
from exactrel.formats.saving import json_text
from exactrel.model.network import check_split
from exactrel.model.question import limits_text
from exactrel_cli.batching import Batching
from exactrel_cli.options import (
    Destinations,
    NetworkFile,
    Resources,
    Sampling,
    Solving,
    Split,
    keywords,
)
from exactrel_cli.output import Output, check_exact
from exactrel_cli.reading import Reading
from exactrel_cli.terminal import status_line

_QUIET_SECONDS = 0.5


@dataclass
class Ranges(Destinations):
    demand: Annotated[
        str | None,
        Option(
            "--demand", "-d", metavar="VALUES", help="The demands d: the units of data to send."
        ),
    ] = None
    time: Annotated[
        str | None, Option("--time", "-T", metavar="VALUES", help="The time limits T.")
    ] = None
    budget: Annotated[
        str | None, Option("--budget", "-b", metavar="VALUES", help="The budgets b.")
    ] = None
    split: Split = None


@dataclass
class SolvingEach(Solving):
    timeout: Annotated[
        float | None,
        Option(metavar="SECONDS", help="The time for each row, after which bounds are given."),
    ] = None


def command(
    network: NetworkFile,
    ranges: Ranges,
    target: Annotated[
        str | None,
        Option(
            metavar="R",
            help="Find the least T and b that reach this reliability or, with --split, the "
            "greatest d. The search stops at the largest values that you give for them.",
        ),
    ] = None,
    all_pairs: Annotated[
        bool, Option("--all-pairs", help="Give a row for each pair of nodes, worst first.")
    ] = False,
    to: Annotated[
        str | None,
        Option(metavar="NODE", help="Give a row from each node to this one, worst first."),
    ] = None,
    plot: Annotated[
        Path | None, Option(metavar="FILE", help="Also plot the reliability, as PNG, SVG or PDF.")
    ] = None,
    *,
    output: Output,
    solving: SolvingEach,
    batching: Batching,
    sampling: Sampling,
    resources: Resources,
    reading: Reading,
) -> None:
    """Find the reliability over ranges of limits or pairs of nodes.

    VALUES are a list (50,90), a range that includes both ends (6:14, or 6:14:0.5 with a step), or a
    mixture. With --split and no -d, it gives the reliability for every demand, and the expected
    flow.

    --all-pairs and --to take one value each of d, T and b. With -o FILE.csv they save each row as
    it finishes, and a stopped run can resume.

    Example: exactrel sweep example:smart-grid -T 6:14 -b 50,90
    """
    if plot:
        figure_format(plot)
    given = keywords(ranges, solving, sampling, resources)
    loaded, options = reading.load_within(network, given, is_timed=False)
    if all_pairs or to is not None:
        if target is not None or plot or (all_pairs and to is not None):
            raise exactrel.InputError(
                "--all-pairs and --to go without --target, --plot or each other"
            )
        _over_pairs(loaded, to, options | batching.keywords(), output)
    if batching != Batching():
        raise exactrel.InputError("--jobs and --scheduler need --all-pairs or --to")
    options["on_point"] = partial(_show_point, perf_counter())
    with output.keeping_rows():
        if target is not None:
            points = _for_target(_search(swept_network(loaded), target, options), plot, output)
        else:
            swept = exactrel.sweep(loaded, **options)
            points = swept.points
    if target is None:
        output.show(swept)
        if plot:
            swept.plot(plot)
    check_exact(solving.exact, [point.status for point in points])


def _show_point(
    started: float, question: exactrel.Question, number: int, total: int | None
) -> None:
    of_all = "" if total is None else f" of {total:,}"
    status_line.subject = f"point {number:,}{of_all} ({limits_text(question)})"
    if perf_counter() - started > _QUIET_SECONDS:
        status_line.show("")


def _over_pairs(
    network: exactrel.Network | exactrel.Union,
    to: str | None,
    options: dict[str, Any],
    output: Output,
) -> NoReturn:
    if output.file and output.kind == "csv":
        pairs = exactrel.pairs(network, to=to, resume=output.file, **options)
    else:
        with output.keeping_rows():
            pairs = exactrel.pairs(network, to=to, **options)
        output.show(pairs)
    check_exact(options["exact"], [point.status for point in pairs])
    raise Exit(3 if any(point.status == "skipped" for point in pairs) else 0)


def _search(
    network: exactrel.Network, target: str, options: dict[str, Any]
) -> TargetSearch | DemandSearch:
    kind = {key: options[key] for key in ("split", "sink", "terminals")}
    if not network.question.changed(**kind).split:
        return TargetSearch(network, target, **options)
    check_split(network, network.question.changed(**kind, time="inf"))
    others = {key: value for key, value in options.items() if key not in ("split", "terminals")}
    return DemandSearch(network, target, **others)


def _for_target(
    search: TargetSearch | DemandSearch, plot: Path | None, output: Output
) -> list[exactrel.Result]:
    if plot or output.kind == "json":
        swept = search.sweep()
    if output.kind == "json":
        with keeping_rows(swept.points, lambda: swept):
            front = search.front()
        output.show_text([json_text(swept.to_dict() | front.to_dict())])
    else:
        output.show(front := search.front())
    if plot:
        swept.plot(plot)
    return front.points + front.best
