"""Which promises a design keeps, and the slopes that steer towards keeping them."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ....evaluation.loss import Loss
from ....evaluation.pairs.analysis import analyse
from ....measures import Pairs
from ...state import Search
from ..appraisal import Appraisal, Appraiser

_HURRY_SECONDS, _HURRY_SHARE = 4.0, 0.2  # for one stage of the search: at most, and of the time limit
_LEAST_SLACK = 0.02  # of a pair's limit, so that no weight swamps all others


class Judged(NamedTuple):
    """`losses` are those of the promised pairs: at worst, or guesses if some promise is surely broken.

    `loss` is the design's, or 0 where nothing asks for it.
    """

    options: np.ndarray
    cost: float
    losses: np.ndarray
    loss: float
    is_sound: bool


class Judge:
    """It `is_hurried` once a stage would take more than its `patience`. Its slopes are rough from then on."""

    def __init__(self, search: Search) -> None:
        task = self._task = search.task
        assert task.promises is not None and task.network.measure.pairs is not None
        self._search, self._routes, self.promises = search, task.routes, task.promises
        self._pairs, self.appraiser = task.network.measure.pairs, Appraiser(search, task.routes)
        self._effort = replace(search.effort, tolerance=max(search.effort.tolerance, 1e-5), at_worst=True)
        self.has_target = task.objective.is_cost and bool(task.problem.min_reliability)
        self.patience, self.is_hurried = search.clock.share(_HURRY_SECONDS, _HURRY_SHARE), False
        self.seconds, self.whole_weight = 0.0, 1.0  # for the last design judged; and in the last appraisal

    def judged(self, options: np.ndarray) -> Judged:
        task, links = self._task, np.flatnonzero(self._routes.design(options)).tolist()
        self._search.clock.check(ahead=task.evaluation_work)
        start = self._search.clock.work
        own = self.promises.losses(links, self._effort)
        is_kept = bool(self.promises.are_kept(own))
        is_asked = self.has_target or (is_kept and not task.objective.is_cost)
        loss = analyse(task.network, links, self._effort).loss.high if is_asked else 0.0
        is_sound = is_kept and (loss <= task.max_loss or not self.has_target)
        self.seconds = self._search.clock.work - start
        losses = own.value if self.promises.are_kept(own) is False else own.high
        return Judged(options, self._routes.cost_of(options), losses, loss, is_sound)

    def rank(self, design: Judged) -> tuple[bool, float, float]:
        overspent = max(design.cost - self._task.budget, 0.0)
        return not design.is_sound, overspent, self._search.goal.of(design.cost, design.loss)

    def offer(self, design: Judged) -> None:
        search, task = self._search, self._task
        if design.cost <= task.budget and search.goal.of(design.cost, design.loss) < search.objective:
            is_known = task.only_promises  # else the search wants more digits of the loss
            known = Loss.exactly(self.promises.pairs.loss_with(design.losses)) if is_known else None
            search.offer(self._routes.design(design.options), known)

    def appraised(self, options: np.ndarray, of_promises: np.ndarray, of_the_rest: float) -> Appraisal:
        """With these weights on each promised pair, and on the task's own sum."""
        parts = (
            self.promises.pairs._replace(shares=of_promises),
            self._pairs._replace(shares=of_the_rest * self._pairs.shares),
        )
        one, other, weights = (np.concatenate(values) for values in zip(*parts, strict=True))
        counted = weights > 0
        self.whole_weight = float(weights.sum())
        self.appraiser.count(Pairs(one[counted], other[counted], weights[counted]))
        return self.appraiser.appraise(options, self.is_hurried)

    def at_the_margin(self, design: Judged) -> Appraisal:
        """A promise counts the more, the less slack it has. So does a target."""
        limits, most = self.promises.most_losses, self._task.max_loss
        weights = 1 / chance(np.maximum(limits - design.losses, _LEAST_SLACK * limits))
        if self._task.objective.is_cost:
            of_the_rest = self.has_target / chance(max(most - design.loss, _LEAST_SLACK * most))
        else:
            of_the_rest = (1 + float(weights @ chance(design.losses))) / chance(design.loss)
        return self.appraised(design.options, weights, float(of_the_rest))


def chance(loss: np.ndarray | float) -> np.ndarray:
    """To fail; and never 0, so that it can divide."""
    return np.maximum(-np.expm1(-loss), 1e-100)
