"""Phrases that the readers' notes and errors share."""

from __future__ import annotations

import re
import shlex
from collections.abc import Collection
from itertools import islice

from exactrel.errors import InputError

_NUMERIC = re.compile(r"[+-]?[.,]?\d[\d.,/ ]*(?:[eE][+-]?\d+)?\s*%?")


def looks_numeric(text: str) -> bool:
    """Whether a cell is a number in some notation, and so not a heading."""
    return bool(_NUMERIC.fullmatch(text[:100]))


def listed(items: Collection[str], most: int = 8) -> str:
    """`a, b, c and 9 more`."""
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(islice(items, most)) + more


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def import_command(file: str) -> str:
    return f"exactrel import {shlex.quote(file)} --availability 0.99 --capacity 1 -o network.json"


def needs_import(file: str, kind: str) -> InputError:
    return InputError(
        f"this is a topology ({kind}), which holds no probabilities; "
        f"make a network file of it, with your own figures:\n  {import_command(file)}"
    )
