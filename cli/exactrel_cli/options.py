"""The arguments and options that several commands share."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from exactrel import InputError
from exactrel.methods.preparation import ORDERS
from exactrel_cli import completion
from exactrel_cli.help_pages import Section
from exactrel_cli.terminal import show_progress

_WHERE = "A path, - for standard input, or example:NAME."
NetworkFile = Annotated[
    str, Argument(metavar="NETWORK", help=_WHERE, autocompletion=completion.problem_files)
]
AnyFile = Annotated[
    str,
    Argument(
        metavar="FILE",
        help=f"A network or a union. {_WHERE}",
        autocompletion=completion.problem_files,
    ),
]
AsJson = Annotated[bool, Option("--json", help="Print JSON.")]
AsCsv = Annotated[bool, Option("--csv", help="Print CSV.")]
Exact = Annotated[bool, Option("--exact", help="Work in exact fractions.")]
OutputFile = Annotated[
    Path | None,
    Option("--output", "-o", metavar="FILE", help="Write here: .json, .csv, .tsv, .xlsx or text."),
]
Method = Annotated[
    str,
    Option(
        "--method",
        "-m",
        metavar="NAME",
        help="See 'exactrel methods'; or module:name.",
        autocompletion=completion.methods,
    ),
]
Split = Annotated[
    bool | None,
    Option("--split/--no-split", help="Share the demand among many paths, or keep it on one."),
]
Timeout = Annotated[
    float | None, Option(metavar="SECONDS", help="Give up after this long, with exit code 3.")
]

First = Annotated[int | None, Option(metavar="N", help="Only the N likeliest.")]


@dataclass
class Ends:
    section = Section.QUESTION
    source: Annotated[str | None, Option(metavar="NODE", help="Where the data starts.")] = None
    sink: Annotated[str | None, Option(metavar="NODE", help="Where it must arrive.")] = None


@dataclass
class Destinations(Ends):
    terminal: Annotated[
        list[str] | None,
        Option(metavar="NODE", help="One of several nodes that must all be reached; repeat it."),
    ] = None
    all_terminals: Annotated[
        bool, Option("--all-terminals", help="Every node must be reached.")
    ] = False

    def keywords(self) -> dict[str, Any]:
        """The options as the library takes them."""
        given = dict(vars(self))
        named = given.pop("terminal") or None
        if given.pop("all_terminals"):
            if named:
                raise InputError("--all-terminals takes in every node; leave out --terminal")
            named = "all"
        return given | {"terminals": named}


@dataclass
class QuestionOptions(Destinations):
    demand: Annotated[
        str | None, Option("--demand", "-d", metavar="NUMBER", help="Units of data to send.")
    ] = None
    time: Annotated[
        str | None, Option("--time", "-T", metavar="NUMBER", help="The time limit; inf for none.")
    ] = None
    budget: Annotated[
        str | None, Option("--budget", "-b", metavar="NUMBER", help="The budget; inf for none.")
    ] = None
    split: Split = None


@dataclass
class Sampling:
    section = Section.SAMPLING
    samples: Annotated[
        int | None, Option(metavar="N", help="Samples for monte-carlo; default 100000.")
    ] = None
    seed: Annotated[int | None, Option(metavar="N", help="The random seed; default 0.")] = None
    order: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="The order of the vectors: given (default), shortest, longest, likeliest, "
            "lexicographic or random.",
            autocompletion=completion.one_of(*ORDERS),
        ),
    ] = None


@dataclass
class Solving:
    section = Section.SOLVING
    method: Method = "auto"
    exact: Exact = False
    tolerance: Annotated[
        float | None, Option(metavar="WIDTH", help="Stop once the bounds are this close.")
    ] = None
    timeout: Annotated[
        float | None, Option(metavar="SECONDS", help="Stop after this long, with bounds.")
    ] = None


@dataclass
class Resources:
    section = Section.RESOURCES
    threads: Annotated[int | None, Option(metavar="N", help="Default: every core.")] = None
    max_memory: Annotated[
        str | None, Option(metavar="SIZE", help="As in 4GB; default: half the machine's.")
    ] = None
    max_paths: Annotated[
        int | None, Option(metavar="N", help="The most paths or vectors to list; default 2000000.")
    ] = None
    engine: Annotated[
        str | None,
        Option(
            metavar="kernel|python",
            help="Default: the kernel, if it is built.",
            autocompletion=completion.one_of("kernel", "python"),
        ),
    ] = None


def keywords(*groups: object, **others: object) -> dict[str, Any]:
    """Option groups as the library's keyword arguments."""
    given: dict[str, Any] = {}
    for group in groups:
        given |= group.keywords() if isinstance(group, Destinations) else vars(group)
    return given | others | {"progress": show_progress}
