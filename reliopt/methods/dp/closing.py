"""Find the best price per unit of cost, then sweep ever wider around its bound until the best design is proven."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

from ...search.objective import ROUNDING, Scale
from ...search.state import Search

_PATIENCE = 100_000  # pairs of labels tried before the requested gap is enough
_ONE_SWEEP_LINKS = 200  # up to here, one sweep over the whole gap is quicker than closing in on it
_LAST_STRETCH = 1.3  # a sweep that would almost finish the proof is widened to finish it


class Point(NamedTuple):
    """A design in a program's own form. Its `shortfall` rises with the loss, and is what the program prices."""

    design: Any
    cost: float
    shortfall: float


class Program(Scale, Protocol):
    """A design's *penalised* shortfall is its shortfall plus a multiplier times its cost.

    Its sums tell losses apart only down to `blur`.
    """

    blur: float

    def offer(self, point: Point) -> None: ...

    def price(self, multiplier: float) -> tuple[float, Point]:
        """The least penalised shortfall, and a design that has it."""

    def sweeper(self, multiplier: float, budget: float) -> Callable[[float, float], Point | None]:
        """A function of a threshold and a margin for rounding: the best design with no more penalised shortfall."""


class Closing:
    def __init__(self, search: Search, program: Program) -> None:
        self._search, self._instance, self._program = search, search.instance, program
        self._goal = search.goal

    def _tighten(self, multiplier: float, penalised: float, cost: float) -> None:
        """No design that is left has less. `cost` is about that of the design that came nearest."""
        penalised -= 1e-14 * (abs(penalised - multiplier * cost) + multiplier * cost)
        self._tighten_to(self._goal.lagrangian_bound(penalised, multiplier, self._program))

    def _tighten_to(self, bound: float) -> None:
        self._search.tighten(bound - self._goal.of(0.0, self._program.blur))

    def best_multiplier(self, cheap: Point, rich: Point) -> tuple[float, float]:
        """Narrow two designs, on either side of the budget or target, to neighbours on the hull.

        Returns the multiplier between them, and the least penalised shortfall at it.
        """
        instance = self._instance
        self._tighten_to(self._goal.of(cheap.cost, self._program.loss_at(rich.shortfall)))
        multiplier, least = 1.0, min(cheap.shortfall, rich.shortfall, 0.0)
        try:
            while cheap.shortfall > rich.shortfall and rich.cost > cheap.cost:
                multiplier = max((cheap.shortfall - rich.shortfall) / (rich.cost - cheap.cost), math.ulp(0.0))
                least, found = self._program.price(multiplier)
                self._tighten(multiplier, least, found.cost)
                margin = 1e-14 * (abs(rich.shortfall) + multiplier * rich.cost)
                settled = (
                    found.shortfall + multiplier * found.cost >= cheap.shortfall + multiplier * cheap.cost - margin
                )
                is_known = found[1:] in (cheap[1:], rich[1:])  # where the multiplier underflows, it is not settled
                if is_known or (settled and not cheap.cost < found.cost < rich.cost):
                    break
                if self._goal.is_too_cheap(found.cost, found.shortfall, self._program):
                    cheap = found
                else:
                    rich = found
                if settled or (not instance.objective.is_cost and found.cost == instance.budget):
                    break
        finally:
            self._program.offer(self._goal.allowed_of(cheap, rich))
        return multiplier, least

    def close_gap(self, multiplier: float, least: float) -> None:
        search, instance = self._search, self._instance
        budget = min(instance.budget, self._goal.of(search.objective, math.inf))
        sweep = self._program.sweeper(multiplier, budget)
        slack = max(self._highest(multiplier) - least, 0.0) / (
            1 if instance.size <= _ONE_SWEEP_LINKS else instance.size
        )
        while not search.done:
            search.clock.check()
            is_last = least + _LAST_STRETCH * slack >= self._highest(multiplier)
            threshold = self._highest(multiplier) if is_last else least + slack
            size = abs(threshold - multiplier * budget) + multiplier * budget if budget < math.inf else abs(threshold)
            if best := sweep(threshold, size * ROUNDING / 4):
                self._program.offer(best)
            if is_last:
                return self._tighten_to(search.cutoff)
            self._tighten(multiplier, threshold, min(budget, size / multiplier))
            if search.nodes > _PATIENCE:
                search.settle_for_gap()
            slack = max(2 * slack, size * ROUNDING, 1e-300)

    def _highest(self, multiplier: float) -> float:
        """No design that is still worth finding has a higher penalised shortfall."""
        return self._program.shortfall_at(self._search.loss_limit) + multiplier * self._search.cost_limit
