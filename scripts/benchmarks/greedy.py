"""The search that a planner would write: buy by importance per cost in 15 steps, then 25 times sell the worst few.

It takes its slopes from the package, and returns the best design that it has by its time limit.
"""

import contextlib
import math

import numpy as np

import reliopt
from reliopt.runtime.clock import Clock, Stopped
from reliopt.search.heuristics.appraisal import Appraiser
from reliopt.search.heuristics.basket import Basket, RowUse
from reliopt.search.state import Search
from reliopt.search.task import Task
from reliopt.settings import Settings

_STEPS, _EXCHANGES, _MOST_SOLD = 15, 25, 5


def greedy(problem: reliopt.Problem, seconds: float) -> list | None:
    """The ids of its links."""
    task, clock = Task(problem), Clock(None)
    start = task.connection.design
    if not task.network.measure.all_or_nothing and task.allows(task.all_customers):
        start = task.all_customers
    if not task.allows(start):
        return None
    routes, rows, appraiser = task.routes, RowUse(task), Appraiser(Search(task, Settings(), clock, None), task.routes)
    target = task.max_loss if task.least_cost else -math.inf

    def cost(options: np.ndarray) -> float:
        return float(routes.cost[options].sum())

    with clock.running(), contextlib.suppress(Stopped):
        best = appraiser.appraise(routes.options_of(start))
        for left in range(_STEPS, -_STEPS, -1):
            basket = Basket(routes, rows, best)
            if task.least_cost:
                basket.buy(
                    task.budget, max(target, min(best.loss, 1e3) * (target / min(best.loss, 1e3)) ** (1 / max(left, 1)))
                )
            else:
                basket.buy(basket.cost + (task.budget - basket.cost) / max(left, 1))
            best = appraiser.appraise(basket.options) if (basket.options != best.options).any() else best
        clock.limit = seconds
        for exchange in range(_EXCHANGES):
            clock.check()
            basket = Basket(routes, rows, best)
            basket.sell(math.inf, steps=1 + exchange % _MOST_SOLD)
            basket = Basket(routes, rows, appraiser.appraise(basket.options))
            basket.buy(task.budget, target)
            trial = appraiser.appraise(basket.options)
            is_cheaper = trial.loss <= target and cost(trial.options) < cost(best.options)
            best = trial if (is_cheaper if task.least_cost else appraiser.change(best, trial) < 0) else best
    if best.loss == math.inf or best.loss > task.max_loss:
        return None
    return [problem.links[link].id for link in np.flatnonzero(routes.design(best.options)).tolist()]
