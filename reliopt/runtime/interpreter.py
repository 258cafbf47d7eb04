"""Running kernels as plain Python, for as long as that is quicker than compiling them."""

import functools
import math
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from . import work
from .compiling.metering import SPEND
from .compiling.source import Source

_ALLOWED_SECONDS = 2.5  # per process; compiling one method takes several times as long
_MAX_ENTRIES = 50_000  # in one array; a single loop over more would use up a good part of the allowance


class NeedsCompiling(Exception):
    """The interpreter gave up. The arguments are as they were."""


class _Allowance:
    def __init__(self, seconds: float) -> None:
        self.seconds = seconds
        self.call = threading.local()

    def checked_range(self, *limits: int) -> range:
        if time.perf_counter() > self.call.deadline:
            raise NeedsCompiling
        return range(*limits)


_allowance = _Allowance(_ALLOWED_SECONDS)


def allow(seconds: float) -> None:
    """Set the time left for interpreting. Whoever measures speed wants none."""
    _allowance.seconds = seconds


def run(source: Source, arguments: tuple[Any, ...]) -> Any:
    """The kernel's result, as its compiled code would give it. Raises `NeedsCompiling`."""
    arrays = list(_arrays(arguments))
    if _allowance.seconds <= 0 or (_allowance.seconds < math.inf and any(a.size > _MAX_ENTRIES for a in arrays)):
        raise NeedsCompiling
    before = [(array, array.copy()) for array in arrays if array.flags.writeable]
    start, steps = time.perf_counter(), work.meter().steps
    _allowance.call.deadline = start + _allowance.seconds
    try:
        # Python raises where machine code gives an infinity, and has narrower integers. Both go to the compiler.
        with np.errstate(all="ignore", over="raise"):
            return _plain(_function(source)(*arguments))
    except (NeedsCompiling, ArithmeticError, ValueError) as error:
        for array, content in before:
            array[...] = content
        work.meter().add(steps - work.meter().steps)
        raise NeedsCompiling from error
    finally:
        _allowance.seconds -= time.perf_counter() - start


@functools.cache
def _function(source: Source) -> Callable[..., Any]:
    return source.interpreted or source.linked(_function, range=_allowance.checked_range, **{SPEND: _spend})


def _spend(address: int, steps: int) -> None:
    work.meter().add(steps)


def _arrays(values: tuple[Any, ...]) -> Iterator[np.ndarray]:
    for value in values:
        if isinstance(value, np.ndarray):
            yield value
        elif isinstance(value, tuple):
            yield from _arrays(value)


def _plain(value: Any) -> Any:
    """Compiled code returns Python's own numbers."""
    if type(value) is tuple:
        return tuple(map(_plain, value))
    return value.item() if isinstance(value, np.generic) else value
