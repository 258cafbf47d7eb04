"""The links as the LP sees them. The options of a choice become *steps*, each as if in parallel with the ones below.

Step k is taken if option k or a better one is built. It fails with probability q_k/q_(k−1) and costs c_k − c_(k−1), so
the steps of an option together fail and cost as it does. A cut's planes then need not know of choices.
"""

import numpy as np

from ...runtime.work import charge
from ...search.instance import Instance
from ...search.rows import Row


class Steps:
    """Column e is link e, or the step up to it from link `below[e]`. `rows` are all the rows, in those terms."""

    def __init__(self, instance: Instance) -> None:
        charge(20 * (len(instance.choices) + 5))
        self.lower, self.upper, self.below = instance.lower.copy(), instance.upper.copy(), np.full(instance.size, -1)
        in_rows, kept_as_rows = np.zeros(instance.size, bool), []
        for row in instance.other_rows:
            in_rows[row.links] = True
        for choice in instance.choices:
            links = np.array([link for link in choice.links if instance.upper[link]], int)
            # Q may round to 1.
            links = links[np.lexsort((instance.cost[links], instance.up[links], -instance.down[links]))]
            if not in_rows[links].any():
                links = self._undominated(instance, links)
            if len(links) and (np.diff(instance.cost[links]) >= 0).all():
                self.below[links[1:]] = links[:-1]
                self.lower[links[0]] |= choice.required
            else:
                kept_as_rows += [
                    Row("", links, np.full(len(links), sign), sign) for sign in (1.0, -1.0)[: 1 + choice.required]
                ]
        self.is_step = self.below >= 0
        before = np.where(self.is_step, instance.down[self.below], 1.0)
        self.down = np.divide(instance.down, before, out=np.ones(instance.size), where=before > 0)
        self.cost = self._differences(instance.cost)
        budget = (
            [Row("budget", np.arange(instance.size), instance.cost, instance.budget)]
            if instance.budget < np.inf
            else []
        )
        self.rows = [self._in_steps(row) for row in (*budget, *instance.other_rows, *kept_as_rows)]

    def _undominated(self, instance: Instance, links: np.ndarray) -> np.ndarray:
        """Without the options that a better one undercuts. The links come worst first."""
        later_least = np.append(np.minimum.accumulate(instance.cost[links][::-1])[::-1][1:], np.inf)[: len(links)]
        self.upper[links[instance.cost[links] >= later_least]] = False
        return links[instance.cost[links] < later_least]

    def _differences(self, values: np.ndarray) -> np.ndarray:
        return values - np.where(self.is_step, values[self.below], 0.0)

    def _in_steps(self, row: Row) -> Row:
        values = np.zeros(len(self.below))
        values[row.links] = row.values
        values = self._differences(values) * self.upper
        return row._replace(links=np.flatnonzero(values), values=values[values != 0])

    def shares_of(self, point: np.ndarray) -> np.ndarray:
        """How much of each link an LP point builds."""
        return point - np.bincount(self.below[self.is_step], point[self.is_step], len(point))

    def design_of(self, taken: np.ndarray) -> np.ndarray | None:
        """None if a step is taken without the one below."""
        design, below = taken.copy(), self.below[taken & self.is_step]
        design[below] = False
        return design if taken[below].all() else None
