"""Options that several commands share, declared once as the fields of a dataclass."""

from __future__ import annotations

import dataclasses
import functools
import inspect
from collections.abc import Callable
from typing import Any

from typer import Typer

from exactrel_cli.help_pages import Section, SectionedCommand, SectionedGroup
from exactrel_cli.plain_values import PlainValues
from exactrel_cli.terminal import answer_alone


def with_option_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show typer each dataclass parameter as its fields, and call `command` with it whole."""
    groups: dict[str, Any] = {}
    sections: dict[str, Section] = {}
    flat: list[inspect.Parameter] = []
    for name, parameter in inspect.signature(command, eval_str=True).parameters.items():
        if dataclasses.is_dataclass(parameter.annotation):
            groups[name] = parameter.annotation
            flat.extend(inspect.signature(groups[name]).parameters.values())
            sections |= _sections(groups[name])
        else:
            flat.append(parameter)

    @functools.wraps(command)
    def gathered(**given: Any) -> None:
        whole = {
            name: group(
                **{field.name: given.pop(field.name) for field in dataclasses.fields(group)}
            )
            for name, group in groups.items()
        }
        with answer_alone():
            command(**given, **whole)

    keywords = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in flat]
    vars(gathered).update(__signature__=inspect.Signature(keywords), sections=sections)
    gathered.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return gathered


def _sections(group: type) -> dict[str, Section]:
    """Each option comes under the `section` of the class that declares it."""
    return {
        name: getattr(declaring, "section", Section.OWN)
        for declaring in reversed(group.__mro__)
        for name in inspect.get_annotations(declaring)
    }


class _Command(PlainValues, SectionedCommand):
    pass


class Commands(PlainValues, SectionedGroup):
    pass


def add_command(app: Typer, command: Callable[..., None], name: str) -> None:
    app.command(name, cls=_Command)(with_option_groups(command))


def with_subcommands(help_text: str, *commands: Callable[..., None]) -> Typer:
    """A command whose subcommands are named after these functions."""
    app = Typer(cls=Commands, no_args_is_help=True, help=help_text)
    for command in commands:
        add_command(app, command, command.__name__.replace("_", "-"))
    return app
