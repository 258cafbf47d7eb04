"""What this machine has to offer: memory and cores."""

import functools
import os
from pathlib import Path

_DEFAULT_BYTES = 4 * 10**9  # leaves a laptop usable
_ASSUMED_BYTES = 8 * 10**9  # where the system does not say what it has


@functools.cache
def memory_bytes(gigabytes: float | None) -> int:
    """The given limit, or by default 4 GB and at most half of what the machine or its container has."""
    if gigabytes is not None:
        return int(min(gigabytes * 1e9, 2**62))
    try:
        available = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    except (AttributeError, ValueError, OSError):
        available = _ASSUMED_BYTES
    container = Path("/sys/fs/cgroup/memory.max")
    if container.exists() and (quota := container.read_text().strip()).isdigit():
        available = min(available, int(quota))
    return min(_DEFAULT_BYTES, available // 2)


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
