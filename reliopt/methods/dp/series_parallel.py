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
from .sweep import OUT_OF_MEMORY, LabelLimits, sweep


def run(search: Search) -> None:
    instance, program = search.instance, _Program(search)
    cheap, rich = (
        program.point(instance.connection.design[program.order]),
        program.point(instance.richest[program.order]),
    )
    if not instance.objective.is_cost and rich.cost <= instance.budget:
        return check_everything_built(search, rich.shortfall)
    if instance.objective.is_cost and (cheap.shortfall <= instance.max_loss or rich.shortfall > instance.max_loss):
        search.offer(instance.connection.design, cheap.shortfall)
        search.tighten(cheap.cost)
        return check_everything_built(search, rich.shortfall)
    closing = Closing(search, program)
    multiplier, least = closing.best_multiplier(cheap, rich)
    if not search.done:
        closing.close_gap(multiplier, least)


class _Program:
    """All arrays here, designs included, list the links in depth-first order."""

    blur = 0.0

    def __init__(self, search: Search) -> None:
        self._search, instance = search, search.instance
        self._tree, self.order = tree_of_choices(instance)
        self._cost = instance.cost[self.order]
        self._designs = Designs(self._tree, instance.lower[self.order], instance.upper[self.order])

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

    def price(self, multiplier: float) -> tuple[float, Point]:
        least, design, loss = price(self._designs, multiplier * self._cost)
        self._search.clock.check()
        return least, Point(design, float(self._cost.dot(design)), loss)

    def sweeper(self, multiplier: float, budget: float) -> Callable[[float, float], Point | None]:
        search, inside = self._search, inside_hulls(self._designs, multiplier * self._cost)
        max_rows = search.memory // (4 * ROW_BYTES)  # growing and sorting the table take copies

        def best_within(threshold: float, margin: float) -> Point | None:
            outside = outside_hulls(self._tree.steps, inside, threshold + 2 * margin)
            search.clock.check()
            limits = LabelLimits(self._cost, budget, multiplier, outside, threshold + margin)
            outcome, table, first, end, work = sweep(self._designs, limits, max_rows)
            search.count_nodes(work)
            search.clock.check()
            if outcome == OUT_OF_MEMORY:
                raise Stopped("memory_limit")
            reaching = first + np.flatnonzero(table[first:end, WHOLE] <= search.instance.max_loss)
            if not len(reaching):
                return None
            best = reaching[search.goal.of(table[reaching, COST], table[reaching, WHOLE]).argmin()]
            return self.point(trace_design(self._tree, table, int(best)))

        return best_within
