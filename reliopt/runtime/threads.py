"""Running kernels on several cores. They release Python's lock, so threads are enough."""

import contextvars
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any, TypeVar

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

_WAKE_SECONDS = 0.2  # on Windows, Ctrl-C does not end a wait that has no timeout


def in_parallel(function: Callable[[Item], Outcome], items: Sequence[Item], threads: int) -> list[Outcome]:
    if threads == 1:
        return [function(item) for item in items]
    with ThreadPoolExecutor(threads) as pool:
        return [outcome_of(future) for future in [submit(pool, function, item) for item in items]]


def submit(pool: ThreadPoolExecutor, function: Callable[..., Outcome], *arguments: Any) -> Future[Outcome]:
    """The function sees the caller's clock."""
    return pool.submit(contextvars.copy_context().run, function, *arguments)


def outcome_of(future: Future[Outcome]) -> Outcome:
    while not future.done():
        wait([future], _WAKE_SECONDS)
    return future.result()
