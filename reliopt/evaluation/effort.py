"""How far an evaluation goes, and how it shares out its time."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ..runtime.clock import Clock, active_clock
from .loss import Loss

_SLOW = 1.5  # times the planned time; a machine that is slower than this gets a smaller plan


@dataclass(frozen=True)
class Effort:
    """Work until the bounds are within `tolerance`, for `seconds` at most.

    A `tolerance` that the user chose is on 1 − R alone. Unless the time limit is `strict`, a narrow network may take
    longer to become exact. Without a `seed`, no estimate is made. `most_states` is per level.
    With `orders`, each evaluation starts from the best order of the last, so that one search improves it all along.
    Served demand `by_pairs` has slower slopes. On a wide network, either way may have much the closer bounds.
    `at_worst` says that only the upper bound on the loss is wanted. With `sweeps_only`, close bounds mean good slopes.
    """

    memory: int
    tolerance: float
    seconds: float
    of_reliability_too: bool = True
    strict: bool = False
    seed: int | None = None
    threads: int = 1
    most_states: int | None = None
    orders: dict[Any, Any] | None = None
    by_pairs: bool = False
    at_worst: bool = False
    sweeps_only: bool = False
    watch: Callable[[Loss], None] | None = None

    def met_by(self, loss: Loss) -> bool:
        return loss.within(self.tolerance, self.of_reliability_too)


class Schedule:
    """Time is planned from counts of work and not read off the clock, so that a seed gives the same answer again."""

    def __init__(self, seconds: float) -> None:
        self._clock = active_clock.get() or Clock(None)
        self._seconds, self._start, self._planned = min(seconds, self._clock.remaining), self._clock.elapsed, 0.0

    def charge(self, seconds: float) -> None:
        self._planned += seconds

    @property
    def spent(self) -> float:
        return self._planned

    @property
    def left(self) -> float:
        taken = self._clock.elapsed - self._start
        if self._seconds == math.inf or taken <= _SLOW * self._planned + self._seconds / 20:
            return self._seconds - self._planned
        return (self._seconds - taken) / max(1.0, min(taken / (self._planned + self._seconds / 20), 4))
