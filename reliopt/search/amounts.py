"""Comparing sums of costs or coefficients with a limit, so that 0.1 + 0.2 fits into 0.3."""

import math
from typing import NamedTuple

import numpy as np

_EXACT = 2.0**53
_EPSILON = 2.0**-52


class Amounts(NamedTuple):
    """Numbers as `values` × `factor` / `power`. If `whole`, the values are integers and every sum of them is exact."""

    values: np.ndarray
    whole: bool
    factor: float = 1.0
    power: float = 1.0

    def in_full(self, total: float) -> float:
        """A sum of values as the user would write it: 0.1 and 0.7 make 0.8."""
        return total * self.factor / self.power

    def just_under(self, amount: float) -> float:
        """The highest limit that a sum of this amount is over."""
        if self.whole:
            return min(self.in_full(round(amount * self.power / self.factor) - 1), math.nextafter(amount, -1))
        return amount * (1 - 2 * self._rounding) if amount else -1.0

    @property
    def _rounding(self) -> float:
        return (len(self.values) + 4) * _EPSILON

    def ceiling(self, limit: float) -> float:
        """The largest sum of values that counts as being at most `limit`."""
        scaled, rounding = limit * self.power / self.factor, self._rounding
        if not self.whole:
            return scaled + rounding * max(abs(scaled), -float(self.values[self.values < 0].sum()))
        return float(math.floor(scaled + min(0.25, rounding * abs(scaled))))


def amounts(numbers: np.ndarray) -> Amounts:
    """Turn numbers with up to nine decimals into integers without a common factor. Others stay as they are."""
    for decimals in range(10):
        power = 10.0**decimals
        values = np.rint(numbers * power)
        if not np.count_nonzero(values / power != numbers):
            if np.abs(values).sum() >= _EXACT:
                break
            factor = float(np.gcd.reduce(values.astype(np.int64))) or 1.0
            return Amounts(values / factor, True, factor, power)
    return Amounts(numbers, False)
