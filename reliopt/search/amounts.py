"""Comparing sums of costs or coefficients with a limit, so that 0.1 + 0.2 fits into 0.3."""

import math
from typing import NamedTuple

import numpy as np

_EXACT = 2.0**53
_EPSILON = 2.0**-52


class Amounts(NamedTuple):
    """Numbers as `values` × `unit`. If `whole`, the values are integers and every sum of them is exact."""

    values: np.ndarray
    unit: float
    whole: bool

    def ceiling(self, limit: float) -> float:
        """The largest sum of values that counts as being at most `limit`."""
        scaled = limit / self.unit
        rounding = (len(self.values) + 4) * _EPSILON
        if not self.whole:
            return scaled + rounding * max(abs(scaled), -float(self.values[self.values < 0].sum()))
        return float(math.floor(scaled + min(0.25, rounding * abs(scaled))))


def amounts(numbers: np.ndarray) -> Amounts:
    """Turn numbers with up to nine decimals into integers without a common factor. Others stay as they are."""
    for decimals in range(10):
        power = 10.0**decimals
        values = np.rint(numbers * power)
        if (values / power == numbers).all():
            if np.abs(values).sum() >= _EXACT:
                break
            factor = float(np.gcd.reduce(values.astype(np.int64))) or 1.0
            return Amounts(values / factor, factor / power, True)
    return Amounts(numbers, 1.0, False)
