"""For the least cost: what the bridges must cost, if all those on a guaranteed pair's way share what it allows.

Each guarantee gets a price for its loss, and each bridge then takes its best option at the sum of the prices that cross
it. docs/explanation/bounds.md has the proof.
"""

import math

import numpy as np

from ...evaluation.series_parallel import losses_of
from ...search.elements import Elements
from ...structure.tree_cuts import Forest, parted_sums, sums_along

_STEPS, _FIRST_STEP, _LAST_STEP = 200, 2.0, 0.1  # and their lengths, in the logarithm of a price
_MOST_LOSS = 1e3  # for an option that never works, since 0 times infinity is no number
_ROUNDING = 1e-9  # of a sum


class Bridges:
    """Those above these nodes of the forest. An option is out if its log chance to fail is more than is `allowed`."""

    def __init__(self, elements: Elements, forest: Forest, nodes: np.ndarray, allowed: np.ndarray) -> None:
        self._forest, self._nodes = forest, nodes
        first, end = elements.starts[forest.above[nodes]], elements.starts[forest.above[nodes] + 1]
        options = np.minimum(first[:, None] + np.arange((end - first).max(initial=1)), end[:, None] - 1)
        down = elements.down[options]
        self._losses = np.minimum(losses_of(elements.up[options], down), _MOST_LOSS)
        with np.errstate(divide="ignore"):
            logs = np.log(down)
        is_in = logs <= np.maximum(allowed, logs.min(axis=1))[:, None]
        self._costs = np.where(is_in, elements.extra_cost[options], np.inf)

    def cost_bound(self, pairs: np.ndarray, limits: np.ndarray) -> float:
        """Beyond the cheapest options. Each pair must be joined, and have no more than its limit of loss."""
        best, losses = self._priced(pairs, limits, np.zeros(len(limits)))
        is_broken = losses > limits
        if not is_broken.any():
            return best
        pairs, limits = pairs[is_broken], limits[is_broken]
        most_excess = min(float((losses[is_broken] / limits).max()) - 1, 1.0) + _ROUNDING
        prices = float(self._costs[self._costs < math.inf].mean()) / limits / len(limits)
        for step in np.geomspace(_FIRST_STEP, _LAST_STEP, _STEPS).tolist():
            bound, losses = self._priced(pairs, limits, prices)
            best = max(best, bound)
            prices = prices * np.exp(step * np.clip((losses / limits - 1) / most_excess, -1, 1))
        return best

    def _priced(self, pairs: np.ndarray, limits: np.ndarray, prices: np.ndarray) -> tuple[float, np.ndarray]:
        """The bound at these prices, and each pair's loss in the design that gives it."""
        crossing = np.maximum(parted_sums(self._forest, pairs, prices)[0][self._nodes] - _ROUNDING * prices.sum(), 0.0)
        totals = self._costs + crossing[:, None] * self._losses
        chosen = np.arange(len(totals)), totals.argmin(axis=1)
        by_node = np.zeros(len(self._forest.order))
        by_node[self._nodes] = self._losses[chosen]
        bound = float(totals[chosen].sum()) * (1 - _ROUNDING) - float(prices @ limits)
        return bound, sums_along(self._forest, pairs, by_node)
