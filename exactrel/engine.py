"""Which engine runs the hot loops: the compiled kernel, or its Python twins."""

from __future__ import annotations

import importlib
from functools import cache
from typing import Any

from exactrel.errors import InputError, note, unknown

_MISSING = "the compiled kernel is not installed (reinstall with a C++17 compiler to get it)"


@cache
def _native() -> Any:
    try:
        return importlib.import_module("exactrel._native")
    except ImportError:
        return None


def kernel_status() -> str:
    """`compiled kernel, avx2`, or a line that says the Python twins are in use."""
    return f"compiled kernel, {_native().instruction_set()}" if _native() else f"Python: {_MISSING}"


def choose_engine(name: str | None) -> tuple[Any, bool]:
    """The module that holds the hot loops, and whether it is the compiled one."""
    if name not in (None, "kernel", "python"):
        raise unknown("engine", str(name), ("kernel", "python"))
    if name != "python" and _native():
        return _native(), True
    if name == "kernel":
        raise InputError(_MISSING)
    if name is None:
        note(f"running on the slower Python versions, as {_MISSING}")
    return importlib.import_module("exactrel.twins"), False
