"""Which engine runs the hot loops: the compiled kernel, or the Python engine."""

from __future__ import annotations

from functools import cache
from typing import TYPE_CHECKING

from exactrel.engine.polling import Check
from exactrel.errors import InputError, note, unknown

if TYPE_CHECKING:
    from exactrel.engine import protocol
    from exactrel.engine.kernel.engine import KernelEngine

_MISSING = "the compiled kernel is not installed (reinstall with a C++17 compiler to get it)"


@cache
def compiled_kernel() -> type[KernelEngine] | None:
    try:
        from exactrel.engine.kernel.engine import KernelEngine
    except ImportError:
        return None
    return KernelEngine


def kernel_status() -> str:
    """`compiled kernel, avx2`, or a line that says that the Python engine is in use."""
    kernel = compiled_kernel()
    return f"compiled kernel, {kernel.instruction_set()}" if kernel else f"Python: {_MISSING}"


def start_engine(name: str | None, threads: int, max_memory: int, check: Check) -> protocol.Engine:
    if name not in (None, "kernel", "python"):
        raise unknown("engine", str(name), ("kernel", "python"))
    if name != "python" and (kernel := compiled_kernel()):
        return kernel(threads, max_memory, check)
    if name == "kernel":
        raise InputError(_MISSING)
    if name is None:
        note(f"running on the slower Python versions, as {_MISSING}")
    from exactrel.engine.python.memory import MemoryBudget

    return python_engine(MemoryBudget(max_memory), check)


def python_engine(memory: protocol.MemoryBudget, check: Check) -> protocol.Engine:
    from exactrel.engine.python.engine import PythonEngine

    return PythonEngine(memory, check)
