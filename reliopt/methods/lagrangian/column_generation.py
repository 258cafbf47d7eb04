"""The best Lagrangian bound at a node, by column generation: price a design, pivot it into the master, repeat."""

import math

import numpy as np

from ...engines.pricing.hulls import price
from ...engines.pricing.tree import Designs
from ...runtime.arrays import Floats, FloatTable
from ...runtime.jit import POLL_WORK, helper_kernel, kernel, must_stop
from .master import breaks_rows, empty_basis, enter_design, improves, mix_of, settle_duals, start_basis

_LEAST_WEIGHT = 1e-9  # pricing divides by the weight of the loss
_ITERATIONS, _ITERATIONS_PER_ROW = 200, 60  # far more than it takes, unless the simplex cycles
_PRICING_WORK = 50  # inner-loop steps per link in one pricing pass
_FIRST_EXCESS_PRICE = 10  # times the objective, so that meeting the rows comes first
_EXCESS_GROWTH, _MOST_EXCESS_PRICE = 100, 1e12  # rows that stay broken at any price drive the bound past the cutoff


@helper_kernel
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


@helper_kernel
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
    designs: Designs, rows: FloatTable, start: Floats, cutoff: float
) -> tuple[float, np.ndarray, np.ndarray, np.ndarray, float]:
    """Returns the bound, its multipliers, the mix of designs, and the best design met on the way with its value.

    A row of `rows` is: link coefficients, the coefficient of the loss, the limit. Row 0 is the objective; if it has
    no loss in it, row 1 must. `start` holds multipliers to try first. It ends early at the finite `cutoff`.
    """
    size, height = len(designs.lower), len(rows)
    basis = empty_basis(height, size)
    multipliers, best_multipliers, penalty, column = start.copy(), start.copy(), np.empty(size), np.empty(height)
    best, found, found_value = -math.inf, designs.upper.copy(), math.inf
    excess_price, poll_every = 0.0, 1 + POLL_WORK // (height * (size + height) + _PRICING_WORK * size)
    for iteration in range(_ITERATIONS + _ITERATIONS_PER_ROW * height):
        if rows[0, size] == 0:
            multipliers[1] = max(multipliers[1], _LEAST_WEIGHT * cutoff)
        weight, constant, magnitude = _lagrangian(rows, multipliers, penalty)
        least, design, loss = price(designs, penalty)
        if math.isnan(least) or ((iteration + 1) % poll_every == 0 and must_stop()):
            break
        bound = weight * least - constant - 1e-14 * (magnitude + abs(weight * loss)) if loss < math.inf else math.inf
        if bound > best:
            best, best_multipliers = bound, multipliers.copy()
        if best >= cutoff:
            break
        objective = _fill_column(rows, design, loss, column)
        if _largest(column[:-1]) <= 1e-12 and objective < found_value:
            found, found_value = design, objective
        if iteration == 0:
            warm_price = _largest(start) if _largest(start[1:]) > 0 else 0.0
            excess_price = _FIRST_EXCESS_PRICE * max(objective, warm_price, 1e-30)
            start_basis(basis, design, objective, column)
        elif improves(basis, objective, column, multipliers, best):
            enter_design(basis, design, objective, column)
        elif breaks_rows(basis) and excess_price < _MOST_EXCESS_PRICE * cutoff:
            excess_price *= _EXCESS_GROWTH
        else:
            break
        settle_duals(basis, excess_price, multipliers)
    return best, best_multipliers, mix_of(basis), found, found_value


@helper_kernel
def _largest(values: np.ndarray) -> float:
    """Or 0, if that is larger."""
    largest = 0.0
    for value in values:
        largest = max(largest, value)
    return largest


@kernel
def priced_rows(rows: FloatTable, multipliers: Floats) -> tuple[np.ndarray, float, float]:
    """The penalty, weight and constant with which weight·(loss + penalty·x) − constant bounds the objective."""
    penalty = np.empty(rows.shape[1] - 2)
    weight, constant, magnitude = _lagrangian(rows, multipliers, penalty)
    return penalty, weight * (1 - 1e-14), constant + 3e-14 * magnitude
