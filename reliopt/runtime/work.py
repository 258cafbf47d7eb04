"""Work is counted and never timed, so it is the same in every run. A unit is about a second of one core.

Kernels count their own steps; see `compiling.metering`. Python code that takes long between kernels calls `charge`.
"""

from contextvars import ContextVar

import numpy as np

STEPS_PER_UNIT = 4_000_000_000  # a step is one operation of a kernel, such as a load or a product


class Meter:
    """Machine code adds to it by its address. Whole steps add up alike, whatever was counted before."""

    def __init__(self, steps: int = 0) -> None:
        self.cell = np.array([steps], np.int64)
        self.address, self._view = self.cell.ctypes.data, self.cell.data

    @property
    def steps(self) -> int:
        return self._view[0]

    def add(self, steps: int) -> None:
        self._view[0] += steps


active_meter: ContextVar[Meter | None] = ContextVar("reliopt_meter", default=None)


def meter() -> Meter:
    """That of this thread."""
    if (found := active_meter.get()) is None:
        active_meter.set(found := Meter())
    return found


def charge(microseconds: float) -> None:
    """What a piece of Python takes on the benchmark machine, as a function of its input."""
    meter().add(int(microseconds * (STEPS_PER_UNIT // 10**6)))
