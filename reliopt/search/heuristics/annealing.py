"""Simulated annealing on the guessed loss, for designs from any set of candidates.

The walk may overspend, miss a target or break a row, at a price. The multiplier on the cost adapts so that it hovers
about the budget or the target, where the best designs lie. The best that it meets go to a small pool, for exact
evaluation.
"""

import math
from typing import NamedTuple

import numpy as np

from ...runtime.arrays import BoolTable, Floats, Ints
from ...runtime.jit import inner_kernel, kernel
from .moves import Choices, Move, draw, make_move, toggle
from .small_cuts import Design, Scratch, guessed_loss

MONEY, ROWS = range(2)  # the prices
USUAL_PRICE = 5.0  # a percent more money typically buys this many percent less loss
_ADAPT_EVERY, _ADAPTION = 100, 1.02
_LEAST_PRICE, _MOST_PRICE = 1e-3, 1e5
_UNDER, _OVER = 0.7, 1.5  # times the price, within and beyond the money there is: the kink holds the walk at the limit


class Goal(NamedTuple):
    """Spend at most `most_cost`, and get a guessed loss under `target`, if that is positive, or else the least.

    Cuts of up to `cut_size` links count. Link e has the `values` in the `rows` from starts[e] to starts[e + 1].
    """

    cost: Floats
    most_cost: float
    target: float
    cut_size: int
    starts: Ints
    rows: Ints
    values: Floats


class Walk(NamedTuple):
    """`excess` is how far each row is over its limit."""

    design: Design
    choices: Choices
    scratch: Scratch
    move: Move
    excess: Floats
    prices: Floats


class Pool(NamedTuple):
    """The designs with the least keys, and their guessed losses."""

    designs: BoolTable
    keys: Floats
    guesses: Floats


@inner_kernel
def _account(goal: Goal, walk: Walk) -> tuple[float, float]:
    """Update the rows for the links of the move, as they are now.

    Returns the change in cost and in the rows' breach.
    """
    cost = breach = 0.0
    for link in walk.move.links[: walk.move.state[0]]:
        sign = 1.0 if walk.choices.built[link] else -1.0
        cost += sign * goal.cost[link]
        for entry in range(goal.starts[link], goal.starts[link + 1]):
            before = walk.excess[goal.rows[entry]]
            walk.excess[goal.rows[entry]] = after = before + sign * goal.values[entry]
            breach += max(after, 0.0) - max(before, 0.0)
    return cost, breach


@inner_kernel
def _penalty(goal: Goal, prices: np.ndarray, cost: float, breach: float) -> float:
    over = cost / max(goal.most_cost, 1e-300) - 1
    return prices[MONEY] * over * (1.0 if goal.target else _OVER if over > 0 else _UNDER) + prices[ROWS] * breach


@inner_kernel
def _remember(pool: Pool, built: np.ndarray, key: float, guess: float) -> None:
    worst = 0
    for place in range(len(pool.keys)):
        if abs(pool.keys[place] - key) <= 1e-12 * key and abs(pool.guesses[place] - guess) <= 1e-12 * guess:
            return
        worst = place if pool.keys[place] > pool.keys[worst] else worst
    if key < pool.keys[worst]:
        pool.keys[worst], pool.guesses[worst] = key, guess
        for link in range(len(built)):
            pool.designs[worst, link] = built[link]


@inner_kernel
def _adapt(prices: np.ndarray, which: int, too_low: bool) -> None:
    prices[which] = min(max(prices[which] * (_ADAPTION if too_low else 1 / _ADAPTION), _LEAST_PRICE), _MOST_PRICE)


@kernel
def anneal(goal: Goal, walk: Walk, pool: Pool, steps: int, hottest: float, coldest: float) -> None:
    """The walk's design must connect the terminals. Temperatures are in the logarithm of the loss."""
    design, built, prices = walk.design, walk.choices.built, walk.prices
    guess, cost, breach = guessed_loss(design, walk.scratch, goal.cut_size, math.inf) + 1e-300, 0.0, 0.0
    for link in range(len(built)):
        cost += goal.cost[link] * built[link]
    for excess in walk.excess:
        breach += max(excess, 0.0)
    temperature, cooling = hottest, (coldest / hottest) ** (1 / steps)
    for step in range(steps):
        temperature *= cooling
        if step % _ADAPT_EVERY == 0:
            _adapt(prices, MONEY, guess < goal.target if goal.target else cost > goal.most_cost)
            _adapt(prices, ROWS, breach > 1e-9)
        make_move(design, walk.choices, walk.move)
        if not walk.move.state[0]:
            continue
        more_cost, more_breach = _account(goal, walk)
        slack = -temperature * (1 + prices[MONEY] / USUAL_PRICE) * math.log(1 - draw(walk.move))
        slack += _penalty(goal, prices, cost, breach) - _penalty(goal, prices, cost + more_cost, breach + more_breach)
        most = guess * math.exp(min(max(slack, -600.0), 20.0))
        new = guessed_loss(design, walk.scratch, goal.cut_size, most) + 1e-300
        if new <= most and new < math.inf:
            if cost + more_cost <= goal.most_cost and breach + more_breach <= 1e-9:
                by_cost = new <= goal.target
                key = (cost + more_cost) / max(goal.most_cost, 1e-300) if by_cost else new / (goal.target or 1.0)
                _remember(pool, built, key, new)
            guess, cost, breach = new, cost + more_cost, breach + more_breach
            continue
        for link in walk.move.links[: walk.move.state[0]]:
            toggle(design, built, link)
        _account(goal, walk)
