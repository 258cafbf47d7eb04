"""How far an evaluation goes, and how it shares out its time."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ..runtime.clock import work_left
from .loss import Loss


@dataclass(frozen=True)
class Effort:
    """Work until the bounds are within `tolerance`, for `seconds` at most.

    A `tolerance` that the user chose is on 1 − R alone. Unless the time limit is `strict`, a narrow network may take
    longer to become exact. Without a `seed`, no estimate is made. `most_states` is per level.
    With `orders`, each evaluation starts from the best order of the last, so that one search improves it all along.
    Served demand `by_pairs` has slower gradients. On a wide network, either way may have much the closer bounds.
    `at_worst` says that only the upper bound on the loss is wanted. With `sweeps_only`, close bounds mean good
    gradients.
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
    """An evaluation plans by a model of what its sweeps will take. Its `seconds` are those of that model: work."""

    def __init__(self, seconds: float) -> None:
        self._seconds, self.spent = min(seconds, work_left()), 0.0

    def charge(self, seconds: float) -> None:
        self.spent += seconds

    @property
    def left(self) -> float:
        return self._seconds - self.spent
