"""Any measure: the cuts around the branches of one spanning forest, however large those are.

A pair is apart if one such cut between its ends is down. While the rest of the pair's way through the forest is up, no
other is, so those chances add up. For all nodes, the same cuts are in the product bound.
"""

import math

import numpy as np

from ...search.state import Search
from ...structure.arcs import NONE, arcs_of
from ...structure.tree_cuts import Forest, first_forest, parted_sums, shores_of, sums_along
from .ascent import Climbers, Terms, ascend, shore_chances
from .ladders import Ladders

_MOST_ENTRIES = 3_000_000  # on all shores together
_NEVER_UP = -1000.0  # a logarithm whose exponential is 0
_ROUNDING = 1e-15  # of a sum's magnitude, for each of its additions


class BranchSum:
    def __init__(self, search: Search, ladders: Ladders, ranking: np.ndarray) -> None:
        """The forest takes the elements that are surest to be up.

        `ranking` says which cuts to keep if room is short.
        """
        elements, measure = search.instance.elements, search.instance.network.measure
        self._ladders, self._elements, self._is_product = ladders, np.arange(len(elements.ends)), measure.joins_all
        self._climbers = Climbers(*np.zeros((3, len(elements.ends))))
        ranked = np.lexsort((ranking, ladders.down))
        forest = first_forest(arcs_of(measure.node_count, elements.ends, self._elements), elements.ends, ranked)
        stakes = 1.0 * (forest.above != NONE) if self._is_product else _stakes(search, forest, ladders.up)
        log_chances, sizes, _ = parted_sums(forest, elements.ends, np.log(np.maximum(ranking, 1e-100)))
        nodes = np.flatnonzero(stakes > 0)
        nodes = nodes[np.argsort(-np.log(stakes[nodes]) - log_chances[nodes], kind="stable")]
        nodes = nodes[np.cumsum(sizes[nodes]) <= _MOST_ENTRIES]
        starts, shores = shores_of(forest, elements.ends, nodes, sizes)
        weights = stakes[nodes] * shore_chances(starts, shores, ladders.down)
        self._terms, self.is_empty = Terms(starts, shores, weights, np.zeros(len(nodes))), not weights.any()

    def shortfall_at(self, loss: float) -> float:
        return loss if self._is_product else -math.expm1(-loss)

    def loss_at(self, shortfall: float) -> float:
        shortfall *= 1 - 1e-12
        return shortfall if self._is_product else -math.log1p(-min(shortfall, 1 - 1e-9))

    def priced(self, multiplier: float, passes: int) -> tuple[float, float]:
        """A bound on the least of shortfall + multiplier·cost, and about the cost at which that is reached."""
        return ascend(self._ladders, self._elements, self._terms, self._climbers, multiplier, passes)


def _stakes(search: Search, forest: Forest, least_up: np.ndarray) -> np.ndarray:
    """For each node's cut: what it parts, each pair times the least chance that the rest of its way is up."""
    measure, piece = search.instance.elements.network.measure, forest.pieces()
    pairs, shares = measure.counted_pairs()
    is_joined = piece[pairs[:, 0]] == piece[pairs[:, 1]]
    pairs, shares, up = pairs[is_joined], shares[is_joined], np.append(least_up, 1.0)[forest.above]
    logs = np.log(up, out=np.full(len(up), _NEVER_UP), where=up > 0)
    doubt = _ROUNDING * (forest.depth.max() + 2) * 4 * -logs[up > 0].sum()
    if measure.all_or_nothing:  # all terminals have one way together
        is_parted = parted_sums(forest, pairs, shares)[1] > 0
        stakes = is_parted * math.exp(logs[is_parted].sum() - doubt)
    else:
        is_whole = sums_along(forest, pairs, 1.0 * (up == 0)) == 0
        amounts = shares * is_whole * np.exp(sums_along(forest, pairs, logs * (up > 0)) - doubt)
        stakes = parted_sums(forest, pairs, amounts)[0] - _ROUNDING * (3 * len(pairs) + len(up)) * amounts.sum()
    return np.where((up > 0) & (stakes > 1e-290), stakes / np.maximum(up, 1e-300), 0.0)
