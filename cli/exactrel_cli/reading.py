"""The options that say how to read the input file, and how to change it for one run."""

import re
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, fields
from io import BufferedReader
from typing import Annotated, Any, TypeAlias

from typer import Option

import exactrel
from exactrel.errors import quoted
from exactrel.formats.source import FOR_EVERY_TABLE
from exactrel.tables.options import choosing
from exactrel_cli.completion import one_of
from exactrel_cli.help_pages import Section
from exactrel_cli.watch import watch

_Problem: TypeAlias = exactrel.Network | exactrel.Union

# A sheet or a table of risks belongs to one file, but these hold for a file of --with too.
_FOR_EVERY_FILE = (*FOR_EVERY_TABLE, "directed", "merge_opposite", "cumulative")


@dataclass
class _Changes:
    section = Section.CHANGES
    without: Annotated[
        list[str] | None,
        Option(metavar="ID", help="Remove an arc, or node:ID, or risk:ID; repeat it."),
    ] = None
    settings: Annotated[
        list[str] | None,
        Option(
            "--set",
            metavar="ID.KEY=VALUE",
            help="Set a lead_time, cost, availability, capacity (as LEVEL:P,...) or a risk's "
            "probability; repeat it.",
        ),
    ] = None
    overlay: Annotated[
        list[str] | None,
        Option(
            "--with",
            metavar="FILE",
            help="Add the arcs of a table or network file; a known id changes only in the "
            "cells that are given.",
        ),
    ] = None


@dataclass
class _Tables:
    section = Section.TABLES
    normalize: Annotated[
        bool, Option("--normalize", help="Rescale probabilities that miss 1 only by rounding.")
    ] = False
    directed: Annotated[
        bool, Option("--directed", help="Arcs are one-way, unless they say otherwise.")
    ] = False
    sheet: Annotated[
        str | None, Option(metavar="NAME", help="The workbook's sheet, by name or number.")
    ] = None
    skip_rows: Annotated[
        int | None, Option(metavar="N", help="Skip this many rows at the top.")
    ] = None
    column: Annotated[
        list[str] | None,
        Option(metavar="ROLE=HEADING", help="Which column holds what, as in cost=Tariff."),
    ] = None
    encoding: Annotated[
        str | None, Option(metavar="NAME", help="The file's code page, such as cp1250.")
    ] = None
    decimal: Annotated[
        str | None,
        Option(
            metavar="point|comma",
            help="The table's decimal mark.",
            autocompletion=one_of("point", "comma"),
        ),
    ] = None
    cumulative: Annotated[
        bool | None,
        Option(
            "--cumulative/--no-cumulative",
            help="Whether the rows of one link give the chance of each capacity or more.",
        ),
    ] = None
    merge_opposite: Annotated[
        bool | None,
        Option("--merge-opposite/--keep-opposite", help="Whether A-B and B-A are the same link."),
    ] = None
    merge_names: Annotated[
        bool | None,
        Option("--merge-names/--keep-names", help="Whether Bern and bern are the same name."),
    ] = None
    nodes: Annotated[
        str | None,
        Option(
            metavar="FILE|SHEET",
            help="A table of nodes, with an availability, or an MTBF and an MTTR, for each.",
        ),
    ] = None
    risks: Annotated[
        str | None,
        Option(
            metavar="FILE|SHEET|NUMBER",
            help="For a table with a column of shared risks: the file or sheet that gives each "
            "risk's probability, or one probability for all.",
        ),
    ] = None


@dataclass
class _Vectors:
    section = Section.VECTORS
    sets: Annotated[
        bool, Option("--sets", help="Each line is a set of component names, as in {pump, valve}.")
    ] = False
    probabilities: Annotated[
        str | None,
        Option(
            metavar="FILE|NUMBER",
            help="For a file of vectors or sets: a file with a row of probabilities for each "
            "component, or one probability for all.",
        ),
    ] = None
    sense: Annotated[
        str | None,
        Option(
            metavar="at-least|at-most",
            help="Whether the state must be at least one of the vectors, as for minimal paths, or "
            "at most one of them, as for cuts.",
            autocompletion=one_of("at-least", "at-most"),
        ),
    ] = None
    failure: Annotated[
        bool | None,
        Option(
            "--failure/--no-failure",
            help="Whether the union is the event of failure, as with cut sets. Its probability is "
            "then the unreliability.",
        ),
    ] = None


@dataclass
class Reading(_Changes, _Tables, _Vectors):
    def load(self, file: str, read: Callable[..., _Problem] | None = None) -> _Problem:
        if [file, *(self.overlay or ())].count("-") > 1:
            raise exactrel.InputError("standard input cannot hold two files; save one of them")
        keywords = {own.name: getattr(self, own.name) for own in fields(_Tables) + fields(_Vectors)}
        # A heading that is named need only be in one of the tables.
        with choosing(dict(map(_role_and_heading, keywords.pop("column") or ()))) as choices:
            problem = (read or exactrel.load)(file, **keywords, columns=choices)
            if not (self.without or self.settings or self.overlay):
                return problem
            keywords["columns"] = choices
            return exactrel.changed(
                problem,
                overlay=list(self.overlay or ()),
                settings=_settings(self.settings or []),
                without=self.without or (),
                **{key: keywords[key] for key in _FOR_EVERY_FILE},
            )

    def load_within(
        self, file: str, options: dict[str, Any], *, writing: float = 0, is_timed: bool = True
    ) -> tuple[_Problem, dict[str, Any]]:
        """Hold the rest of the command to the limits in `options`. Gives the problem, and the
        options with what is left of the limits.

        `writing` is as for `watch.hold_to`. Unless it `is_timed`, the time-out is for each row.
        """
        if file == "-" and isinstance(sys.stdin.buffer, BufferedReader):
            with suppress(OSError):
                sys.stdin.buffer.peek()  # The time that an earlier command takes is its own.
        watch.hold_to(options["max_memory"], options["timeout"] if is_timed else None, writing)
        return self.load(file), options | watch.left()


def _settings(assignments: list[str]) -> dict[str, str]:
    """An id may hold an equals sign, and so may a distribution, but a key holds neither."""
    settings: dict[str, str] = {}
    for assignment in assignments:
        match = re.fullmatch(r"(.+\.\s*[^\W\d][\w-]*)\s*=(.*)", assignment, re.DOTALL)
        if not match:
            raise exactrel.InputError(
                f"--set {quoted(assignment)}: write ID.KEY=VALUE, as in a1.cost=2"
            )
        settings.pop(match[1], None)  # A repeat takes effect in its own turn.
        settings[match[1]] = match[2]
    return settings


def _role_and_heading(choice: str) -> tuple[str, str]:
    role, equals, heading = choice.partition("=")
    if not equals:
        raise exactrel.InputError(
            f"--column {quoted(choice)}: write ROLE=HEADING, as in cost=Tariff"
        )
    return role.strip().lower().replace("-", "_").replace(" ", "_"), heading
