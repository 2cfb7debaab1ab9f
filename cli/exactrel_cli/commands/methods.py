"""exactrel methods: the methods that --method takes."""

import exactrel
from exactrel.presentation.text import aligned
from exactrel_cli.options import AsJson
from exactrel_cli.terminal import as_json, emit


def command(json: AsJson = False) -> None:
    """List the methods, with any installed plug-ins.

    Example: exactrel methods
    """
    methods = exactrel.list_methods()
    emit(as_json({"methods": methods}) if json else aligned(methods.items()) + "\n")
