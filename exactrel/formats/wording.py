"""Phrases that the readers' notes and errors share."""

from __future__ import annotations

import re

from exactrel.errors import InputError
from exactrel.spelling import call

_NUMERIC = re.compile(r"[+-]?[.,]?\d[\d.,/ ]*(?:[eE][+-]?\d+)?\s*%?")


def looks_numeric(text: str) -> bool:
    """Whether a cell is a number in some notation, and so not a heading."""
    return bool(_NUMERIC.fullmatch(text[:100]))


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
