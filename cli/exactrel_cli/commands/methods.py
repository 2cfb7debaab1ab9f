"""exactrel methods: the methods that --method takes."""

from typing import Annotated

from typer import Exit, Option

import exactrel
from exactrel_cli import completion
from exactrel_cli.listings import show_facts, show_listing
from exactrel_cli.options import Exact
from exactrel_cli.output import Output
from exactrel_cli.terminal import say


def command(
    check: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="Test this method, or your own module:function, on small unions with known "
            "answers. The exit code is 1 if it fails.",
            autocompletion=completion.methods,
        ),
    ] = None,
    exact: Exact = False,
    timeout: Annotated[
        float, Option(metavar="SECONDS", help="The time allowed for each test case.")
    ] = 10,
    *,
    output: Output,
) -> None:
    """List the methods, with any installed plug-ins, or check one.

    Example: exactrel methods --check rsdp
    """
    if check is None:
        show_listing("methods", exactrel.list_methods(), output)
        return
    try:
        cases = exactrel.check_method(check, exact=exact, timeout=timeout)
    except exactrel.MethodError as fault:
        say(str(fault))
        raise Exit(1) from None
    facts = {"method": check, "passed": cases}
    show_facts(facts, [facts, facts.values()], f"passed all {cases} cases", output)
