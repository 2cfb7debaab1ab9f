"""The kernel's loops in plain Python: their definitions, their check, and the fallback.

These names match `exactrel._native`. The folds take any Python numbers, so `arithmetic` calls
them directly.
"""

from exactrel.late import late_names

_LATE = {
    "frontier": ("sweep_frontier",),
    "paths": ("list_paths", "quickest_path"),
    "search": ("Search",),
    "sets": ("minimal_sets", "unmet_samples"),
}
__getattr__ = late_names(__name__, _LATE)
