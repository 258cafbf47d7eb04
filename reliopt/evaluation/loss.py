"""What is known about a loss, −log R. That one number holds both R and 1 − R to full relative precision."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from ..result import EXACT, probabilities

_ROUNDING = 1e-11  # relative; covers the arithmetic of a sweep over a million links


class Loss(NamedTuple):
    """It certainly lies between `low` and `high`. `error` is the standard error of `value`, if that is an estimate.

    `doubtful` says that the estimate's repeats gave no usable spread.
    """

    low: float
    value: float
    high: float
    error: float | None = None
    doubtful: bool = False

    @classmethod
    def exactly(cls, loss: float) -> "Loss":
        return cls(loss, loss, loss)

    def as_estimate(self) -> "Loss":
        """Where none was made, the guess stands for one, and only the bounds say how good it is."""
        return self if self.error is not None or self.exact else self._replace(error=0.0, doubtful=True)

    def within(self, tolerance: float, of_reliability_too: bool = True) -> bool:
        """Whether the bounds of 1 − R, and of R, are at most this far apart, relatively."""
        if self.low == self.high:
            return True
        apart = -math.expm1(self.low - self.high)  # as a share of the highest R
        return apart <= tolerance * min(math.expm1(min(self.low, 700)), 1 if of_reliability_too else math.inf)

    @property
    def finite_value(self) -> float:
        """The lower bound stands in where a sweep was too small to see any connection."""
        return self.value if self.value < math.inf else self.low

    @property
    def exact(self) -> bool:
        return self.within(EXACT - 4 * _ROUNDING)

    @property
    def unreliability_bounds(self) -> tuple[float, float]:
        low, high = probabilities(self.low)[1], probabilities(self.high)[1]
        return (1.0, 1.0) if self.low == math.inf else (low * (1 - _ROUNDING), min(1.0, high * (1 + _ROUNDING)))

    @property
    def standard_error(self) -> float | None:
        """Of R, and so of 1 − R."""
        if self.doubtful:
            return (math.exp(-self.low) - math.exp(-self.high)) / 2 if self.low > 1 else _half_distance(self)
        return None if self.error is None else math.exp(-self.value) * self.error


def _half_distance(loss: Loss) -> float:
    low, high = loss.unreliability_bounds
    return (high - low) / 2


def total(losses: Iterable[Loss]) -> Loss:
    """Of independent parts that must all work."""
    losses = list(losses)
    errors = [loss.error for loss in losses if loss.error is not None]
    low, value, high = (math.fsum(getattr(loss, end) for loss in losses) for end in ("low", "value", "high"))
    return Loss(low, value, high, math.hypot(*errors) if errors else None, any(loss.doubtful for loss in losses))
