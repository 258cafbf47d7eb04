"""The search that a planner would write: buy by importance per cost in 15 steps, then 25 times sell the worst few.
Guarantees are met first, in the same way.

It takes its gradients from the package, and returns the best design that it has by its time limit.
"""

import contextlib
import math

import numpy as np

import reliopt
from reliopt.evaluation.effort import Effort
from reliopt.measures import Pairs
from reliopt.runtime.clock import Clock, Stopped
from reliopt.search.heuristics.appraisal import Appraisal, Appraiser
from reliopt.search.heuristics.basket import Basket, RowUse
from reliopt.search.instance import Instance
from reliopt.search.state import Search
from reliopt.settings import Settings

_EFFORT = Effort(2**30, 1e-6, 1.0, strict=True)
_STEPS, _EXCHANGES, _MOST_SOLD = 15, 25, 5


class _PlainAppraiser(Appraiser):
    """Gradients alone: a plain search adds up the gains of a batch, and knows nothing of their overlap."""

    def appraise(self, options: np.ndarray, hurried: bool = False) -> Appraisal:
        return super().appraise(options, hurried)._replace(cuts=None)


def greedy(problem: reliopt.Problem, seconds: float) -> list | None:
    """The ids of its links."""
    instance, clock = Instance(problem), Clock(None)
    start: np.ndarray | None = instance.connection.design
    if not instance.network.measure.all_or_nothing and instance.allows(instance.all_customers):
        start = instance.all_customers
    routes, rows, search = instance.elements, RowUse(instance), Search(instance, Settings(), clock, None)
    appraiser = _PlainAppraiser(search, routes, instance.max_loss if instance.objective.is_cost else None)
    if instance.guarantees:
        start = _repair(instance, _PlainAppraiser(search, routes), start, seconds)
    if start is None or not instance.allows(start):
        return None
    if instance.only_guarantees:
        return _ids(instance, start)
    target = instance.max_loss

    def cost(options: np.ndarray) -> float:
        return float(routes.cost[options].sum())

    with clock.running(), contextlib.suppress(Stopped):
        best = appraiser.appraise(routes.options_of(start))
        for left in range(_STEPS, -_STEPS, -1):
            basket = Basket(routes, rows, best)
            if instance.objective.is_cost:
                loss = min(best.loss, 1e3)
                basket.buy_down_to(max(target, loss * (target / loss) ** (1 / max(left, 1))), instance.budget)
            else:
                basket.buy(basket.cost + (instance.budget - basket.cost) / max(left, 1))
            best = appraiser.appraise(basket.options) if (basket.options != best.options).any() else best
        clock.limit = seconds
        for exchange in range(_EXCHANGES):
            clock.check()
            basket = Basket(routes, rows, best)
            basket.sell(math.inf, steps=1 + exchange % _MOST_SOLD)
            basket = Basket(routes, rows, appraiser.appraise(basket.options))
            if instance.objective.is_cost:
                basket.buy_down_to(target, instance.budget)
            else:
                basket.buy(instance.budget)
            trial = appraiser.appraise(basket.options)
            is_cheaper = trial.loss <= target and cost(trial.options) < cost(best.options)
            is_better = is_cheaper if instance.objective.is_cost else appraiser.change(best, trial) < 0
            best = trial if is_better and not _broken(instance, trial.options).any() else best
    if best.loss == math.inf or best.loss > instance.max_loss:
        return None
    return _ids(instance, routes.design(best.options))


def _ids(instance: Instance, design: np.ndarray) -> list:
    return [instance.problem.links[link].id for link in np.flatnonzero(design).tolist()]


def _broken(instance: Instance, options: np.ndarray) -> np.ndarray:
    """For each promise that may be broken: the inverse of its pair's chance to fail. Else 0."""
    if instance.guarantees is None:
        return np.zeros(0)
    losses = instance.guarantees.losses(np.flatnonzero(instance.elements.design(options)).tolist(), _EFFORT).high
    return (losses > instance.guarantees.most_losses) / np.maximum(-np.expm1(-losses), 1e-100)


def _repair(instance: Instance, appraiser: Appraiser, start: np.ndarray | None, seconds: float) -> np.ndarray | None:
    """Buy for the broken promises, a tenth more each time. Then, for a while, give up the dearest that can go."""
    assert instance.guarantees is not None and start is not None
    routes, (one, other, _) = instance.elements, instance.guarantees.pairs
    options, bought = routes.options_of(instance.connected(start | instance.joining(np.union1d(one, other)))), 0
    while (weights := _broken(instance, options)).any():
        appraiser.count(Pairs(one[weights > 0], other[weights > 0], weights[weights > 0]))
        basket = Basket(routes, RowUse(instance), appraiser.appraise(options))
        basket.buy(math.inf, steps=1 + bought // 10)
        if (basket.options == options).all():
            return None
        options, bought = basket.options, bought + 1 + bought // 10
    clock, extra = Clock(seconds), routes.extra_cost[options]
    for route in np.argsort(-extra)[: np.count_nonzero(extra)]:
        cheaper = options - (np.arange(len(options)) == route)
        options = options if clock.expired or _broken(instance, cheaper).any() else cheaper
    return routes.design(options)
