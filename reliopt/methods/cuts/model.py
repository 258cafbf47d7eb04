"""The linear program: its columns, and the rows that are there from the start.

After the links come the loss; a slack, which lets every row that could be infeasible give way at a high price; a column
for each terminal's own cut in the product bound; and the groups among which the cuts of the sum bound are shared out.
Losses and costs are divided by those of a good design, so that the LP's tolerances are relative ones.
"""

import math
from typing import NamedTuple

import numpy as np

from ...engines.dense_lp import PERTURBATION, Program
from ...engines.sparse import Rows, rows_from
from ...search.state import Search

_GROUPS_PER_NODE, _MOST_GROUPS = 3, 200  # a column for every cut would save a few rounds, but make each far slower
_SLACK_PRICE = 100.0  # of a typical link's worth of slack, where 1 is the cutoff
_THRIFT = 0.3  # of the loss, for all the money
_HOPELESS = 1 - 1e-6  # a link that fails more often is taken to be this good, so that having one differs from none
_ROUNDING = 1e-9  # added to limits, relatively
_RESCALE_AT = 0.5  # a better incumbent than this share of the scale is worth starting again for


class Limits(NamedTuple):
    """What a design worth finding has at most, in the task's units."""

    loss: float
    cost: float

    @property
    def unreliability(self) -> float:
        return -math.expm1(-self.loss) * (1 + _ROUNDING)

    @property
    def most_chance(self) -> float:
        """Of one cut. An empty cut is above it in any case."""
        return min(self.unreliability, (1 + _HOPELESS) / 2)


class Model:
    def __init__(self, search: Search) -> None:
        task = self.task = search.task
        self.size, self.nodes, self.ends = task.size, task.network.node_count, task.ends
        self.terminals = np.array(sorted(task.network.terminals))
        self.joins = (task.up > 0) & (self.ends[:, 0] != self.ends[:, 1])
        self.down = np.minimum(task.down, _HOPELESS)
        self.odds = (1 - self.down) / np.maximum(self.down, 1e-100)
        self.link_losses = -np.log1p(-self.down)
        # A connected design works at least when all its links do.
        self._worst_loss = 2 * float(np.where(task.down < 0.5, task.down, -np.log(task.up + 5e-324))[self.joins].sum())
        self.scale = Limits(*(max(limit, 1e-250) for limit in self.limits(search)))
        self.loss_column, self.slack_column, self.first_star = self.size, self.size + 1, self.size + 2
        self.first_group = self.first_star + len(self.terminals)
        self.groups = min(_GROUPS_PER_NODE * self.nodes, _MOST_GROUPS)
        self.columns = self.first_group + self.groups
        # A cut's group must be the same all through the tree, so it depends on the terminals alone.
        self.node_codes = np.random.default_rng(0).integers(0, 2**62 // self.nodes, self.nodes)
        self.group_codes = np.where(np.isin(np.arange(self.nodes), self.terminals), self.node_codes, 0)
        # loss = −log(1 − U) is above its tangent at the scale, which turns a sum of chances into a loss.
        touching = min(self.scale.unreliability, 0.5)
        self.chance_weight = 1 / (1 - touching) / self.scale.loss
        self.offset = -math.log1p(-touching) / self.scale.loss - touching * self.chance_weight - _ROUNDING
        self._costs = np.zeros(self.columns)
        self._costs[: self.size], self._costs[self.loss_column] = (
            (task.cost / self.scale.cost, 0) if task.least_cost else (0, 1)
        )
        self._costs[self.slack_column] = _SLACK_PRICE
        self._tie_breaks = np.random.default_rng(0).uniform(1, 1.1, self.columns)
        self._tie_breaks[: self.size] *= np.minimum(0.1 + self.nodes * (task.cost / self.scale.cost), _SLACK_PRICE)
        self._thrifty_tie_breaks = self._tie_breaks.copy()
        self._thrifty_tie_breaks[: self.size] += _THRIFT / PERTURBATION * task.cost / self.scale.cost

    def limits(self, search: Search) -> Limits:
        task = self.task
        loss = min(task.max_loss if task.least_cost else search.cutoff, self._worst_loss)
        return Limits(loss, min(search.cost_limit, float(task.cost.sum())))

    def is_outdated(self, limits: Limits) -> bool:
        return 0 < limits.loss < _RESCALE_AT * self.scale.loss or 0 < limits.cost < _RESCALE_AT * self.scale.cost

    def objective(self, value: float) -> float:
        """From the LP's units to the search's."""
        return value * (self.scale.cost if self.task.least_cost else self.scale.loss)

    def cutoff(self, limits: Limits) -> float:
        """An LP bound that reaches this rules a node out."""
        if self.task.least_cost:
            return limits.cost / self.scale.cost * (1 + _ROUNDING) + _ROUNDING
        return limits.loss / self.scale.loss if limits.loss < self._worst_loss else 1 + _ROUNDING

    def program(self, lower: np.ndarray, upper: np.ndarray, thrifty: bool) -> Program:
        """Until the rows force some loss, all points tie. A `thrifty` program then goes for cheap ones, and not astray."""
        low, high, proven = (
            np.zeros(self.columns),
            np.full(self.columns, np.inf),
            np.full(self.columns, 1 - self.offset),
        )
        low[: self.size], high[: self.size], proven[: self.size], proven[self.slack_column] = lower, upper, upper, 0
        return Program(self._costs, low, high, proven, self._thrifty_tie_breaks if thrifty else self._tie_breaks)

    def first_rows(self) -> Rows:
        groups = range(self.first_group, self.columns)
        rows = [([self.loss_column, *groups], [1.0] + [-1.0] * self.groups, self.offset)]
        if self.task.least_cost:
            rows.append(([self.loss_column, self.slack_column], [-1.0, 1.0], -1 - _ROUNDING))
        for row in filter(None, (row.loosened() for row in self.task.all_rows())):
            typical = float(np.percentile(np.abs(row.values), 10)) if len(row.values) else 1.0
            typical = max(typical, float(np.abs(row.values).max(initial=0)) / 30)
            rows.append(([*row.links, self.slack_column], [*(-row.values / typical), 1.0], -row.limit / typical))
        return rows_from(rows)
