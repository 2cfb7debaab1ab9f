"""Help in sections, with the common options first, and no summary cut short."""

from __future__ import annotations

from collections.abc import Mapping
from enum import StrEnum
from typing import Any, ClassVar

from typer.core import TyperCommand, TyperGroup


class Section(StrEnum):
    """The headings of a command's help, in the order in which they come."""

    ARGUMENTS = "Arguments"
    OWN = "Options"
    QUESTION = "The question"
    SOLVING = "Solving"
    OUTPUT = "Output"
    CHANGES = "Changing the network for this run"
    TABLES = "Reading a file"
    VECTORS = "Reading vectors or sets"
    BATCH = "Running in parallel"
    SAMPLING = "Sampling and order"
    RESOURCES = "Resources"
    HELP = "Help"


class SectionedCommand(TyperCommand):
    """Its function's `sections` give the section of each option that belongs to a group."""

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        arguments = filter(_is_argument, self.get_params(ctx))
        return ["[OPTIONS]", *map(_placeholder, arguments)]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections: Mapping[str | None, Section] = getattr(self.callback, "sections", {})
        records: dict[Section, list[tuple[str, str]]] = {section: [] for section in Section}
        for parameter in self.get_params(ctx):
            record = parameter.get_help_record(ctx)
            if not record:
                continue
            if _is_argument(parameter):
                # Some versions of typer put Python's name for the type after the argument's.
                records[Section.ARGUMENTS].append((_placeholder(parameter), record[1]))
            elif "--help" in parameter.opts:
                records[Section.HELP].append(record)
            else:
                records[sections.get(parameter.name, Section.OWN)].append(record)
        _write(records, formatter)


class SectionedGroup(TyperGroup):
    """`sections` give each command's heading. A summary is the first paragraph of its help."""

    sections: ClassVar[Mapping[str, str]] = {}

    def list_commands(self, ctx: Any) -> list[str]:
        return [name for name in self.sections if name in self.commands] or list(self.commands)

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        records: dict[str, list[tuple[str, str]]] = {}
        width = max(map(len, self.commands))
        for name in self.list_commands(ctx):
            summary = " ".join((self.commands[name].help or "").partition("\n\n")[0].split())
            heading = self.sections.get(name, "Commands")
            records.setdefault(heading, []).append((name.ljust(width), summary))
        _write(records, formatter)


def _is_argument(parameter: Any) -> bool:
    return bool(parameter.param_type_name == "argument")


def _placeholder(argument: Any) -> str:
    """As in NETWORK, [NAME] or [FILE]..."""
    name: str = argument.metavar if argument.required else f"[{argument.metavar}]"
    return name if argument.nargs == 1 else f"{name}..."


def _write(records: Mapping[Any, list[tuple[str, str]]], formatter: Any) -> None:
    for heading, rows in records.items():
        if rows:
            with formatter.section(str(heading)):
                formatter.write_dl(rows)
