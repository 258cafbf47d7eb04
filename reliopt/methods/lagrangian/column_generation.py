"""The best Lagrangian bound at a node, by column generation.

The master LP mixes designs so that the rows hold on average. Only its duals are used, and any duals give a valid
bound, so it needs speed and not accuracy. It is a few rows tall, and one call into an LP library takes longer than
a whole pricing pass: hence this small simplex, which pivots each priced design straight in.
"""

import math

import numpy as np

from ...jit import POLL_WORK, kernel, must_stop
from ..pricing.hulls import price

_SLACK, _EXCESS = -1, -2  # what a basic variable is when it is no design
_LEAST_WEIGHT = 1e-9  # pricing divides by the weight of the loss


@kernel
def _pivot(inverse: np.ndarray, values: np.ndarray, column: np.ndarray) -> int:
    """Bring a column into the basis. Returns its position, or -1 if nothing leaves."""
    height = len(values)
    direction = np.zeros(height)
    leaving, ratio = -1, math.inf
    for i in range(height):
        for j in range(height):
            direction[i] += inverse[i, j] * column[j]
        if direction[i] > 1e-9 and values[i] / direction[i] < ratio:
            leaving, ratio = i, values[i] / direction[i]
    if leaving >= 0:
        for j in range(height):
            inverse[leaving, j] /= direction[leaving]
        for i in range(height):
            if i != leaving and direction[i] != 0:
                values[i] = max(values[i] - ratio * direction[i], 0.0)
                for j in range(height):
                    inverse[i, j] -= direction[i] * inverse[leaving, j]
        values[leaving] = ratio
    return leaving


@kernel
def _fill_column(rows: np.ndarray, design: np.ndarray, loss: float, column: np.ndarray) -> float:
    """Write a design's row activities, less the limits, and its 1 in the convexity row. Returns its objective."""
    links, objective = len(design), 0.0
    for row in range(len(rows)):
        activity = rows[row, links] * loss - rows[row, links + 1]
        for link in range(links):
            activity += rows[row, link] * design[link]
        if row == 0:
            objective = activity
        else:
            column[row - 1] = activity
    column[-1] = 1.0
    return objective


@kernel
def _lagrangian(rows: np.ndarray, multipliers: np.ndarray, penalty: np.ndarray) -> tuple[float, float, float]:
    """Write the objective plus the priced rows as weight·(loss + penalty·x) − constant; also their magnitude."""
    links = len(penalty)
    combined, magnitude = np.zeros(links + 2), 0.0
    for row in range(len(rows)):
        if multipliers[row] > 0:
            for entry in range(links + 2):
                combined[entry] += multipliers[row] * rows[row, entry]
                magnitude += abs(multipliers[row] * rows[row, entry]) * (entry != links)
    for link in range(links):
        penalty[link] = combined[link] / combined[links]
    return combined[links], combined[links + 1], magnitude


@kernel
def node_bound(
    steps: np.ndarray,
    links: np.ndarray,
    lower: np.ndarray,
    upper: np.ndarray,
    rows: np.ndarray,
    start: np.ndarray,
    cutoff: float,
) -> tuple[float, np.ndarray, np.ndarray, np.ndarray, float]:
    """Returns the bound, its multipliers, the mix of designs, and the best design met on the way with its value.

    A row of `rows` is: link coefficients, the coefficient of the loss, the limit. Row 0 is the objective; if it has
    no loss in it, row 1 must. `start` holds multipliers to try first. It ends early at the finite `cutoff`.
    """
    size, height = len(links), len(rows)
    inverse, values, prices = np.eye(height), np.zeros(height), np.zeros(height)
    kinds, designs = np.full(height, _SLACK), np.zeros((height, size), np.bool_)
    multipliers, best_multipliers, penalty, column = start.copy(), start.copy(), np.empty(size), np.empty(height)
    best, found, found_value = -math.inf, upper.copy(), math.inf
    excess_price = 0.0
    for iteration in range(200 + 60 * height):
        if (iteration + 1) % (1 + POLL_WORK // (height * (size + height) + 50 * size)) == 0 and must_stop():
            break
        if rows[0, size] == 0:
            multipliers[1] = max(multipliers[1], _LEAST_WEIGHT * cutoff)
        weight, constant, magnitude = _lagrangian(rows, multipliers, penalty)
        least, design, loss = price(steps, links, lower, upper, penalty)
        if math.isnan(least):
            break
        bound = weight * least - constant - 1e-14 * (magnitude + abs(weight * loss)) if loss < math.inf else math.inf
        if bound > best:
            best, best_multipliers = bound, multipliers.copy()
        if best >= cutoff:
            break
        objective = _fill_column(rows, design, loss, column)
        worst = 0.0
        for row in range(height - 1):
            worst = max(worst, column[row])
        if worst <= 1e-12 and objective < found_value:
            found, found_value = design, objective

        if iteration == 0:
            # The first design, with a slack or an excess in each row, is a basis. Uneven shifts keep it from cycling.
            excess_price = 10 * max(objective, start.max() if start[1:].any() else 0.0, 1e-30)
            leaving = height - 1
            values[leaving] = 1.0
            for row in range(height - 1):
                room = 1e-10 * (1 + (row * 0.618) % 1) - column[row]
                sign = 1.0 if room >= 0 else -1.0
                inverse[row, row], inverse[row, leaving], values[row] = sign, -sign * column[row], abs(room)
                kinds[row] = _SLACK if room >= 0 else _EXCESS
        else:
            mixed, excess, reduced = 0.0, 0.0, objective
            for i in range(height):
                mixed += prices[i] * values[i]
                excess += values[i] * (kinds[i] == _EXCESS)
            for row in range(1, height):
                reduced += multipliers[row] * column[row - 1]
            leaving = -1
            if reduced < mixed - 1e-9 * abs(mixed) and best < mixed - 1e-9 * abs(mixed):
                leaving = _pivot(inverse, values, column)
            elif excess > 1e-9 and excess_price < 1e12 * cutoff:
                excess_price *= 100  # rows that stay broken at any price drive the bound past the cutoff
            else:
                break
        if leaving >= 0:
            kinds[leaving], prices[leaving] = 0, objective
            for link in range(size):
                designs[leaving, link] = design[link]
        _settle_duals(inverse, values, prices, kinds, excess_price, multipliers)

    mix = np.zeros(size)
    for i in range(height):
        for link in range(size):
            mix[link] += values[i] * designs[i, link] * (kinds[i] == 0)
    return best, best_multipliers, mix, found, found_value


@kernel
def _settle_duals(
    inverse: np.ndarray,
    values: np.ndarray,
    prices: np.ndarray,
    kinds: np.ndarray,
    excess_price: float,
    multipliers: np.ndarray,
) -> None:
    """Pivot in slacks and excesses until every multiplier lies between 0 and the price of an excess."""
    height = len(values)
    for _ in range(10 * height):
        entering, violation, largest = -1, 0.0, 0.0
        for i in range(height):
            if kinds[i] < 0:
                prices[i] = excess_price if kinds[i] == _EXCESS else 0.0
            largest = max(largest, prices[i])
        for row in range(height - 1):
            dual = 0.0
            for i in range(height):
                dual -= prices[i] * inverse[i, row]
            multipliers[row + 1] = min(max(dual, 0.0), excess_price)
            if abs(dual - multipliers[row + 1]) > max(violation, 1e-11 * largest):
                entering, violation = row, abs(dual - multipliers[row + 1])
        if entering < 0:
            return
        column = np.zeros(height)
        column[entering] = -1.0 if multipliers[entering + 1] > 0 else 1.0
        leaving = _pivot(inverse, values, column)
        if leaving < 0:
            return
        kinds[leaving] = _EXCESS if column[entering] < 0 else _SLACK


@kernel
def priced_rows(rows: np.ndarray, multipliers: np.ndarray) -> tuple[np.ndarray, float, float]:
    """The penalty, weight and constant with which weight·(loss + penalty·x) − constant bounds the objective."""
    penalty = np.empty(rows.shape[1] - 2)
    weight, constant, magnitude = _lagrangian(rows, multipliers, penalty)
    return penalty, weight * (1 - 1e-14), constant + 3e-14 * magnitude
