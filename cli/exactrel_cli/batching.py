"""The options that say where a batch runs."""

from dataclasses import dataclass
from typing import Annotated, Any

from typer import Option

from exactrel_cli.help_pages import Section
from exactrel_cli.terminal import status_line


@dataclass
class Batching:
    section = Section.BATCH
    jobs: Annotated[
        int | None, Option("--jobs", "-j", metavar="N", help="Run on N processes; default 1.")
    ] = None
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run on the Dask cluster at this address.")
    ] = None

    def keywords(self) -> dict[str, Any]:
        """The options as the library takes them, with a count of the rows on a terminal."""
        return vars(self) | {"on_row": _show_count}


def _show_count(done: int, total: int) -> None:
    status_line.show(f"{done:,} of {total:,} rows")
