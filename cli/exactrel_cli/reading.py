"""The options that say how to read the input file."""

from dataclasses import dataclass
from typing import Annotated, Any

from typer import Option

import exactrel
from exactrel.errors import quoted


@dataclass
class Reading:
    normalize: Annotated[
        bool, Option("--normalize", help="Rescale probabilities that do not sum to 1.")
    ] = False
    directed: Annotated[
        bool, Option("--directed", help="Arcs are one-way, unless they say otherwise.")
    ] = False
    sheet: Annotated[
        str | None, Option(metavar="NAME", help="The workbook's sheet, by name or number.")
    ] = None
    column: Annotated[
        list[str] | None,
        Option(metavar="ROLE=HEADING", help="Which column holds what, as in cost=Tariff."),
    ] = None
    encoding: Annotated[
        str | None, Option(metavar="NAME", help="The file's code page, such as cp1250.")
    ] = None
    decimal: Annotated[
        str | None, Option(metavar="point|comma", help="The table's decimal mark.")
    ] = None
    risks: Annotated[
        str | None,
        Option(
            metavar="FILE|SHEET|NUMBER",
            help="For a table with a column of risks: each risk's probability, or one for all.",
        ),
    ] = None
    sets: Annotated[
        bool, Option("--sets", help="Each line is a set of component names, as in {pump, valve}.")
    ] = False
    probabilities: Annotated[
        str | None,
        Option(
            metavar="FILE|NUMBER",
            help="For a matrix of vectors or for sets: a row for each component, or one number.",
        ),
    ] = None
    sense: Annotated[
        str | None,
        Option(metavar="at-least|at-most", help="For vectors: Pr(X >= one) or Pr(X <= one)."),
    ] = None

    def load(self, file: str) -> exactrel.Network | exactrel.Union:
        return exactrel.load(file, **self.keywords())

    def keywords(self) -> dict[str, Any]:
        """The options as the library takes them."""
        keywords = dict(vars(self))
        keywords["columns"] = dict(map(_role_and_heading, keywords.pop("column") or ()))
        return keywords


def _role_and_heading(choice: str) -> tuple[str, str]:
    role, equals, heading = choice.partition("=")
    if not equals:
        raise exactrel.InputError(
            f"--column {quoted(choice)}: write ROLE=HEADING, as in cost=Tariff"
        )
    return role.strip().lower().replace("-", "_").replace(" ", "_"), heading
