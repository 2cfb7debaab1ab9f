"""What this process may use of the machine."""

from __future__ import annotations

import math
import os
import sys
from contextlib import suppress
from functools import cache

from exactrel.engine.cgroups import cpu_quotas, memory_limits

_ASSUMED_MEMORY = 8 << 30


def cores() -> int:
    """The cores that it may run on, or fewer under a CPU quota."""
    if hasattr(os, "sched_getaffinity"):
        return min(len(os.sched_getaffinity(0)), _quota())
    return os.cpu_count() or 1


@cache
def _quota() -> int:
    return min(map(math.ceil, cpu_quotas()), default=2**31)


@cache
def memory() -> int:
    """The machine's bytes, or fewer in a container, in a batch job or under `ulimit -v`."""
    limits = memory_limits()
    with suppress(ValueError):
        limits.append(_installed_memory())
    if addresses := address_limit():
        # Each route reserves addresses for all the memory that it may come to use.
        limits.append(addresses // 3)
    return min((limit for limit in limits if limit > 0), default=_ASSUMED_MEMORY)


def address_limit() -> int | None:
    """The bytes of addresses that `ulimit -v` allows, if it is set."""
    if sys.platform == "win32":
        return None
    import resource

    limit, _ = resource.getrlimit(resource.RLIMIT_AS)
    return None if limit == resource.RLIM_INFINITY else limit


def _installed_memory() -> int:
    if sys.platform == "win32":
        import ctypes

        kilobytes = ctypes.c_uint64()  # It stays 0 if Windows cannot tell.
        ctypes.windll.kernel32.GetPhysicallyInstalledSystemMemory(ctypes.byref(kilobytes))
        return kilobytes.value << 10
    return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
