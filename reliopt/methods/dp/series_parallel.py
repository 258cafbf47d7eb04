"""All nodes connected, on a series-parallel graph. The shortfall is the loss itself."""

from collections.abc import Callable

import numpy as np

from ...engines.pricing.hulls import inside_hulls, loss_of_design, outside_hulls, price
from ...engines.pricing.labels import COST, ROW_BYTES, WHOLE
from ...engines.pricing.tree import Designs, trace_design, tree_of_choices
from ...runtime.clock import Stopped
from ...search.presolve import check_everything_built
from ...search.state import Search
from .closing import Closing, Point
from .sweep import OUT_OF_MEMORY, Sieve, sweep


def run(search: Search) -> None:
    task, program = search.task, _Program(search)
    cheap, rich = program.point(task.connection.design[program.order]), program.point(task.richest[program.order])
    if not task.objective.is_cost and rich.cost <= task.budget:
        return check_everything_built(search, rich.shortfall)
    if task.objective.is_cost and (cheap.shortfall <= task.max_loss or rich.shortfall > task.max_loss):
        search.offer(task.connection.design, cheap.shortfall)
        search.tighten(cheap.cost)
        return check_everything_built(search, rich.shortfall)
    closing = Closing(search, program)
    rate, least = closing.best_rate(cheap, rich)
    if not search.done:
        closing.close_gap(rate, least)


class _Program:
    """All arrays here, designs included, list the links in depth-first order."""

    blur = 0.0

    def __init__(self, search: Search) -> None:
        self._search, task = search, search.task
        self._tree, self.order = tree_of_choices(task)
        self._cost = task.cost[self.order]
        self._designs = Designs(self._tree, task.lower[self.order], task.upper[self.order])

    def shortfall_at(self, loss: float) -> float:
        return loss

    def loss_at(self, shortfall: float) -> float:
        return shortfall

    def point(self, design: np.ndarray) -> Point:
        return Point(design, float(self._cost.dot(design)), loss_of_design(self._tree, design))

    def offer(self, point: Point) -> None:
        original = np.empty_like(point.design)
        original[self.order] = point.design
        self._search.offer(original, point.shortfall)

    def price(self, rate: float) -> tuple[float, Point]:
        least, design, loss = price(self._designs, rate * self._cost)
        self._search.clock.check()
        return least, Point(design, float(self._cost.dot(design)), loss)

    def sweeper(self, rate: float, budget: float) -> Callable[[float, float], Point | None]:
        search, inside = self._search, inside_hulls(self._designs, rate * self._cost)
        max_rows = search.memory // (4 * ROW_BYTES)  # growing and sorting the table take copies

        def best_within(threshold: float, margin: float) -> Point | None:
            outside = outside_hulls(self._tree.steps, inside, threshold + 2 * margin)
            search.clock.check()
            sieve = Sieve(self._cost, budget, rate, outside, threshold + margin)
            outcome, table, first, end, work = sweep(self._designs, sieve, max_rows)
            search.count_nodes(work)
            search.clock.check()
            if outcome == OUT_OF_MEMORY:
                raise Stopped("memory_limit")
            reaching = first + np.flatnonzero(table[first:end, WHOLE] <= search.task.max_loss)
            if not len(reaching):
                return None
            best = reaching[search.goal.of(table[reaching, COST], table[reaching, WHOLE]).argmin()]
            return self.point(trace_design(self._tree, table, int(best)))

        return best_within
