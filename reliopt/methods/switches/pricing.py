"""The best design of a tree for some money, or the cheapest that reaches a target.

At any multiplier, no design has a lower *priced* value, value + multiplier × cost, than the one that a quick sweep
finds. That is a bound. A second kind of sweep lists all designs within some slack of it, and the slack grows until the
proof is whole.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ...engines.dominance import COST, Dominance
from ...search.objective import ROUNDING
from .labels import VALUE, Sweep, at_best

_BY_COST_ALONE = Dominance(0.0, math.inf, 0.0)
_BLUR = ROUNDING / 10  # of a value, for its rounding
_MOST_MULTIPLIERS = 40
_FIRST_SLACK, _WIDER = 0.1, 2.5  # of what is left to prove
_TOLERANCE_PER_GAP, _FINER = 0.03, 10.0  # a design has some tens of errors that large


class Goal(NamedTuple):
    """The least value for the `money`; or with a `target`, the least cost. `cutoff` gives what is not worth finding."""

    money: float
    target: float | None
    gap: float
    cutoff: Callable[[], float]


class Step(NamedTuple):
    """A bound on the goal's objective, and perhaps the items of a design that meets the goal on the tree."""

    bound: float
    items: np.ndarray | None


def best_among(values: np.ndarray, least: np.ndarray, costs: np.ndarray, goal: Goal) -> tuple[float, int | None]:
    """Of designs with these values, at `least` for those that they stand for: a bound, and the place of the best."""
    target, is_affordable = math.inf if goal.target is None else goal.target, costs <= goal.money
    least = least - _BLUR * values
    bound = (least if goal.target is None else costs)[is_affordable & (least <= target)].min(initial=math.inf)
    allowed = np.flatnonzero(is_affordable & (values <= target))
    first, second = (values, costs) if goal.target is None else (costs, values)
    return float(bound), int(allowed[np.lexsort((second[allowed], first[allowed]))[0]]) if len(allowed) else None


class Pricing:
    def __init__(self, sweep: Sweep, goal: Goal, most_cost: float) -> None:
        self._sweep, self._goal, self._money = sweep, goal, min(goal.money, most_cost)
        self.multiplier = self._least = self._tolerance = 0.0

    def _best(self, labels: np.ndarray) -> Step:
        bound, place = best_among(labels[:, VALUE], at_best(labels), labels[:, COST], self._goal)
        return Step(bound, None if place is None else self._sweep.purchases(place))

    def outright(self) -> Step:
        """For a tree with few choices."""
        return self._best(self._sweep.labels(_BY_COST_ALONE, self._goal.money))

    def _bound_at(self, priced: float) -> float:
        """On the designs that have no less priced value."""
        priced, target = priced * (1 - _BLUR), self._goal.target
        if target is None:
            return priced - self.multiplier * self._money
        return (priced - target) / self.multiplier if self.multiplier else math.inf if priced > target else 0.0

    def _priced(self, multiplier: float) -> tuple[float, float, Step]:
        """The cost and the value of the best design at this multiplier."""
        self.multiplier, labels = multiplier, self._sweep.labels(Dominance(multiplier, 0.0, self._tolerance))
        priced = at_best(labels) + multiplier * labels[:, COST]
        self._least, best = float(priced.min()), labels[priced.argmin()]
        return float(best[COST]), float(best[VALUE]), Step(self._bound_at(self._least), self._best(labels).items)

    def climbing(self, hint: float, is_thorough: bool) -> Iterator[Step]:
        """To the best multiplier, between two designs on either side of the budget or the target.

        The `hint` is a multiplier from a similar tree. Unless it `is_thorough`, it ends once the cutoff is out of
        reach.
        """
        goal, sides = self._goal, dict[bool, tuple[float, float]]()  # by whether they are cheap: cost and value
        for multiplier in [hint] * bool(hint) + [0.0]:
            cost, value, step = self._priced(multiplier)
            yield step
            sides[self._is_cheap(cost, value)] = cost, value
            if False in sides:
                break
        if False not in sides:
            return
        if True not in sides:
            free = self._sweep.labels(_BY_COST_ALONE, 0.0)
            sides[True] = 0.0, float(free[:, VALUE].min())
            yield Step(0.0, self._best(free).items)
        for _ in range(_MOST_MULTIPLIERS):
            (low_cost, high_value), (high_cost, low_value) = sides[True], sides[False]
            if high_cost <= low_cost or low_value >= high_value or not self._is_cheap(low_cost, high_value):
                return
            self.multiplier = (high_value - low_value) / (high_cost - low_cost)
            chord = high_value + self.multiplier * low_cost
            if not is_thorough and self._bound_at(chord) < goal.cutoff():
                return
            self._tolerance = _TOLERANCE_PER_GAP * goal.gap * (low_value if goal.target is None else goal.target)
            cost, value, step = self._priced(self.multiplier)
            yield step
            if value + self.multiplier * cost >= chord * (1 - ROUNDING) - self._tolerance:
                return
            sides[self._is_cheap(cost, value)] = cost, value

    def _is_cheap(self, cost: float, value: float) -> bool:
        return cost <= self._goal.money if self._goal.target is None else value > self._goal.target

    def _left_to_prove(self) -> float:
        """In priced value, up to the worst design that is still worth finding."""
        goal, cutoff = self._goal, self._goal.cutoff()
        value, cost = (cutoff, self._money) if goal.target is None else (goal.target, min(cutoff, self._money))
        return min(value + self.multiplier * cost - self._least, self._least + self.multiplier * self._money)

    def closing(self) -> Iterator[Step]:
        """After `climbing`. Its last step has the tree's optimum, unless that is past the cutoff."""
        if not self.multiplier or self._goal.target == math.inf:
            return  # the best of all is affordable, or the least of all is enough
        slack = max(_FIRST_SLACK * self._left_to_prove(), ROUNDING * self._least)
        while True:
            labels = self._sweep.labels(Dominance(self.multiplier, slack, self._tolerance))
            self._least = float((at_best(labels) + self.multiplier * labels[:, COST]).min())
            within, beyond = self._best(labels), self._bound_at(self._least + slack)
            yield within._replace(bound=min(within.bound, beyond))
            if beyond < within.bound and (self._goal.target is None or beyond <= self._money):
                slack = max(min(_WIDER * slack, 1.01 * self._left_to_prove()), 1.2 * slack, 1e-300)
            elif (labels[:, VALUE] > at_best(labels)).any():
                self._tolerance = self._tolerance / _FINER if self._tolerance > ROUNDING * self._least else 0.0
            else:
                return
