"""Options that several commands share, declared once as the fields of a dataclass."""

from __future__ import annotations

import dataclasses
import functools
import inspect
from collections import Counter
from collections.abc import Callable
from typing import Any

from typer import Typer

from exactrel import InputError
from exactrel.formats.files import check_apart
from exactrel_cli.help_pages import Section, SectionedCommand, SectionedGroup
from exactrel_cli.plain_values import PlainValues
from exactrel_cli.terminal import answer_alone

# The parameters of any command that name files.
_INPUTS = ("network", "file", "files", "overlay", "nodes", "risks", "probabilities", "columns_from")
_OUTPUTS = ("output", "plot", "profile", "scaling")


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
        _check_outputs(given)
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


def _check_outputs(given: dict[str, Any]) -> None:
    inputs: list[Any] = []
    for own in filter(None, map(given.get, _INPUTS)):
        inputs += own if isinstance(own, list | tuple) else [own]
    for output in filter(None, map(given.get, _OUTPUTS)):
        check_apart(output, inputs)


def _sections(group: type) -> dict[str, Section]:
    """Each option comes under the `section` of the class that declares it."""
    return {
        name: getattr(declaring, "section", Section.OWN)
        for declaring in reversed(group.__mro__)
        for name in inspect.get_annotations(declaring)
    }


class _Command(PlainValues, SectionedCommand):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """typer would keep the last of two values without a word."""
        _, _, given = self.make_parser(ctx).parse_args(list(args))
        for parameter, count in Counter(given).items() if not ctx.resilient_parsing else ():
            is_plain_flag = getattr(parameter, "is_flag", False) and not parameter.secondary_opts
            if count > 1 and not (parameter.multiple or is_plain_flag):
                name = " or ".join(parameter.opts + parameter.secondary_opts)
                raise InputError(f"{name} is given {count} times, and takes one value; keep one")
        return super().parse_args(ctx, args)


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
