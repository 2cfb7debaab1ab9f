"""Where an answer goes, and in which format."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import exactrel
from exactrel.errors import at
from exactrel.formats.files import write_atomically
from exactrel.formats.saving import TABLES, Kind, asked_kind, file_content, no_dnf, table_content
from exactrel_cli.help_pages import Section
from exactrel_cli.options import AsCsv, AsJson, OutputFile
from exactrel_cli.terminal import print_blocks, say


@dataclass
class Destination:
    """The options of a command that writes a file. A slip in them shows before any long work."""

    section = Section.OUTPUT
    output: OutputFile = None

    def __post_init__(self) -> None:
        self.file: Path | None = None if str(self.output) == "-" else self.output
        self.kind: Kind = asked_kind(self.file) if self.file else "text"
        if self.file and not self.file.resolve().parent.is_dir():
            raise exactrel.InputError(f"{self.file}: cannot write it; make its folder first")

    def show(self, thing: Any) -> None:
        """A problem, or anything that the library answers with."""
        with at(str(self.file or "standard output")):
            content = file_content(thing, self.kind)
        self._write([content])

    def show_text(self, pieces: Iterable[str]) -> None:
        """Text that is in the chosen format already; as CSV, if that is any kind of table."""
        if self.kind == "dnf":
            with at(str(self.file)):
                raise no_dnf()
        if self.kind in ("tsv", "xlsx"):
            with at(str(self.file)):
                content = table_content("".join(pieces), self.kind)
            self._write([content])
        else:
            self._write(piece.encode() for piece in pieces)

    def _write(self, blocks: Iterable[bytes]) -> None:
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
