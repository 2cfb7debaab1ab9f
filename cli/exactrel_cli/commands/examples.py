"""exactrel examples: the networks that ship with exactrel."""

from typing import Annotated

from typer import Argument

import exactrel
from exactrel_cli.completion import example_names
from exactrel_cli.listings import show_listing
from exactrel_cli.output import Output


def command(
    name: Annotated[
        str | None,
        Argument(metavar="NAME", help="The example to write.", autocompletion=example_names),
    ] = None,
    *,
    output: Output,
) -> None:
    """List the example networks, or write one to a file.

    In place of a file's name, the other commands take example:NAME.

    Example: exactrel examples smart-grid -o network.json
    """
    if name is not None:
        output.show(exactrel.load(f"example:{name.removeprefix('example:')}"))
    else:
        show_listing("examples", exactrel.list_examples(), output)
