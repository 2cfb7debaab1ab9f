"""The labels and cells of a pandas DataFrame or Series, read without importing pandas."""

from __future__ import annotations

import sys
from typing import Any, Protocol, TypeGuard


class Frame(Protocol):
    """A DataFrame or a Series, for type checkers that may not know pandas."""

    @property
    def iloc(self) -> Any: ...


def is_frame(value: object) -> TypeGuard[Frame]:
    """Whoever holds a DataFrame or a Series has imported pandas already."""
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.DataFrame | pandas.Series)
