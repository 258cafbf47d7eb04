"""ε-dominance: dropping the labels of a part that others can stand for, whatever its weights are within their range.

Over a wide range no single label can stand for another. So the range is halved into *cells*, until few labels are left
in each, or halving drops no more. A label remains if some cell needs it.
"""

import math
from typing import NamedTuple

import numpy as np

from ..runtime.arrays import Floats, FloatTable, Ints
from ..runtime.jit import POLL_WORK, helper_kernel, inner_kernel, kernel, must_stop
from ..runtime.sorting import sorted_rows

# A label stands for others that may lose up to its ERROR less. LEFT and RIGHT say what it was made of. What it loses
# is the sum of the columns from TERMS on, each times its weight.
COST, ERROR, LEFT, RIGHT, TERMS = range(5)
TOO_MANY = -1
_FEW = 8  # labels in a cell that is not halved; in one that will be, only so many of the best stand for others
_SLOW, _MOST_STALLS = 0.85, 4  # a halving stalls if it leaves this share of the labels; and so many in a row
_MOST_DEPTH = 100
_UNNEEDED = -1.0  # as an error


class Dominance(NamedTuple):
    """A label stands for another if it costs no more and loses no more; or if, with money at this `multiplier`, it is
    better by the `slack`. It may miss that by the `tolerance`, and gets the difference as an error.
    """

    multiplier: float
    slack: float
    tolerance: float


@helper_kernel
def _best_first(rows: FloatTable, labels: Ints, cell: FloatTable, multiplier: float) -> Ints:
    """At the middle of the cell."""
    keys = np.zeros(len(labels))
    for place, row in enumerate(labels):
        keys[place] = multiplier * (rows[row, COST] - rows[0, COST]) - rows[row, ERROR]
        for weight in range(cell.shape[1]):
            keys[place] += (cell[0, weight] + cell[1, weight]) / 2 * rows[row, TERMS + weight]
    order = sorted_rows(keys)
    for place in range(len(order)):
        order[place] = labels[order[place]]
    return order


@inner_kernel
def _excess(rows: FloatTable, one: int, other: int, cell: FloatTable, dominance: Dominance) -> float:
    """By how much one label fails to stand for the other, at worst. Differences come first, to keep their digits."""
    more = rows[one, COST] - rows[other, COST]
    priced = dominance.multiplier * more + dominance.slack
    excess = (priced if more > 0 else min(priced, 0.0)) + (rows[other, ERROR] - rows[one, ERROR])
    for weight in range(cell.shape[1]):
        more = rows[one, TERMS + weight] - rows[other, TERMS + weight]
        excess += max(cell[0, weight] * more, cell[1, weight] * more)
    return excess


@helper_kernel
def _needed(
    rows: FloatTable, labels: Ints, cell: FloatTable, dominance: Dominance, most_heads: int
) -> tuple[Ints, Floats, int]:
    """Those that the first few of them cannot stand for in this cell; their errors; and the work, or TOO_MANY."""
    order = _best_first(rows, labels, cell, dominance.multiplier)
    errors, count, work = np.zeros(len(labels)), 0, 20 * len(labels)
    for place in range(len(order)):
        label, excess = order[place], math.inf
        for head in range(min(count, most_heads)):
            excess, work = _excess(rows, order[head], label, cell, dominance), work + 1
            if excess <= dominance.tolerance:
                errors[head] = max(errors[head], excess)
                break
        if excess > dominance.tolerance:
            order[count], count = label, count + 1
        if place % 4096 == 4095 and work > POLL_WORK and must_stop():
            return order, errors, TOO_MANY
    return order[:count], errors[:count], work


@inner_kernel
def _widest(rows: FloatTable, labels: Ints, cell: FloatTable) -> int:
    """The weight whose range tells these labels apart most."""
    widest, most = 0, -1.0
    for weight in range(cell.shape[1]):
        low, high = math.inf, -math.inf
        for row in labels:
            low, high = min(low, rows[row, TERMS + weight]), max(high, rows[row, TERMS + weight])
        if (high - low) * (cell[1, weight] - cell[0, weight]) > most:
            widest, most = weight, (high - low) * (cell[1, weight] - cell[0, weight])
    return widest


@helper_kernel
def _errors(rows: FloatTable, weights: FloatTable, dominance: Dominance, most: int) -> tuple[Floats, int]:
    """For each label, its new error, or _UNNEEDED; and the work, or TOO_MANY. Only the last cells add to it."""
    errors, count, work, polled = np.full(len(rows), _UNNEEDED), 0, 0, 0
    waiting = [(np.arange(len(rows)), weights.copy(), 0, 0)]
    while waiting:
        labels, cell, stalls, depth = waiting.pop()
        is_last = stalls == _MOST_STALLS or depth == _MOST_DEPTH or len(labels) <= 2 * _FEW
        own = dominance if is_last else Dominance(dominance.multiplier, dominance.slack, 0.0)
        kept, more, taken = _needed(rows, labels, cell, own, len(labels) if is_last else _FEW)
        work += taken
        if taken == TOO_MANY or (work > polled + POLL_WORK and must_stop()):
            return errors, TOO_MANY
        polled = work if work > polled + POLL_WORK else polled
        if is_last:
            for place, row in enumerate(kept):
                count, errors[row] = count + int(errors[row] == _UNNEEDED), max(errors[row], more[place])
            if count > most:
                return errors, TOO_MANY
        else:
            weight, stalls = _widest(rows, kept, cell), (stalls + 1) * int(len(kept) > _SLOW * len(labels))
            for side in range(2):
                half = cell.copy()
                half[side, weight] = (cell[0, weight] + cell[1, weight]) / 2
                waiting.append((kept, half, stalls, depth + 1))
    return errors, work


@kernel
def drop_dominated(rows: FloatTable, weights: FloatTable, dominance: Dominance, most: int) -> tuple[int, int]:
    """Move the labels that remain to the top. Returns their number, or TOO_MANY also if time is up; and the work.

    `weights` has a row of lower bounds and one of upper bounds.
    """
    errors, work = _errors(rows, weights, dominance, most)
    if work == TOO_MANY:
        return TOO_MANY, POLL_WORK // 100
    count = 0
    for row in range(len(rows)):
        if errors[row] != _UNNEEDED:
            for column in range(rows.shape[1]):
                rows[count, column] = rows[row, column]
            rows[count, ERROR], count = rows[count, ERROR] + errors[row], count + 1
    return count, work
