"""exactrel methods: the methods that --method takes."""

from typing import Annotated

from typer import Exit, Option

import exactrel
from exactrel.text.tables import aligned
from exactrel_cli.options import AsJson, Exact
from exactrel_cli.terminal import as_json, emit, say


def command(
    check: Annotated[
        str | None,
        Option(
            metavar="NAME", help="Run this method on the conformance suite; exit 1 if it fails."
        ),
    ] = None,
    exact: Exact = False,
    json: AsJson = False,
) -> None:
    """List the methods, with any installed plug-ins, or check one.

    Example: exactrel methods --check rsdp
    """
    if check is None:
        methods = exactrel.list_methods()
        emit(as_json({"methods": methods}) if json else aligned(methods.items()) + "\n")
        return
    try:
        cases = exactrel.check_method(check, exact=exact)
    except exactrel.MethodError as fault:
        say(str(fault))
        raise Exit(1) from None
    emit(as_json({"passed": cases}) if json else f"passed all {cases} cases\n")
