"""A bound for dense graphs, where nearly every failure is one node losing all its links: its *star*.

Let Q_v be the probability that all built links at v are down. The events "v is cut off, and no earlier node is" are
disjoint, so 1 − R ≥ Σ κ_v·Q_v, where κ_v ≤ 1 allows for an earlier node being cut off too. Each link is in two stars.
Pricing the budget, and splitting each link's price between its two ends, lets every star choose its links on its own.
That can only lower the sum, whatever the prices are.

In the whole triangle, each Q_v is 0.01. Once b is cut off, a is too if ca is down, so κ is 1, 0.9 and 0.8. The bound
0.027 is close to 1 − R = 0.028.
"""

import math

import numpy as np

from ...search.state import Search
from .layout import Layout
from .star_search import Choices, Evaluator, descend, star_bounds

_MAX_DEGREE = 14  # a star has a table of 2^degree entries
_MAX_LOSS = 0.01  # in a less reliable network, larger cuts matter too much
_ITERATIONS = 1500
_MOMENTUM = 0.7  # the subgradient zigzags without it
_DAMPING, _DAMPING_EVERY = 0.7, 100  # the steps end at under a hundredth of their first size


class Stars:
    """`tables[v]` has κ_v·Q_v for each subset of v's free links; the first link is the highest bit."""

    def __init__(self, search: Search, layout: Layout, lower: np.ndarray) -> None:
        self.search, self.layout, self.lower = search, layout, lower
        task = self.task = search.task
        self.ends = np.array(task.network.ends)
        self.order = np.argsort([-self._all_down(node, task.upper) for node in range(task.network.node_count)])
        ranks = np.sort(np.argsort(self.order)[self.ends], axis=1)
        free = np.flatnonzero(task.upper & ~lower)
        self.links = free[np.lexsort((ranks[free, 1], ranks[free, 0]))]
        self.at = [np.flatnonzero((self.ends[self.links] == node).any(axis=1)) for node in self.order]
        self.budget = task.budget - task.cost_of(lower)

    @classmethod
    def if_dense(cls, search: Search, layout: Layout, allowed: np.ndarray) -> "Stars | None":
        task = search.task
        plain = (
            task.network.measure.joins_all
            and not task.least_cost
            and not task.network.events
            and search.loss < _MAX_LOSS
        )
        if not plain or not layout.parts.suits_stars:
            return None
        lower, links = task.lower.copy(), np.flatnonzero(layout.link_of >= 0)
        lower[layout.link_of[links[~allowed[links - 1]]]] = True  # a link's option follows that of not building it
        stars = cls(search, layout, lower)
        if not len(stars.links) or max(map(len, stars.at)) > _MAX_DEGREE:
            return None
        stars._tabulate()
        stars._split_prices()
        return stars

    def _all_down(self, node: int, built: np.ndarray, apart_from: int = -1) -> float:
        there = (self.ends == node).sum(axis=1) == 1
        return float(self.task.down[built & there & (self.ends != apart_from).all(axis=1)].prod())

    def _tabulate(self) -> None:
        """1 − R ≥ Σ P(v is cut off and no earlier node is). Subsets that alone lose to the incumbent are left out."""
        room = -math.expm1(-self.search.loss)
        discounts = np.ones(len(self.order))
        self.subsets, self.tables = [], []
        for position, (node, own) in enumerate(zip(self.order, self.at, strict=True)):
            subsets = (np.arange(2 ** len(own))[:, None] >> np.arange(len(own))[::-1] & 1).astype(float)
            factors = np.where(subsets > 0, self.task.down[self.links[own]], 1.0)
            table = max(discounts[position], 0.0) * self._all_down(node, self.lower) * factors.prod(axis=1)
            useful = table <= max(room * (1 + 1e-9), table.min())
            room -= table.min() * (1 - 1e-9)
            for later, other in enumerate(self.order[position + 1 :], position + 1):
                elsewhere = (self.ends[self.links[own]] != other).all(axis=1)
                most = factors[useful][:, elsewhere].prod(axis=1).max()
                discounts[later] -= most * self._all_down(node, self.lower, apart_from=other)
            self.subsets.append(subsets)
            self.tables.append(np.where(useful, table, np.inf))

    def _split_prices(self) -> None:
        """Subgradient ascent on the price per unit of cost and on each link's split. Any values give a valid bound."""
        cost = self.task.cost[self.links] / self.task.cost[self.links].mean()
        budget = self.budget / self.task.cost[self.links].mean()
        signs = [
            np.where(self.ends[self.links[own], 0] == node, 1, -1)
            for node, own in zip(self.order, self.at, strict=True)
        ]
        goal, best, damping = -math.expm1(-self.search.loss), -math.inf, 1.0
        point, heading = np.zeros(len(cost) + 1), np.zeros(len(cost) + 1)
        for iteration in range(_ITERATIONS):
            self.search.clock.check()
            rate = point[-1] = max(point[-1], 0.0)
            priced = [
                table + subsets @ (rate * cost[own] / 2 + sign * point[own])
                for table, subsets, own, sign in zip(self.tables, self.subsets, self.at, signs, strict=True)
            ]
            bound, slope = -rate * budget, np.zeros(len(point))
            for values, subsets, own, sign in zip(priced, self.subsets, self.at, signs, strict=True):
                choice = values.argmin()
                bound += values[choice]
                slope[own] += sign * subsets[choice]
                slope[-1] += cost[own] @ subsets[choice] / 2
            slope[-1] -= budget
            if bound > best:
                best, self.priced, self.credit = bound, priced, rate * budget + 1e-13 * np.abs(point).sum()
            heading = _MOMENTUM * heading + slope
            if bound >= goal or not heading.any():
                break
            damping *= _DAMPING if (iteration + 1) % _DAMPING_EVERY == 0 else 1
            point += damping * (goal - bound) / max(heading @ heading, 1.0) * heading

    def run(self, work: int) -> None:
        """Search for about `work` steps. If that is enough, the result is a proof."""
        search, layout = self.search, self.layout
        bounds = star_bounds(self.priced, self.tables, self.credit)
        root = float(bounds.priced[:, 1].sum()) - self.credit
        search.tighten(min(search.cutoff, -math.log1p(-min(root, 0.5))))
        level_of = np.full(self.task.size, -1)
        level_of[layout.link_of[layout.link_of >= 0]] = layout.level_of[layout.link_of >= 0]
        ends = np.argsort(self.order)[self.ends[self.links]]
        choices = Choices(ends, self.task.cost[self.links], level_of[self.links], float(self.budget))
        cutoff = search.cutoff
        evaluator = Evaluator(layout.diagram, layout.up[layout.richest], layout.down[layout.richest], layout.fixed_loss)
        complete, built, steps = descend(bounds, choices, evaluator, cutoff, work)
        search.count_nodes(steps)
        if len(built):
            design = self.lower.copy()
            design[self.links] = built
            layout.offer(layout.options_of(design))
        search.clock.check()
        if complete:
            search.tighten(cutoff)
