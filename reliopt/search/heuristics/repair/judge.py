"""Which guarantees a design keeps, and the gradients that steer towards keeping them."""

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
    """`losses` are those of the guaranteed pairs: at worst, or guesses if some guarantee is surely broken.

    `loss` is the design's, or 0 where nothing asks for it.
    """

    options: np.ndarray
    cost: float
    losses: np.ndarray
    loss: float
    is_sound: bool


class Judge:
    """It `is_hurried` once a stage would take more than its `patience`. Its gradients are rough from then on."""

    def __init__(self, search: Search) -> None:
        instance = self._instance = search.instance
        assert instance.guarantees is not None and instance.network.measure.pairs is not None
        self._search, self._elements, self.guarantees = search, instance.elements, instance.guarantees
        self._pairs, self.appraiser = instance.network.measure.pairs, Appraiser(search, instance.elements)
        self._effort = replace(search.effort, tolerance=max(search.effort.tolerance, 1e-5), at_worst=True)
        self.has_target = instance.objective.is_cost and bool(instance.problem.min_reliability)
        self.patience, self.is_hurried = search.clock.share(_HURRY_SECONDS, _HURRY_SHARE), False
        self.seconds, self.whole_weight = 0.0, 1.0  # for the last design judged; and in the last appraisal

    def judged(self, options: np.ndarray) -> Judged:
        instance, links = self._instance, np.flatnonzero(self._elements.design(options)).tolist()
        self._search.clock.check(ahead=instance.evaluation_work)
        start = self._search.clock.work
        own = self.guarantees.losses(links, self._effort)
        is_kept = bool(self.guarantees.are_kept(own))
        is_asked = self.has_target or (is_kept and not instance.objective.is_cost)
        loss = analyse(instance.network, links, self._effort).loss.high if is_asked else 0.0
        is_sound = is_kept and (loss <= instance.max_loss or not self.has_target)
        self.seconds = self._search.clock.work - start
        losses = own.value if self.guarantees.are_kept(own) is False else own.high
        return Judged(options, self._elements.cost_of(options), losses, loss, is_sound)

    def rank(self, design: Judged) -> tuple[bool, float, float]:
        overspent = max(design.cost - self._instance.budget, 0.0)
        return not design.is_sound, overspent, self._search.goal.of(design.cost, design.loss)

    def offer(self, design: Judged) -> None:
        search, instance = self._search, self._instance
        if design.cost <= instance.budget and search.goal.of(design.cost, design.loss) < search.objective:
            is_known = instance.only_guarantees  # else the search wants more digits of the loss
            known = Loss.exactly(self.guarantees.pairs.loss_with(design.losses)) if is_known else None
            search.offer(self._elements.design(design.options), known)

    def appraised(self, options: np.ndarray, of_guarantees: np.ndarray, of_the_rest: float) -> Appraisal:
        """With these weights on each guaranteed pair, and on the instance's own sum."""
        parts = (
            self.guarantees.pairs._replace(shares=of_guarantees),
            self._pairs._replace(shares=of_the_rest * self._pairs.shares),
        )
        one, other, weights = (np.concatenate(values) for values in zip(*parts, strict=True))
        counted = weights > 0
        self.whole_weight = float(weights.sum())
        self.appraiser.count(Pairs(one[counted], other[counted], weights[counted]))
        return self.appraiser.appraise(options, self.is_hurried)

    def at_the_margin(self, design: Judged) -> Appraisal:
        """A guarantee counts the more, the less slack it has. So does a target."""
        limits, most = self.guarantees.most_losses, self._instance.max_loss
        weights = 1 / chance(np.maximum(limits - design.losses, _LEAST_SLACK * limits))
        if self._instance.objective.is_cost:
            of_the_rest = self.has_target / chance(max(most - design.loss, _LEAST_SLACK * most))
        else:
            of_the_rest = (1 + float(weights @ chance(design.losses))) / chance(design.loss)
        return self.appraised(design.options, weights, float(of_the_rest))


def chance(loss: np.ndarray | float) -> np.ndarray:
    """To fail; and never 0, so that it can divide."""
    return np.maximum(-np.expm1(-loss), 1e-100)
