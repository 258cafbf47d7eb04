"""Searching for the price of money at which the islands' bound is highest."""

import math
from collections.abc import Iterator

import numpy as np

from ...search.state import Search
from .branches import BranchSum
from .connected import ConnectedSum
from .ladders import Ladders, ladders_of
from .served import ServedSum

_PASSES = 3  # of the ascent at each rate
_FIRST_STRIDE, _LONGEST_STRIDE = 0.5, 3.0  # in the logarithm of the rate
_LONGER, _SHORTER = 1.2, 0.5  # the stride, while the rate goes one way, and when it turns
_LEAST_ROUNDS, _MOST_ROUNDS = 30, 600
_WORTH_GOING_ON = 0.01  # of the gap that is left, closed in the last third of the rounds
_RATES = 1e-200, 1e200


def turns(search: Search) -> Iterator[None]:
    """It ranks the islands by the incumbent, which only a target can do without."""
    task, routes = search.task, search.task.routes
    ladders = ladders_of(routes)
    options = routes.options_of(task.richest if search.design is None else search.design)
    # The bound spends its money otherwise than the incumbent does, so a route that exists counts as somewhat worse.
    down = routes.down[options]
    ranking = np.where(ladders.up > 0, np.sqrt(down) * np.sqrt(routes.down[routes.cheapest]), down)
    if task.problem.traffic or (ladders.up == 0).any():  # else the likeliest islands say more
        branches = BranchSum(search, ladders, ranking)
        yield from () if branches.is_empty else _search_rate(search, branches, ladders, options)
    if not task.problem.traffic and not search.done:
        yield from _by_islands(search, ladders, ranking, options)


def _by_islands(search: Search, ladders: Ladders, ranking: np.ndarray, options: np.ndarray) -> Iterator[None]:
    total = (ConnectedSum if search.task.network.measure.all_or_nothing else ServedSum)(search, ladders, ranking)
    yield from _search_rate(search, total, ladders, options)


def _search_rate(
    search: Search, total: BranchSum | ConnectedSum | ServedSum, ladders: Ladders, options: np.ndarray
) -> Iterator[None]:
    yield
    goal, routes, base_cost = search.goal, search.task.routes, search.task.routes.base_cost
    spent = max(float(routes.cost[options].sum()) - base_cost, float(ladders.price @ ladders.gain) / 1000, 1e-100)
    rate = total.shortfall_at(min(goal.loss_limit(search.known_loss.value), 1e3)) / spent
    stride, best = _FIRST_STRIDE, [0.0]
    while len(best) < _MOST_ROUNDS and not search.done:
        search.clock.check()
        rate = min(max(rate, _RATES[0]), _RATES[1])
        least, spent = total.priced(rate, _PASSES)
        bound = goal.lagrangian_bound(least * (1 - 1e-12), rate, total, base_cost, float(routes.cost.sum()))
        is_too_low = not goal.is_too_cheap(base_cost + spent, least - rate * spent, total)
        search.tighten(bound, outright=True)
        best.append(max(best[-1], bound))
        stride = min(abs(stride) * (_LONGER if is_too_low == (stride > 0) else _SHORTER), _LONGEST_STRIDE)
        stride = max(stride, 1e-3) * (1 if is_too_low else -1)
        rate *= math.exp(stride)
        left = goal.of(min(search.objective, 2 * best[-1]), search.known_loss.value) - best[-1]
        is_stuck = best[-1] - best[len(best) * 2 // 3] <= _WORTH_GOING_ON * left and abs(stride) < _FIRST_STRIDE
        if len(best) > _LEAST_ROUNDS and is_stuck:
            return
        yield
