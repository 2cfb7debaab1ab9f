"""Phrases that the readers' notes and errors share."""

from __future__ import annotations

from exactrel.errors import InputError
from exactrel.spelling import call


class _NoPath(str):
    """Stands in a call for an open file or a DataFrame."""

    def __repr__(self) -> str:
        return "..."


def import_command(file: str) -> str:
    return call("import_topology", file or _NoPath(), availability=0.99, capacity=1)


def needs_import(file: str, kind: str) -> InputError:
    return InputError(
        f"this is a topology ({kind}), which holds no probabilities; "
        f"make a network file of it, with your own figures:\n  {import_command(file)}"
    )
