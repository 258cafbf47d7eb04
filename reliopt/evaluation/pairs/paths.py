"""Walking from both ends of a pair up a forest, until they meet. `depth` counts the links up to a tree's root."""

from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Floats, Ints
from ...runtime.jit import kernel


class Walks(NamedTuple):
    parent: Ints
    depth: Ints
    one: Ints
    other: Ints

    def sums_along(self, above: np.ndarray) -> np.ndarray:
        """For each pair, the sum over its path. `above` has a value for the link above each node."""
        return _sums_along(self, above)

    def sums_across(self, by_pair: np.ndarray) -> np.ndarray:
        """For the link above each node, the sum over the pairs that use it."""
        return _sums_across(self, by_pair)


@kernel
def _sums_along(walks: Walks, above: Floats) -> Floats:
    sums = np.zeros(len(walks.one))
    for pair in range(len(sums)):
        u, v = walks.one[pair], walks.other[pair]
        while u != v:
            u, v = (u, v) if walks.depth[u] >= walks.depth[v] else (v, u)
            sums[pair], u = sums[pair] + above[u], walks.parent[u]
    return sums


@kernel
def _sums_across(walks: Walks, by_pair: Floats) -> Floats:
    sums = np.zeros(len(walks.parent))
    for pair in range(len(by_pair)):
        u, v = walks.one[pair], walks.other[pair]
        while u != v:
            u, v = (u, v) if walks.depth[u] >= walks.depth[v] else (v, u)
            sums[u], u = sums[u] + by_pair[pair], walks.parent[u]
    return sums
