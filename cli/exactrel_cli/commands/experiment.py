"""exactrel experiment: the paper's experiments, and union methods over many problems."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

import exactrel
from exactrel.analyses.ranges import read_values
from exactrel.drawing.figures import figure_format
from exactrel.experiments.kinds import KINDS, generate_kind
from exactrel.experiments.unions import METHODS
from exactrel.methods.preparation import ORDERS
from exactrel.solving.options import whole
from exactrel_cli import completion
from exactrel_cli.batching import Batching
from exactrel_cli.commands.generate import Shape
from exactrel_cli.groups import with_subcommands
from exactrel_cli.options import (
    AsCsv,
    AsJson,
    Ends,
    Exact,
    Method,
    NetworkFile,
    QuestionOptions,
    Resources,
    method_names,
)
from exactrel_cli.output import Destination, Output, check_exact
from exactrel_cli.reading import Reading
from exactrel_cli.watch import watch

Timeout = Annotated[
    float,
    Option(metavar="SECONDS", help="The time for each reliability, after which bounds are given."),
]
FirstSeed = Annotated[int, Option(metavar="N", help="The first problem's seed.")]


@dataclass
class Report(Destination):
    json: AsJson = False
    csv: AsCsv = False
    output: Annotated[
        Path | None,
        Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Save the rows as .csv, .tsv, .xlsx or .json. A stopped run can resume from a "
            ".csv file.",
        ),
    ] = None
    profile: Annotated[
        Path | None,
        Option(
            metavar="FILE",
            help="Plot the share of problems solved within each factor of the best time (a "
            "Dolan-Moré profile), as PNG, SVG or PDF.",
        ),
    ] = None
    scaling: Annotated[
        Path | None,
        Option(metavar="FILE", help="Plot time against problem size, as PNG, SVG or PDF."),
    ] = None

    def __post_init__(self) -> None:
        """A slip in these should not come to light at the end of a long run."""
        super().__post_init__()
        self._screen = Output(json=self.json, csv=self.csv)
        if self.file and self.kind in ("text", "dnf"):
            raise exactrel.InputError(f"{self.output}: end the name in .csv, .tsv, .xlsx or .json")
        self.journal = self.file if self.kind == "csv" else None
        for picture in filter(None, (self.profile, self.scaling)):
            figure_format(picture)

    def show(self, thing: Any) -> None:
        """The summary is printed, whether or not the rows are saved."""
        if self.file and not self.journal:
            super().show(thing)
        self._screen.show(thing)

    def give(self, run: Callable[[], exactrel.Experiment], exact: bool) -> None:
        with self.keeping_rows():
            experiment = run()
        self.show(experiment)
        if experiment.agree and not experiment.is_answered:
            raise exactrel.LimitError("no method finished; see the reasons, or raise --timeout")
        if self.profile:
            experiment.profile(self.profile)
        if self.scaling:
            experiment.scaling(self.scaling)
        check_exact(exact and experiment.agree, [row["status"] for row in experiment.rows])
        raise Exit(int(not experiment.agree))


@dataclass
class Running(Resources, Batching):
    threads: Annotated[
        int | None, Option(metavar="N", help="The number of threads for each run; default 1.")
    ] = None
    exact: Exact = False


def _keywords(running: Running, report: Report, **more: Any) -> dict[str, Any]:
    watch.hold_to(running.max_memory)
    return running.keywords() | {"resume": report.journal} | more


def _sizes(text: str, option: str) -> list[int]:
    return [whole(float(size), option) for size in read_values(text, option)]


def pan_european(
    network: NetworkFile = "example:pan-european",
    method: Method = "auto",
    timeout: Timeout = 10,
    *,
    report: Report,
    running: Running,
    ends: Ends,
    reading: Reading,
) -> None:
    """Rerun the paper's experiment on the Pan-European network.

    At each of ten demands, it times two ways to find the vectors and then computes the reliability.
    Algorithm 1 drops slow and costly paths first, and Algorithm 2 checks the budget last. The paper
    is Forghani-elahabad's, on smart grid communication networks.

    Example: exactrel experiment pan-european
    """
    options = _keywords(running, report, method=method, timeout=timeout, **vars(ends))
    report.give(
        lambda: exactrel.experiment_pan_european(reading.load(network), **options), running.exact
    )


def random(
    nodes: Annotated[
        str,
        Option(
            metavar="VALUES", help="The numbers of nodes, as a list (11,20) or a range (11:30)."
        ),
    ] = "11:30",
    networks: Annotated[int, Option(metavar="N", help="The number of networks of each size.")] = 50,
    seed: FirstSeed = 0,
    method: Method = "auto",
    timeout: Annotated[
        float | None,
        Option(
            metavar="SECONDS",
            help="The time for each reliability, after which bounds are given; default 0.25, or "
            "none with --tolerance.",
        ),
    ] = None,
    tolerance: Annotated[
        float | None,
        Option(metavar="WIDTH", help="Stop once the bounds on each reliability are this close."),
    ] = None,
    *,
    report: Report,
    running: Running,
) -> None:
    """Rerun the paper's experiment on random networks.

    On each network, it times two ways to find the vectors and then computes the reliability.
    Algorithm 1 drops slow and costly paths first, and Algorithm 2 checks the budget last. The
    default is 1,000 networks, as in Forghani-elahabad's paper on smart grid communication networks.

    Example: exactrel experiment random --nodes 11:14 --networks 5 -o rows.csv
    """
    stops = {"timeout": timeout, "tolerance": tolerance}
    options = _keywords(running, report, method=method, seed=seed, **stops)
    report.give(
        lambda: exactrel.experiment_random(_sizes(nodes, "nodes"), networks, **options),
        running.exact,
    )


def unions(
    files: Annotated[
        list[str] | None,
        Argument(
            metavar="FILE",
            help="Network files, union files, or folders of them.",
            autocompletion=completion.problem_files,
        ),
    ] = None,
    vectors: Annotated[
        str | None,
        Option(
            metavar="VALUES",
            help="Generate unions with these numbers of vectors: a list (10,20), or a range with "
            "an optional step (5:30:5).",
        ),
    ] = None,
    kind: Annotated[
        str,
        Option(
            metavar="NAME",
            help=f"What to generate: {', '.join(KINDS)}.",
            autocompletion=completion.one_of(*KINDS),
        ),
    ] = "random",
    draws: Annotated[int, Option(metavar="N", help="The number of unions of each size.")] = 1,
    seed: FirstSeed = 0,
    method: Annotated[
        list[str] | None,
        Option(
            "--method",
            "-m",
            metavar="NAME,...",
            help=f"The methods to time; default: {', '.join(METHODS)}.",
            autocompletion=completion.methods,
        ),
    ] = None,
    order: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="The order of the vectors: given (default), shortest, longest, likeliest, "
            "lexicographic or random.",
            autocompletion=completion.one_of(*ORDERS),
        ),
    ] = None,
    timeout: Annotated[
        float,
        Option(metavar="SECONDS", help="Skip a method that takes longer than this on a problem."),
    ] = 10,
    *,
    question: QuestionOptions,
    shape: Shape,
    report: Report,
    running: Running,
) -> None:
    """Time union methods on your files or on generated unions.

    The question's options apply to every network among the files. The exit code is 1 if a method
    gives a wrong value, and 3 if none finishes.

    Example: exactrel experiment unions --vectors 4:20:4 -m bdd,rsdp-textbook
    """
    if not files and not vectors:
        raise exactrel.InputError("name some files or a folder, or give --vectors as in 5:30:5")
    if kind != "random" and not vectors:
        raise exactrel.InputError("--kind is for generated sets; give --vectors as in 100,1000")
    options = _keywords(
        running, report, timeout=timeout, seed=seed, order=order, **question.keywords()
    )
    changed = {key: value for key, value in vars(shape).items() if value != getattr(Shape, key)}
    drawn = [
        generate_kind(kind, size, seed=seed + draw, **changed | {"length": shape.length})
        for size in (_sizes(vectors, "vectors") if vectors else ())
        for draw in range(draws)
    ]
    methods = method_names(method or METHODS)
    report.give(
        lambda: exactrel.experiment_unions([*(files or ()), *drawn], methods, **options),
        running.exact,
    )


command = with_subcommands(
    """Time the algorithms over many problems.

    It writes CSV, performance profiles and scaling plots.

    Example: exactrel experiment pan-european -o rows.csv --profile profile.svg
    """,
    pan_european,
    random,
    unions,
)
