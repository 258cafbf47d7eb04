"""Served demand: the branches exactly, and each block by its islands, from the outermost block inwards.

What hangs on a node of a block is worth F(w) = max(w·served − multiplier·cost) if the node is fed with the chance w. F
is convex and F(0) = 0, so F(w) ≤ w·F(1): to the block, all of it is no more than a demand of F(1).
"""

import math

import numpy as np

from ...engines.branches.hulls import inside_hulls
from ...engines.branches.shape import Branches
from ...engines.branches.table import COMPLETE, COST, ROW_BYTES, VALUE, Forest
from ...runtime.clock import Stopped, checkpoint
from ...search.state import Search
from ...structure.arcs import arcs_of
from ...structure.bridges import Block
from ...structure.islands import Terrain, likely_islands, sums_over
from .ascent import Climbers, Terms, ascend, shore_chances
from .ladders import Ladders

_ISLANDS_PER_NODE, _MOST_ISLANDS, _SHORE = 400, 150_000, 16
_MOST_NODES = 400  # on one island; listing takes time for each


class _BlockSum:
    def __init__(
        self, block: Block, ends: np.ndarray, ladders: Ladders, ranking: np.ndarray, stakes: np.ndarray, most: int
    ) -> None:
        self.top, self.nodes, self.elements = block.top, np.array([block.top, *block.others]), np.array(block.elements)
        by_number = np.argsort(self.nodes)
        own_ends = by_number[np.searchsorted(self.nodes[by_number], ends[self.elements])]
        arcs = arcs_of(len(self.nodes), own_ends, np.arange(len(self.elements)))
        terrain = Terrain(arcs, ranking[self.elements], ladders.up[self.elements], stakes[self.nodes], 0)
        self._islands = islands = likely_islands(terrain, most, _SHORE * most, _MOST_NODES)
        shores = self.elements[islands.links]
        self._chances = islands.holds * shore_chances(islands.starts, shores, ladders.down)
        self._terms = Terms(islands.starts, shores, np.zeros(len(islands.holds)), np.zeros(len(islands.holds)))

    def terms(self, demands: np.ndarray) -> Terms:
        return self._terms._replace(weights=self._chances * sums_over(self._islands, demands))


class ServedSum:
    def __init__(self, search: Search, ladders: Ladders, ranking: np.ndarray) -> None:
        """Islands are listed by how likely they are with the failure probabilities in `ranking`."""
        elements = search.instance.elements
        self._branches, self._ladders = Branches(elements), ladders
        self._forest, self._most_rows = self._branches.forest(counts_failure=True), search.memory // (4 * ROW_BYTES)
        self._climbers = Climbers(*np.zeros((3, len(elements.ends))))
        layout, self._stakes = self._branches.layout, self._forest.stakes[self._branches.tops]
        per_node = min(_ISLANDS_PER_NODE, _MOST_ISLANDS / (sum(len(block.others) for block in layout.blocks) or 1))
        self._layers: list[list[_BlockSum]] = []
        for block, height in zip(layout.blocks, layout.heights(), strict=True):
            most = math.ceil(max(per_node, 2) * len(block.others))
            self._layers += [[]] * (height == len(self._layers))
            self._layers[height].append(_BlockSum(block, elements.ends, ladders, ranking, self._stakes, most))
            search.clock.check()

    def shortfall_at(self, loss: float) -> float:
        return -math.expm1(-loss)

    def loss_at(self, shortfall: float) -> float:
        return -math.log1p(-min(shortfall * (1 - 1e-12), 1 - 1e-9))

    def priced(self, multiplier: float, passes: int) -> tuple[float, float]:
        """A bound on the least of 1 − R + multiplier·cost, and about the cost at which that is reached."""
        forest, spent = self._forest._replace(values=self._forest.values.copy()), 0.0
        for layer in self._layers:
            worths, costs = self._best_branches(forest, multiplier)
            for block in layer:
                others = block.nodes[1:]
                demands = np.maximum(self._stakes[block.nodes] + worths[block.nodes], 0.0)
                lost, cost = ascend(
                    self._ladders, block.elements, block.terms(demands), self._climbers, multiplier, passes
                )
                forest.values[block.top] += worths[others].sum() - max(lost, 0.0)
                spent += cost + costs[others].sum()
        worths, costs = self._best_branches(forest, multiplier)
        root = self._branches.layout.order[0]
        return self._branches.never_served - worths[root], spent + costs[root]

    def _best_branches(self, forest: Forest, multiplier: float) -> tuple[np.ndarray, np.ndarray]:
        """For each node at the top of a tree: F(1) less its stake, and the cost of the design that has it."""
        table = inside_hulls(forest, multiplier, multiplier, self._most_rows)
        if table.outcome != COMPLETE:
            checkpoint()
            raise Stopped("memory_limit")
        first, last = (
            table.rows[table.spans[self._branches.tops, 0]],
            table.rows[table.spans[self._branches.tops, 1] - 1],
        )
        ends = [rows[:, VALUE] - multiplier * rows[:, COST] for rows in (first, last)]  # others between them are ties
        return np.maximum(*ends) + 1e-8 * multiplier * (last[:, COST] - first[:, COST]), first[:, COST]
