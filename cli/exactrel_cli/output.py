"""Where an answer goes, and in which format."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import exactrel
from exactrel.errors import at
from exactrel.formats.files import check_writable, write_atomically
from exactrel.formats.results import ResultTable
from exactrel.formats.saving import TABLES, Kind, asked_kind, file_content, no_dnf, table_content
from exactrel_cli.help_pages import Section
from exactrel_cli.options import AsCsv, AsJson, OutputFile
from exactrel_cli.terminal import check_standard_output, print_blocks, say


@dataclass
class Destination:
    """The options of a command that writes a file. A slip in them shows before any long work."""

    section = Section.OUTPUT
    output: OutputFile = None

    def __post_init__(self) -> None:
        self.file: Path | None = None if str(self.output) == "-" else self.output
        self.kind: Kind = asked_kind(self.file) if self.file else "text"
        if self.file:
            check_writable(self.file)
        else:
            check_standard_output()

    def show(self, thing: Any) -> None:
        """A problem, or an answer. If the file cannot take an answer, that is printed instead."""
        try:
            self._write(partial(file_content, thing))
        except exactrel.InputError as error:
            if self.file and isinstance(thing, ResultTable):
                print_blocks(file_content(thing, "csv" if self.kind in TABLES else self.kind))
                error.args = (f"{error} (the answer went to standard output instead)",)
            raise

    def show_text(self, pieces: Iterable[str]) -> None:
        """Text that is in the chosen format already; as CSV, if that is any kind of table."""
        self._write(partial(table_content, pieces))

    def _write(self, content: Callable[[Kind], Iterable[bytes]]) -> None:
        with at(str(self.file or "standard output")):
            blocks = content(self.kind)
        if self.file is None:
            print_blocks(blocks)
        else:
            write_atomically(self.file, blocks)

    @contextmanager
    def keeping_bounds(self) -> Iterator[None]:
        """If the run inside is stopped, show the bounds that it had reached."""
        try:
            yield
        except (exactrel.LimitError, exactrel.Interrupted) as stop:
            if stop.result is not None:
                self.show(stop.result)
            raise

    @contextmanager
    def keeping_rows(self) -> Iterator[None]:
        """If the run inside is stopped, show the rows that it had finished."""
        try:
            yield
        except (exactrel.LimitError, exactrel.Interrupted) as stop:
            if stop.finished is not None:
                self.show(stop.finished)
                where = f"{self.file} holds" if self.file else "these are"
                say(f"note: the run was stopped, so {where} only the rows that had finished")
            raise


@dataclass
class Output(Destination):
    """The options of a command that answers. A flag outranks the ending of the file's name."""

    may_hold_sets = False
    json: AsJson = False
    csv: AsCsv = False

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.json and self.csv:
            raise exactrel.InputError("--json and --csv are both given; choose one")
        if self.json and self.kind == "xlsx":
            raise exactrel.InputError(f"{self.file}: a workbook cannot hold JSON; drop --json")
        if self.json:
            self.kind = "json"
        elif self.csv and self.kind not in TABLES:
            self.kind = "csv"
        if self.kind == "dnf" and not self.may_hold_sets:
            with at(str(self.file)):
                raise no_dnf()


def check_exact(is_asked: bool, statuses: Iterable[str]) -> None:
    """Call this once the answer is shown: a script that asked for a fraction must not go on."""
    if is_asked and "bounded" in statuses:
        raise exactrel.LimitError(
            "there are only bounds, and no exact value; raise --timeout, or leave out --tolerance"
        )
