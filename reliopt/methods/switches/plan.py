"""What may be bought, and what a design must satisfy. Items and parts are numbered as in `Topology`."""

import math
from typing import NamedTuple

import numpy as np

from ...evaluation.outages.layout import ALWAYS, layout_of, loads_of, shares_of_demand
from ...evaluation.outages.zones import count
from ...problem import Problem, items_of
from ...problem.parts import HOURS_PER_YEAR
from ...runtime.work import charge
from ...search.amounts import amounts
from ...search.objective import LeastCost, LeastLoss, Objective
from ...search.rows import rows_of


class Fixings(NamedTuple):
    """A set of designs: each has all items of `lower`, and none beyond `upper`."""

    lower: np.ndarray
    upper: np.ndarray


class Plan:
    """A design's *value* is the figure that counts; under a target, the hours. Costs have a unit of their own."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.layout, self.items = problem, layout_of(problem), items_of(problem)
        charge(0.67 * len(self.items))
        self.links, self.nodes = len(problem.links), len(problem.nodes)
        is_cost = problem.min_reliability is not None
        self.figure = "hours" if is_cost else problem.minimize
        shares, loads = shares_of_demand(problem, self.layout), loads_of(problem, self.layout)
        self.weights, self.is_needed = loads if self.figure == "energy" else shares, (shares > 0) | (loads > 0)
        self.is_offered = np.array([not item.existing for item in self.items], bool)
        prices = np.array([item.cost for item in self.items], float) * self.is_offered
        self._is_affordable = prices <= (math.inf if problem.budget is None else problem.budget * (1 + 1e-9))
        self.amounts = amounts(np.where(self._is_affordable, prices, 0.0))
        self.cost = self.amounts.values
        self.budget = math.inf if problem.budget is None else self.amounts.ceiling(problem.budget)
        self.target = _most_hours(problem.min_reliability)
        kind, name = (LeastCost, "cost") if is_cost else (LeastLoss, self.figure)
        self.objective: Objective = kind(self.amounts, self.budget, self.target, name)
        self.rows = rows_of(problem)
        self.replacements = np.flatnonzero(self.layout.route != np.arange(self.links))

    def cost_of(self, design: np.ndarray) -> float:
        return math.fsum(self.cost[design].tolist())

    def value_of(self, design: np.ndarray) -> float:
        """Infinite if a customer has no supply."""
        caused, _, is_supplied = count(self.layout, design, self.weights, self.figure == "frequency")
        return float(caused.sum()) if is_supplied[self.is_needed].all() else math.inf

    def _carried(self, design: np.ndarray) -> np.ndarray:
        """For each switch, whether its link is there."""
        return (self.layout.carrier == ALWAYS) | design[self.layout.carrier]

    def _replacing(self, design: np.ndarray) -> np.ndarray:
        """For each link, how many of its replacements are there."""
        return np.bincount(self.layout.route[self.replacements[design[self.replacements]]], minlength=self.links)

    def completed(self, bought: np.ndarray) -> np.ndarray:
        """The design with these purchases and all that exists, less what is replaced or has no link to sit on."""
        design = bought | ~self.is_offered
        design[: self.links] &= self._replacing(design) == 0
        design[self.links :] &= self._carried(design)
        return design

    def allows(self, design: np.ndarray) -> bool:
        """A completed one, apart from the supply and the target."""
        if (design > self._is_affordable).any() or (self._replacing(design) > 1).any():
            return False
        return self.cost_of(design) <= self.budget and all(row.holds(design) for row in self.rows)

    @property
    def everything(self) -> Fixings:
        return Fixings(np.zeros(len(self.items), bool), self._is_affordable.copy())

    def undecided(self, fixings: Fixings) -> np.ndarray:
        """For each item, whether it may still be bought or left."""
        return fixings.upper & ~fixings.lower & self.is_offered

    def links_in_question(self, fixings: Fixings) -> np.ndarray:
        """For each link, whether it is undecided and would be a route of its own."""
        in_question = self.undecided(fixings)[: self.links]
        in_question[self.replacements] = False
        return in_question

    def narrowed(self, fixings: Fixings, money: float) -> Fixings | None:
        """With what follows for the other items; None if no design that costs at most `money` is left."""
        charge(1.0 * (len(self.items) + 2000))
        lower, upper = fixings.lower & self.is_offered, fixings.upper | ~self.is_offered
        links, layout, new = self.links, self.layout, self.replacements
        lower[layout.carrier[lower[links:] & (layout.carrier != ALWAYS)]] = True
        replacing, left = self._replacing(lower), money - self.cost_of(lower)
        if left < 0 or (replacing > 1).any():
            return None
        upper &= lower | (self.cost <= left + (0.0 if self.amounts.whole else 1e-12 * money)) | ~self.is_offered
        upper[new] &= lower[new] | (replacing[layout.route[new]] == 0)
        upper[:links] &= replacing == 0
        lower[:links] |= ~self.is_offered[:links] & (self._replacing(upper) == 0)
        upper[links:] &= self._carried(upper)
        lower[links:] |= ~self.is_offered[links:] & self._carried(lower)
        for row in self.rows:
            kindest = np.where(row.values < 0, upper[row.links], lower[row.links])
            if math.fsum(row.values[kindest].tolist()) > row.limit:
                return None
        return None if (lower > upper).any() else Fixings(lower, upper)


def _most_hours(target: float | None) -> float:
    """A target such as 0.9999 is itself rounded, so a design within that rounding reaches it."""
    return HOURS_PER_YEAR * ((1 - target) * (1 + 1e-13) + 2.0**-53 * (target < 1)) if target else math.inf
