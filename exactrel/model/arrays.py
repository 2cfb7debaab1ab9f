"""What numpy and pandas objects say, read without importing pandas."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from exactrel.errors import InputError
from exactrel.text.words import listed

_LEVEL_LABEL = re.compile(r"[pP]?(\d[\d./]*)")


def entries_of(values: Iterable[Any]) -> list[Any]:
    """The entries of a list, an array or a Series. A float32 stays one, so that 0.1 is 1/10."""
    if hasattr(values, "to_numpy"):
        values = np.asarray(values)
    if not isinstance(values, np.ndarray) or values.dtype in (np.float16, np.float32):
        return list(values)
    return list((values.astype(int) if values.dtype == bool else values).tolist())


def labelled_levels(distribution: object) -> list[Any] | None:
    """The levels in the index of a Series, or the columns of a DataFrame: 0, 5 or p0, p5.

    None stands for anything that says no more than a plain array does.
    """
    axes = getattr(distribution, "axes", None)
    if not isinstance(axes, list):
        return None
    labels = entries_of(axes[-1])
    if labels == list(range(len(labels))):
        return None
    if not all(isinstance(label, str) for label in labels):
        return labels
    levels = [match[1] for label in labels if (match := _LEVEL_LABEL.fullmatch(label))]
    if len(levels) < len(labels):
        raise InputError(
            f"the labels {listed(labels, 4)} are not levels; label each probability with its "
            "capacity, as in {0: 0.1, 1: 0.9}"
        )
    return levels
