"""Finds the command, and turns errors into one message and an exit code."""

from __future__ import annotations

import errno
import importlib
import keyword
import sys
import warnings
from collections.abc import Iterable
from typing import Annotated

import typer

import exactrel
from exactrel.engine.choice import kernel_advice, kernel_status
from exactrel.spelling import spelt_as
from exactrel_cli.completion import with_whole_words
from exactrel_cli.flags import FlagSpelling
from exactrel_cli.groups import Commands, add_command
from exactrel_cli.terminal import give_up_output, is_closed_pipe, print_blocks, say, status_line
from exactrel_cli.watch import watch

# Each command is the function `command` in the module of its name.
_BY_HEADING = {
    "Computing": ("reliability", "vectors", "union"),
    "Planning": ("routes", "importance", "sweep", "draw"),
    "Comparing and checking": ("compare", "verify", "terms", "formula", "experiment", "methods"),
    "Getting a network": ("examples", "import", "generate"),
}
COMMANDS = {name: heading for heading, names in _BY_HEADING.items() for name in names}


class _Commands(Commands):
    sections = COMMANDS


def _show_version(asked: bool) -> None:
    if asked:
        lines = [f"exactrel {exactrel.__version__} ({kernel_status()})", *kernel_advice()]
        print_blocks(f"{line}\n".encode() for line in lines)
        raise typer.Exit


def _overview(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_show_version, help="Show the version, and the engine in use."
        ),
    ] = False,
) -> None:
    """Exact reliability of multistate networks under time and budget limits.

    The reliability R is the probability that a network whose links have random capacities delivers
    d units of data within the time T and the budget b. Each command has a help page of its own.

    Example: exactrel reliability example:smart-grid -d 10 -T 8 -b 50 --exact
    """


def build_app(names: Iterable[str] = COMMANDS) -> typer.Typer:
    app = typer.Typer(
        cls=_Commands,
        no_args_is_help=True,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    app.callback()(_overview)
    for name in names:
        module = f"{name}_" if keyword.iskeyword(name) else name
        command = importlib.import_module(f"exactrel_cli.commands.{module}").command
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name)
        else:
            add_command(app, command, name)
    return app


def main(arguments: list[str] | None = None) -> None:
    """Without `arguments`, typer reads them itself, and so expands `*.json` on Windows."""
    # Loading only the command that runs keeps start-up short.
    first = (sys.argv[1:] if arguments is None else arguments)[:1]
    named = [name for name in first if name in COMMANDS]
    try:
        with warnings.catch_warnings(), spelt_as(FlagSpelling()), watch.kept():
            warnings.simplefilter("default", exactrel.Note)  # Each distinct note, once.
            warnings.showwarning = lambda message, *_, **__: say(f"note: {message}")
            _run(named or COMMANDS, arguments)
    except exactrel.ExactrelError as error:
        say(f"error: {error}")
        sys.exit(3 if isinstance(error, exactrel.LimitError) else 2)
    except MemoryError:
        say("error: the system gave no more memory; free some, or raise what ulimit allows")
        sys.exit(3)
    except KeyboardInterrupt:
        sys.exit(130)
    finally:
        status_line.subject = ""
        status_line.erase()


def _run(names: Iterable[str], arguments: list[str] | None) -> None:
    try:
        with with_whole_words():
            build_app(names)(arguments, prog_name="exactrel")
    except OSError as error:
        # typer prints the help itself.
        is_unwritable = error.errno in (errno.EBADF, errno.ENOSPC, errno.EDQUOT)
        if not (is_unwritable or is_closed_pipe(error)):
            raise
        give_up_output(error)
