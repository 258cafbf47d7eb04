"""The search that a planner would write: buy by importance per cost in 15 steps, then 25 times sell the worst few.
Guarantees are met first, in the same way.

It takes its slopes from the package, and returns the best design that it has by its time limit.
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
from reliopt.search.state import Search
from reliopt.search.task import Task
from reliopt.settings import Settings

_EFFORT = Effort(2**30, 1e-6, 1.0, strict=True)
_STEPS, _EXCHANGES, _MOST_SOLD = 15, 25, 5


class _PlainAppraiser(Appraiser):
    """Slopes alone: a plain search adds up the gains of a batch, and knows nothing of their overlap."""

    def appraise(self, options: np.ndarray, hurried: bool = False) -> Appraisal:
        return super().appraise(options, hurried)._replace(cuts=None)


def greedy(problem: reliopt.Problem, seconds: float) -> list | None:
    """The ids of its links."""
    task, clock = Task(problem), Clock(None)
    start: np.ndarray | None = task.connection.design
    if not task.network.measure.all_or_nothing and task.allows(task.all_customers):
        start = task.all_customers
    routes, rows, search = task.routes, RowUse(task), Search(task, Settings(), clock, None)
    appraiser = _PlainAppraiser(search, routes, task.max_loss if task.objective.is_cost else None)
    if task.promises:
        start = _keeping(task, _PlainAppraiser(search, routes), start, seconds)
    if start is None or not task.allows(start):
        return None
    if task.only_promises:
        return _ids(task, start)
    target = task.max_loss

    def cost(options: np.ndarray) -> float:
        return float(routes.cost[options].sum())

    with clock.running(), contextlib.suppress(Stopped):
        best = appraiser.appraise(routes.options_of(start))
        for left in range(_STEPS, -_STEPS, -1):
            basket = Basket(routes, rows, best)
            if task.objective.is_cost:
                loss = min(best.loss, 1e3)
                basket.buy_down_to(max(target, loss * (target / loss) ** (1 / max(left, 1))), task.budget)
            else:
                basket.buy(basket.cost + (task.budget - basket.cost) / max(left, 1))
            best = appraiser.appraise(basket.options) if (basket.options != best.options).any() else best
        clock.limit = seconds
        for exchange in range(_EXCHANGES):
            clock.check()
            basket = Basket(routes, rows, best)
            basket.sell(math.inf, steps=1 + exchange % _MOST_SOLD)
            basket = Basket(routes, rows, appraiser.appraise(basket.options))
            if task.objective.is_cost:
                basket.buy_down_to(target, task.budget)
            else:
                basket.buy(task.budget)
            trial = appraiser.appraise(basket.options)
            is_cheaper = trial.loss <= target and cost(trial.options) < cost(best.options)
            is_better = is_cheaper if task.objective.is_cost else appraiser.change(best, trial) < 0
            best = trial if is_better and not _broken(task, trial.options).any() else best
    if best.loss == math.inf or best.loss > task.max_loss:
        return None
    return _ids(task, routes.design(best.options))


def _ids(task: Task, design: np.ndarray) -> list:
    return [task.problem.links[link].id for link in np.flatnonzero(design).tolist()]


def _broken(task: Task, options: np.ndarray) -> np.ndarray:
    """For each promise that may be broken: the inverse of its pair's chance to fail. Else 0."""
    if task.promises is None:
        return np.zeros(0)
    losses = task.promises.losses(np.flatnonzero(task.routes.design(options)).tolist(), _EFFORT).high
    return (losses > task.promises.most_losses) / np.maximum(-np.expm1(-losses), 1e-100)


def _keeping(task: Task, appraiser: Appraiser, start: np.ndarray | None, seconds: float) -> np.ndarray | None:
    """Buy for the broken promises, a tenth more each time. Then, for a while, give up the dearest that can go."""
    assert task.promises is not None and start is not None
    routes, (one, other, _) = task.routes, task.promises.pairs
    options, bought = routes.options_of(task.connected(start | task.joining(np.union1d(one, other)))), 0
    while (weights := _broken(task, options)).any():
        appraiser.count(Pairs(one[weights > 0], other[weights > 0], weights[weights > 0]))
        basket = Basket(routes, RowUse(task), appraiser.appraise(options))
        basket.buy(math.inf, steps=1 + bought // 10)
        if (basket.options == options).all():
            return None
        options, bought = basket.options, bought + 1 + bought // 10
    clock, extra = Clock(seconds), routes.extra_cost[options]
    for route in np.argsort(-extra)[: np.count_nonzero(extra)]:
        cheaper = options - (np.arange(len(options)) == route)
        options = options if clock.expired or _broken(task, cheaper).any() else cheaper
    return routes.design(options)
