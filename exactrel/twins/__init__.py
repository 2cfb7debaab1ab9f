"""The kernel's loops in plain Python: their definitions, their check, and the fallback.

These names match `exactrel._native`. The folds take any Python numbers, so `arithmetic` calls
them directly.
"""

from __future__ import annotations

import importlib
from typing import Any

_MODULE_OF = {
    "Search": "search",
    "list_paths": "paths",
    "minimal_sets": "sets",
    "quickest_path": "paths",
    "sweep_frontier": "frontier",
    "unmet_samples": "sets",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_MODULE_OF[name]}"), name)
