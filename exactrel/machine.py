"""What this process may use of the machine."""

from __future__ import annotations

import os
from contextlib import suppress
from functools import cache
from pathlib import Path

_ASSUMED_MEMORY = 8 << 30


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@cache
def memory() -> int:
    """The machine's bytes, or fewer in a container or under `ulimit -v`."""
    limits = []
    with suppress(AttributeError, ValueError):
        limits.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    with suppress(OSError, ValueError):
        limits.append(int(Path("/sys/fs/cgroup/memory.max").read_bytes()))
    with suppress(ImportError):
        import resource

        # The kernel reserves about twice the addresses that it may come to use.
        limits.append(resource.getrlimit(resource.RLIMIT_AS)[0] // 2)
    return min((limit for limit in limits if limit > 0), default=_ASSUMED_MEMORY)
