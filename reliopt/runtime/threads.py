"""Running kernels on several cores. They release Python's lock, so threads are enough."""

import contextvars
import functools
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

from .work import Meter, active_meter, meter

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

_WAKE_SECONDS = 0.2  # on Windows, Ctrl-C does not end a wait that has no timeout


def in_parallel(function: Callable[[Item], Outcome], items: Sequence[Item], threads: int) -> list[Outcome]:
    """The function sees the caller's clock. Each call has its own meter, so none depends on another's pace."""
    if threads == 1:
        return [function(item) for item in items]
    start = meter().steps
    meters = [Meter(start) for _ in items]

    def call(item: Item, own: Meter) -> Outcome:
        active_meter.set(own)
        return function(item)

    with ThreadPoolExecutor(threads) as pool:
        jobs = [functools.partial(call, item, own) for item, own in zip(items, meters, strict=True)]
        futures = [pool.submit(contextvars.copy_context().run, job) for job in jobs]
        while wait(futures, _WAKE_SECONDS).not_done:
            pass
    meter().add(sum(own.steps - start for own in meters))
    return [future.result() for future in futures]
