"""A small kernel with a known answer. It shows whether code survives packing under the installed numba."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..arrays import Floats
from ..work import Meter
from . import machine_code
from .source import Source


def _entry(function: Callable[..., Any]) -> Source:
    return Source(function, {"nogil": True}, is_entry=True)


@_entry
def running_sums(values: Floats, start: int) -> tuple[np.ndarray, float]:
    sums, total = np.empty(len(values)), float(start)
    for at in range(len(values)):
        total += values[at]
        sums[at] = total
    return sums, total


def is_right(code: bytes | None) -> bool:
    """`code` is what a worker made of `running_sums`."""
    if not code or not (native := machine_code.unpacked(running_sums, code)):
        return False
    try:
        sums, total = native(np.array([0.5, 2.0]), 1, (meter := Meter()).address)
        return sums.tolist() == [1.5, 3.5] and total == 3.5 and meter.steps > 0
    except Exception:  # whatever an unknown numba does with it
        return False
