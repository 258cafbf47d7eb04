"""A search for dense graphs, where nearly every failure is one node losing all its links.

Then 1 − R is barely above Σ κ_v·Q_v, where Q_v is the probability that all built links at v are down and κ_v
allows for overlaps. Splitting each link's price between its two ends bounds that sum node by node, and a depth-first
search evaluates exactly the few designs that the bound lets through.
"""

import math

import numpy as np

from ...evaluation.diagram import forward_masses
from ...jit import POLL_WORK, kernel, must_stop
from ..search import Search
from .layout import Layout

_MAX_DEGREE = 14
_MAX_NODES = 30
_ITERATIONS = 1500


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
    def if_dense(cls, search: Search, layout: Layout, lower: np.ndarray) -> "Stars | None":
        task, nodes = search.task, search.task.network.node_count
        plain = task.network.all_terminal and not task.least_cost and not task.rows and search.loss < 0.01
        if not plain or nodes > _MAX_NODES or task.size < 2.5 * nodes:
            return None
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
            heading = 0.7 * heading + slope
            if bound >= goal or not heading.any():
                break
            damping *= 0.7 if iteration % 100 == 99 else 1
            point += damping * (goal - bound) / max(heading @ heading, 1.0) * heading

    def run(self, work: int) -> None:
        """Search for about `work` steps. If that is enough, the result is a proof."""
        search, layout = self.search, self.layout
        trees, sums = np.full((2, len(self.order), 2 << max(map(len, self.at))), np.inf)
        for tree, total, values, table in zip(trees, sums, self.priced, self.tables, strict=True):
            total[len(table) : 2 * len(table)] = table
            while len(values) > 1:
                tree[len(values) : 2 * len(values)], values = values, values.reshape(-1, 2).min(axis=1)
            tree[1] = values[0]
        root = float(trees[:, 1].sum()) - self.credit
        search.tighten(min(search.cutoff, -math.log1p(-min(root, 0.5))))
        level_of = np.full(self.task.size, -1)
        level_of[layout.links[layout.decisions]] = layout.decisions
        cutoff = search.cutoff
        complete, built, steps = _descend(
            trees,
            sums,
            self.credit,
            np.argsort(self.order)[self.ends[self.links]],
            self.task.cost[self.links],
            self.budget,
            level_of[self.links],
            *layout.diagram,
            layout.up,
            layout.down,
            layout.fixed_loss,
            cutoff,
            work,
        )
        search.nodes += steps
        if len(built):
            design = self.lower.copy()
            design[self.links] = built
            search.offer(design)
        search.clock.check()
        if complete:
            search.tighten(cutoff)


@kernel
def _descend(
    trees: np.ndarray,
    sums: np.ndarray,
    credit: float,
    ends: np.ndarray,
    cost: np.ndarray,
    budget: float,
    levels: np.ndarray,
    successors: np.ndarray,
    offsets: np.ndarray,
    up: np.ndarray,
    down: np.ndarray,
    fixed_loss: float,
    cutoff: float,
    max_work: int,
) -> tuple[bool, np.ndarray, int]:
    """Row v of `trees` is a binary heap over v's choices, with the least priced value under each entry."""
    size = len(cost)
    place, tried, spent = np.ones(len(trees), np.int64), np.zeros(size + 1, np.int64), np.zeros(size + 1)
    built, best = np.zeros(size, np.bool_), np.zeros(0, np.bool_)
    limit = -math.expm1(-cutoff)
    depth = steps = work = polled = 0
    while depth >= 0:
        if work > polled + POLL_WORK:
            polled = work
            if work > max_work or must_stop():
                return False, best, steps
        if depth == size:
            total = 0.0
            for node in range(len(trees)):
                total += sums[node, place[node]]
            if total < limit:
                ups, downs = up.copy(), down.copy()
                for link in range(size):
                    if not built[link]:
                        ups[levels[link]], downs[levels[link]] = 0.0, 1.0
                loss = fixed_loss + forward_masses(successors, offsets, ups, downs)[0]
                work += offsets[-1] // 4
                if loss < cutoff:
                    cutoff, limit, best = loss, -math.expm1(-loss), built.copy()
        if depth == size or tried[depth] == 2:
            tried[depth] = 0
            depth -= 1
            if depth >= 0:
                place[ends[depth, 0]] //= 2
                place[ends[depth, 1]] //= 2
            continue
        u, v = ends[depth, 0], ends[depth, 1]
        prefers = (
            trees[u, 2 * place[u] + 1] + trees[v, 2 * place[v] + 1] < trees[u, 2 * place[u]] + trees[v, 2 * place[v]]
        )
        choice = int(prefers) ^ tried[depth]
        tried[depth] += 1
        steps += 1
        work += 1
        place[u], place[v] = 2 * place[u] + choice, 2 * place[v] + choice
        total = -credit
        for node in range(len(trees)):
            total += trees[node, place[node]]
        if total < limit and spent[depth] + choice * cost[depth] <= budget:
            built[depth], spent[depth + 1] = choice, spent[depth] + choice * cost[depth]
            depth += 1
        else:
            place[u] //= 2
            place[v] //= 2
    return True, best, steps
