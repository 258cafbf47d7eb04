"""A greedy choice by gain per cost, in batches with new gradients for each: up to the budget, or down to the target."""

import math
from contextlib import suppress

import numpy as np

from ...runtime.clock import Stopped, was_interrupted
from ..reserve import For, keep_time
from ..state import Search
from .appraisal import Appraisal, Appraiser
from .basket import Basket, RowUse
from .pace import Pace

# Of the loss, for the last purchase towards a target; it doubles with each that falls short.
_OVERSHOOT, _LATE_OVERSHOOT, _MOST_OVERSHOOT = 0.01, 0.05, 0.5
_LONGEST_STRIDE = 1e-3  # of the loss; a goal further off is beyond what gradients can foresee
# In a hurry, a batch that falls short of its goal still spends this much: of what is bought, and of all on offer.
_LEAST_GROWTH, _LEAST_SHARE = 0.3, 0.005
# When the time is up. Spending the rest by one set of gradients can leave thirty times the loss.
_LATE_BATCHES, _LATE_TRIES = 3, 3  # and tries to meet a target that they have missed


class Greedy:
    def __init__(self, search: Search, appraiser: Appraiser, rows: RowUse, start: np.ndarray) -> None:
        self._instance, self._clock, self._appraiser, self._rows = search.instance, search.clock, appraiser, rows
        self._pace, self._overshoot = Pace(search.clock, search.instance.evaluation_work), _OVERSHOOT
        self._search, self.design = search, appraiser.appraise(start, self._pace.is_hurried)
        self._pace.count_batch()

    def choose(self) -> Appraisal:
        seen = {self.design.options.tobytes()}  # the gain of a swap is an estimate, and may look good both ways
        while not self._is_at_target:
            self._clock.check()
            if (options := self._batch(self._pace.batches_left)).tobytes() in seen:
                break
            seen.add(options.tobytes())
            self.design = self._appraiser.appraise(options, self._pace.is_hurried)
            self._pace.count_batch()
        return self.design

    def wind_up(self) -> Appraisal:
        """A few last batches, after the time limit. For a budget, the very last is left to the caller."""
        keep_time(self._search, For.FIGURES)
        self._overshoot = max(self._overshoot, _LATE_OVERSHOOT)
        left, last = (
            max(min(self._pace.batches_left, _LATE_BATCHES), 1),
            -_LATE_TRIES if self._instance.objective.is_cost else 1,
        )
        with suppress(Stopped):
            while left > last and not (was_interrupted() or self._is_at_target):
                if (affordable := self._clock.overtime_left / self._pace.each) < 1 - self._instance.objective.is_cost:
                    break
                if affordable < left - last - 1:
                    left = last + 1 + int(affordable)
                    self._overshoot = self._overshoot if affordable >= _LATE_TRIES else _MOST_OVERSHOOT
                if ((options := self._batch(left)) == self.design.options).all():
                    break
                self.design, left = self._appraiser.appraise(options, hurried=True), left - 1
        return self.design

    @property
    def _is_at_target(self) -> bool:
        return self._instance.objective.is_cost and self.design.loss <= self._instance.max_loss

    def _batch(self, left: int) -> np.ndarray:
        """One of so many equal ones: in money, or in the logarithm of the loss."""
        instance, loss = self._instance, self.design.loss
        basket = Basket(instance.elements, self._rows, self.design)
        basket.buy(instance.budget, steps=1)
        if not instance.objective.is_cost:
            basket.buy(min(instance.budget, basket.cost + (instance.budget - basket.cost) / max(left, 1)))
        elif loss < math.inf:
            goal = max(instance.max_loss * (1 - self._overshoot * (left < 1)), _LONGEST_STRIDE * loss)
            bought, offered = basket.cost - instance.elements.base_cost, float(instance.elements.extra_cost.sum())
            least = basket.cost + self._pace.is_hurried * max(_LEAST_GROWTH * bought, _LEAST_SHARE * offered)
            basket.buy_down_to(loss * (goal / loss) ** (1 / max(left, 1)), instance.budget, least)
            self._overshoot = min(2 * self._overshoot, _MOST_OVERSHOOT) if left < 1 else self._overshoot
        return basket.options
