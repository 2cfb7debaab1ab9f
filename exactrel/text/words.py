"""Phrases that notes, errors and captions share."""

from __future__ import annotations

from collections.abc import Collection
from itertools import islice


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def listed(items: Collection[str], most: int = 8) -> str:
    """`a, b, c and 9 more`."""
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(islice(items, most)) + more


def duration(seconds: float) -> str:
    return f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else f"{seconds:,.1f} s"


def memory_size(size: int) -> str:
    if size < 2**16:
        return counted(size, "byte")
    return f"{size / 2**10:,.4g} KB" if size < 2**20 else f"{size / 2**20:,.6g} MB"


def line_of(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1
