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
)
from exactrel_cli.output import Destination, Output
from exactrel_cli.reading import Reading

Timeout = Annotated[float, Option(metavar="SECONDS", help="For each R; then it gives bounds.")]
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
            help="Save the rows here: .json, .tsv, .xlsx, or .csv, from which a run can resume.",
        ),
    ] = None
    profile: Annotated[
        Path | None, Option(metavar="FILE", help="Draw the Dolan-Moré profile: PNG, SVG or PDF.")
    ] = None
    scaling: Annotated[
        Path | None, Option(metavar="FILE", help="Draw time against the problems' size.")
    ] = None

    def __post_init__(self) -> None:
        """A slip in these should not come to light at the end of a long run."""
        super().__post_init__()
        self._screen = Output(json=self.json, csv=self.csv)
        if self.file and self.kind == "text":
            raise exactrel.InputError(f"{self.output}: end the name in .csv, .tsv, .xlsx or .json")
        self.journal = self.file if self.kind == "csv" else None
        for picture in filter(None, (self.profile, self.scaling)):
            figure_format(picture)

    def show(self, thing: Any) -> None:
        """The summary is printed, whether or not the rows are saved."""
        if self.file and not self.journal:
            super().show(thing)
        self._screen.show(thing)

    def give(self, run: Callable[[], exactrel.Experiment]) -> None:
        with self.keeping_rows():
            experiment = run()
        self.show(experiment)
        if experiment.agree and not experiment.is_answered:
            raise exactrel.LimitError("no method finished; see the reasons, or raise --timeout")
        if self.profile:
            experiment.profile(self.profile)
        if self.scaling:
            experiment.scaling(self.scaling)
        raise Exit(int(not experiment.agree))


@dataclass
class Running(Resources, Batching):
    threads: Annotated[int | None, Option(metavar="N", help="For each run; default 1.")] = None
    exact: Exact = False


def _keywords(running: Running, report: Report, **more: Any) -> dict[str, Any]:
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
    """Algorithms 1 and 2, and R, at the paper's ten demands.

    Example: exactrel experiment pan-european
    """
    options = _keywords(running, report, method=method, timeout=timeout, **vars(ends))
    report.give(lambda: exactrel.experiment_pan_european(reading.load(network), **options))


def random(
    nodes: Annotated[str, Option(metavar="VALUES", help="A range or a list of sizes.")] = "11:30",
    networks: Annotated[int, Option(metavar="N", help="How many of each size.")] = 50,
    seed: FirstSeed = 0,
    method: Method = "auto",
    timeout: Annotated[
        float | None,
        Option(
            metavar="SECONDS", help="For each R; then it gives bounds. 0.25 without --tolerance."
        ),
    ] = None,
    tolerance: Annotated[
        float | None, Option(metavar="WIDTH", help="Stop each R at bounds this close.")
    ] = None,
    *,
    report: Report,
    running: Running,
) -> None:
    """Algorithms 1 and 2, and R, on random networks: by default the paper's thousand.

    Example: exactrel experiment random --nodes 11:14 --networks 5 -o rows.csv
    """
    stops = {"timeout": timeout, "tolerance": tolerance}
    options = _keywords(running, report, method=method, seed=seed, **stops)
    report.give(lambda: exactrel.experiment_random(_sizes(nodes, "nodes"), networks, **options))


def unions(
    files: Annotated[
        list[str] | None,
        Argument(
            metavar="FILE",
            help="Networks, unions, or their folders.",
            autocompletion=completion.problem_files,
        ),
    ] = None,
    vectors: Annotated[
        str | None, Option(metavar="VALUES", help="Generate sets of these sizes, as in 5:30:5.")
    ] = None,
    kind: Annotated[
        str,
        Option(
            metavar="NAME",
            help=f"What to generate: {', '.join(KINDS)}.",
            autocompletion=completion.one_of(*KINDS),
        ),
    ] = "random",
    draws: Annotated[int, Option(metavar="N", help="How many sets of each size.")] = 1,
    seed: FirstSeed = 0,
    method: Annotated[
        list[str] | None,
        Option(
            "--method",
            "-m",
            metavar="NAME,...",
            help=f"Default: {', '.join(METHODS)}.",
            autocompletion=completion.methods,
        ),
    ] = None,
    order: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="The order of the vectors, as for compare.",
            autocompletion=completion.one_of(*ORDERS),
        ),
    ] = None,
    timeout: Annotated[float, Option(metavar="SECONDS", help="For each run of a method.")] = 10,
    *,
    question: QuestionOptions,
    shape: Shape,
    report: Report,
    running: Running,
) -> None:
    """Union methods over files, or over a growing number of vectors.

    The question's options hold for every network among the files.
    The exit code is 1 if a method gives a wrong value, and 3 if none finishes.

    Example: exactrel experiment unions --vectors 4:20:4 -m bdd,rsdp-textbook
    """
    if not files and not vectors:
        raise exactrel.InputError("name some files or a folder, or give --vectors as in 5:30:5")
    if kind != "random" and not vectors:
        raise exactrel.InputError("--kind is for generated sets; give --vectors as in 100,1000")
    changed = {key: value for key, value in vars(shape).items() if value != getattr(Shape, key)}
    drawn = [
        generate_kind(kind, size, seed=seed + draw, **changed | {"length": shape.length})
        for size in (_sizes(vectors, "vectors") if vectors else ())
        for draw in range(draws)
    ]
    methods = [name.strip() for names in method or METHODS for name in names.split(",")]
    options = _keywords(
        running, report, timeout=timeout, seed=seed, order=order, **question.keywords()
    )
    report.give(lambda: exactrel.experiment_unions([*(files or ()), *drawn], methods, **options))


command = with_subcommands(
    """Time the algorithms over many problems.

    It writes CSV, performance profiles and scaling plots.

    Example: exactrel experiment pan-european -o rows.csv --profile profile.svg
    """,
    pan_european,
    random,
    unions,
)
