"""exactrel examples: the networks that ship with exactrel."""

from typing import Annotated

from typer import Argument

import exactrel
from exactrel.text.tables import aligned
from exactrel_cli.options import AsJson, Output
from exactrel_cli.terminal import as_json, emit


def command(
    name: Annotated[str | None, Argument(metavar="[NAME]", help="The example to write.")] = None,
    json: AsJson = False,
    output: Output = None,
) -> None:
    """List the shipped examples, or write one out as a starting file.

    Any command reads one as example:NAME.

    Example: exactrel examples smart-grid -o network.json
    """
    if name is not None:
        emit(exactrel.dumps(exactrel.load(f"example:{name.removeprefix('example:')}")), output)
    else:
        listed = exactrel.list_examples()
        emit(as_json({"examples": listed}) if json else aligned(listed.items()) + "\n", output)
