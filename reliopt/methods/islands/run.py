"""Searching for the Lagrange multiplier at which the islands' bound is highest."""

import math
from collections.abc import Iterator

import numpy as np

from ...search.state import Search
from .branches import BranchSum
from .connected import ConnectedSum
from .ladders import Ladders, ladders_of
from .served import ServedSum

_PASSES = 3  # of the ascent at each multiplier
_FIRST_STRIDE, _LONGEST_STRIDE = 0.5, 3.0  # in the logarithm of the multiplier
_LONGER, _SHORTER = 1.2, 0.5  # the stride, while the multiplier goes one way, and when it turns
_LEAST_ROUNDS, _MOST_ROUNDS = 30, 600
_WORTH_GOING_ON = 0.01  # of the gap that is left, closed in the last third of the rounds
_MULTIPLIERS = 1e-200, 1e200


def tasks(search: Search) -> Iterator[None]:
    """It ranks the islands by the incumbent, which only a target can do without."""
    instance, elements = search.instance, search.instance.elements
    ladders = ladders_of(elements)
    options = elements.options_of(instance.richest if search.design is None else search.design)
    # The bound spends its money otherwise than the incumbent does, so an element that exists counts as somewhat worse.
    down = elements.down[options]
    ranking = np.where(ladders.up > 0, np.sqrt(down) * np.sqrt(elements.down[elements.cheapest]), down)
    if instance.problem.traffic or (ladders.up == 0).any():  # else the likeliest islands say more
        branches = BranchSum(search, ladders, ranking)
        yield from () if branches.is_empty else _search_multiplier(search, branches, ladders, options)
    if not instance.problem.traffic and not search.done:
        yield from _by_islands(search, ladders, ranking, options)


def _by_islands(search: Search, ladders: Ladders, ranking: np.ndarray, options: np.ndarray) -> Iterator[None]:
    total = (ConnectedSum if search.instance.network.measure.all_or_nothing else ServedSum)(search, ladders, ranking)
    yield from _search_multiplier(search, total, ladders, options)


def _search_multiplier(
    search: Search, total: BranchSum | ConnectedSum | ServedSum, ladders: Ladders, options: np.ndarray
) -> Iterator[None]:
    yield
    goal, elements, base_cost = search.goal, search.instance.elements, search.instance.elements.base_cost
    spent = max(float(elements.cost[options].sum()) - base_cost, float(ladders.price @ ladders.gain) / 1000, 1e-100)
    multiplier = total.shortfall_at(min(goal.loss_limit(search.known_loss.value), 1e3)) / spent
    stride, best = _FIRST_STRIDE, [0.0]
    while len(best) < _MOST_ROUNDS and not search.done:
        search.clock.check()
        multiplier = min(max(multiplier, _MULTIPLIERS[0]), _MULTIPLIERS[1])
        least, spent = total.priced(multiplier, _PASSES)
        bound = goal.lagrangian_bound(least * (1 - 1e-12), multiplier, total, base_cost, float(elements.cost.sum()))
        is_too_low = not goal.is_too_cheap(base_cost + spent, least - multiplier * spent, total)
        search.tighten(bound, outright=True)
        best.append(max(best[-1], bound))
        stride = min(abs(stride) * (_LONGER if is_too_low == (stride > 0) else _SHORTER), _LONGEST_STRIDE)
        stride = max(stride, 1e-3) * (1 if is_too_low else -1)
        multiplier *= math.exp(stride)
        left = goal.of(min(search.objective, 2 * best[-1]), search.known_loss.value) - best[-1]
        is_stuck = best[-1] - best[len(best) * 2 // 3] <= _WORTH_GOING_ON * left and abs(stride) < _FIRST_STRIDE
        if len(best) > _LEAST_ROUNDS and is_stuck:
            return
        yield
