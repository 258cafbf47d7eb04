"""Buying until every guarantee is kept.

Each broken one counts alike, by the share of its loss that a step takes away.
"""

import math
from collections.abc import Generator

import numpy as np

from ...state import Search
from ..basket import Basket, RowUse
from .judge import Judge, Judged, chance
from .strides import Strides

_BATCH_SHARE = 0.1  # of the steps bought so far, for the next batch
_USUAL_BATCHES = 15  # if so many would outlast the judge's patience, it goes in strides
_LAST_STRIDES, _LATE = 3, 0.6  # with time for no more before this share of the limit, the worst guarantee sets the goal
_FALL_PER_BATCH, _MOST_BATCHES = 0.3, 6  # within a stride: in the logarithm of the loss, and at most
_NOISE = 0.23  # in the logarithm of a step's worth, so that exchanges end differently

Steps = Generator[bool, None, Judged]


class Repairer:
    def __init__(self, search: Search, judge: Judge, rows: RowUse, random: np.random.Generator) -> None:
        self._clock, self._elements = search.clock, search.instance.elements
        self._judge, self._rows, self._random = judge, rows, random
        self._limits = np.append(
            judge.guarantees.most_losses, search.instance.max_loss if judge.has_target else math.inf
        )

    def repaired(self, design: Judged, kept: np.ndarray, most_cost: float) -> Steps:
        """The `kept` elements stay as they are."""
        clock, judge, limits, bought, strides = self._clock, self._judge, self._limits, 0, Strides()
        hurry_at, each = clock.work + judge.patience, judge.seconds
        while not design.is_sound:
            start, losses = clock.work, np.append(design.losses, design.loss)
            judge.is_hurried |= start + _USUAL_BATCHES * each > hurry_at
            weights = (losses > limits) / chance(losses)
            weights[-1] *= max(1, np.count_nonzero(weights[:-1]))  # a target counts as much as all of them
            appraisal = judge.appraised(design.options, weights[:-1], weights[-1])
            basket, steps = Basket(self._elements, self._rows, appraisal, kept), max(1, int(bought * _BATCH_SHARE))
            basket.buy(
                math.inf, steps=steps, noise=self._random.lognormal(0, _NOISE * kept.any(), len(self._elements.cost))
            )
            if judge.is_hurried and appraisal.loss < math.inf:
                is_late = most_cost == math.inf and start + _LAST_STRIDES * each > _LATE * clock.horizon
                basket = self._strode(basket, appraisal.loss, strides.fall(losses, limits, weights, is_late), kept)
            # Rough gradients may see no use in the rest.
            if (basket.options == design.options).all() and not kept.any():
                basket.buy_anything(math.inf)
            if (basket.options == design.options).all() or basket.cost > most_cost:
                break
            design, bought = judge.judged(basket.options), bought + steps
            each = clock.work - start
            yield not kept.any()
        return design

    def _strode(self, basket: Basket, loss: float, fall: float, kept: np.ndarray) -> Basket:
        """Buy until the loss has fallen by this factor, with rough gradients on the way."""
        logarithm = -math.log(max(fall, 1e-3))
        goal, batches = loss * math.exp(-logarithm), min(math.ceil(logarithm / _FALL_PER_BATCH), _MOST_BATCHES)
        for left in range(batches, 0, -1):
            if left < batches:
                self._clock.check()
                appraisal = self._judge.appraiser.appraise(basket.options, hurried=True)
                basket = Basket(self._elements, self._rows, appraisal, kept)
                loss = basket.loss
            if goal < loss < math.inf:
                basket.buy_down_to(loss * (goal / loss) ** (1 / left), math.inf)
        return basket
