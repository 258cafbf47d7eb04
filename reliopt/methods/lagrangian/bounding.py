"""What is known about one node of the tree: its bound, the links that this fixes, and where to branch."""

import math
from typing import NamedTuple

import numpy as np

from ...engines.pricing.hulls import probe
from ...engines.pricing.tree import Designs, Tree
from ...search.state import Search
from .column_generation import node_bound, priced_rows


class Node(NamedTuple):
    """`branch` is None if the node holds no design worth finding."""

    bound: float
    lower: np.ndarray
    upper: np.ndarray
    multipliers: np.ndarray
    branch: int | None


class Bounder:
    def __init__(self, search: Search, tree: Tree) -> None:
        self.search, self.tree = search, tree
        instance = search.instance
        usable = instance.upper & (instance.up > 0)
        # A connected design works at least when all its links do, so a bound above this proves infeasibility.
        worst_loss = float(
            np.where(instance.down < 0.5, 2 * instance.down, -np.log(np.maximum(instance.up, 5e-324)))[usable].sum()
        )
        self.ceiling = 2 * instance.objective.of(float(instance.cost.sum()), worst_loss) + 1e-30
        rows = [np.concatenate([instance.cost * instance.objective.of(1.0, 0.0), [instance.objective.of(0.0, 1.0), 0]])]
        if instance.objective.is_cost:
            limit = min(instance.max_loss, worst_loss) * (1 + 1e-12)
            rows.append(np.concatenate([np.zeros(instance.size), [1, limit]]) / max(limit, 1e-30))
        for row in instance.all_rows():
            if not row.always_holds:
                dense = np.zeros(instance.size + 2)
                dense[row.links], dense[-1] = row.values, row.limit
                rows.append(dense / np.abs(dense).max())
        self.rows = np.array(rows)
        self.no_multipliers = np.eye(len(rows))[0]
        self.discarded = math.inf  # the least bound of anything given up because of the cutoff

    def _cutoff(self) -> float:
        return min(self.search.cutoff, self.ceiling)

    def _give_up(self, bound: float) -> bool:
        bound = self.search.goal.rounded(bound)
        if bound < self._cutoff():
            return False
        if bound < self.ceiling:
            self.discarded = min(self.discarded, bound)
        return True

    def examine(self, lower: np.ndarray, upper: np.ndarray, multipliers: np.ndarray) -> Node:
        search = self.search
        while True:
            if (lower == upper).all():
                search.offer(lower)
                return Node(math.inf, lower, upper, multipliers, None)
            designs = Designs(self.tree, lower, upper)
            bound, multipliers, mix, found, value = node_bound(
                designs, self.rows, multipliers, max(self._cutoff(), 1e-308)
            )
            if value < search.objective:
                search.offer(found)
            if self._give_up(bound):
                return Node(math.inf, lower, upper, multipliers, None)
            penalty, weight, constant = priced_rows(self.rows, multipliers)
            children = weight * probe(designs, penalty) - constant
            free = lower != upper
            hopeless = (children >= self._cutoff()) & free[:, None]
            if hopeless.any():
                self._give_up(float(children[hopeless].min()))
                if hopeless.all(axis=1).any():
                    return Node(math.inf, lower, upper, multipliers, None)
                lower, upper = lower | hopeless[:, 0], upper & ~hopeless[:, 1]
                free = lower != upper
            if free.any():
                score = np.minimum(mix, 1 - mix).clip(1e-9) * (np.abs(penalty) + 1e-3 * np.abs(penalty).mean() + 1e-200)
                return Node(bound, lower, upper, multipliers, int(np.where(free, score, -1).argmax()))
