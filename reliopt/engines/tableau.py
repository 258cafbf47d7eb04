"""The dual simplex method on a dense tableau, for LPs of a few hundred rows and columns.

Each basic variable is `value[r]` plus `entries[r]` times the moves of the nonbasic ones. A variable is a column of the
LP, or the slack of one of its rows. Nothing is proven here: callers turn the duals into a bound by `proven_bound`.
"""

import math
from typing import NamedTuple

import numpy as np

from ..runtime.arrays import Floats, FloatTable, Ints
from ..runtime.jit import inner_kernel, vector_kernel

VALUE, LOWER, UPPER, COST = range(4)  # what a tableau knows of each variable; COST is the reduced cost
HEIGHT, WIDTH, PIVOTS = range(3)
OPTIMAL, CUT_OFF, UNFINISHED = range(3)
_FEASIBLE = 1e-7
_LEAST_PIVOT = 1e-7
_DUAL_SLIP = 1e-9  # a reduced cost may get this far to the wrong side, in return for a larger pivot
_ZERO = 1e-12


class Tableau(NamedTuple):
    """`basic` and `nonbasic` have a column for each variable, and the `ids` say which one that is."""

    entries: FloatTable
    basic: FloatTable
    nonbasic: FloatTable
    basic_ids: Ints
    nonbasic_ids: Ints
    size: Ints
    objective: Floats
    scratch: Ints


def new_tableau(height: int, width: int) -> Tableau:
    ids = np.zeros(height, np.int64), np.zeros(width, np.int64)
    variables = np.zeros((COST, height)), np.zeros((COST + 1, width))
    return Tableau(
        np.empty((height, width)), *variables, *ids, np.zeros(3, np.int64), np.zeros(1), np.zeros(width, np.int64)
    )


@vector_kernel
def add_multiple(target: np.ndarray, source: np.ndarray, factor: float, count: int) -> None:
    for j in range(count):
        target[j] += factor * source[j]


@vector_kernel
def _squared_norm(row: np.ndarray, count: int) -> float:
    total = 1.0
    for j in range(count):
        total += row[j] * row[j]
    return total


@inner_kernel
def move(tableau: Tableau, column: int, step: float) -> None:
    """Change a nonbasic variable."""
    values, entries = tableau.basic[VALUE], tableau.entries
    for row in range(tableau.size[HEIGHT]):
        values[row] += entries[row, column] * step
    tableau.nonbasic[VALUE, column] += step
    tableau.objective[0] += tableau.nonbasic[COST, column] * step


@vector_kernel
def exchange(tableau: Tableau, row: int, column: int) -> None:
    """Swap a basic and a nonbasic variable. No value changes."""
    entries, width, pivot_row = tableau.entries, tableau.size[WIDTH], tableau.entries[row]
    scale, pivot_row[column] = -1 / pivot_row[column], -1.0
    for j in range(width):
        pivot_row[j] *= scale
    for other in range(tableau.size[HEIGHT]):
        factor = entries[other, column]
        if other != row:
            entries[other, column] = 0.0
            if abs(factor) > _ZERO:
                add_multiple(entries[other], pivot_row, factor, width)
    factor, tableau.nonbasic[COST, column] = tableau.nonbasic[COST, column], 0.0
    add_multiple(tableau.nonbasic[COST], pivot_row, factor, width)
    for part in range(COST):
        tableau.basic[part, row], tableau.nonbasic[part, column] = (
            tableau.nonbasic[part, column],
            tableau.basic[part, row],
        )
    tableau.basic_ids[row], tableau.nonbasic_ids[column] = tableau.nonbasic_ids[column], tableau.basic_ids[row]


@inner_kernel
def _leaving(tableau: Tableau) -> tuple[int, float]:
    """The variable that is furthest out of bounds, by steepest edge, and the bound that it must come to."""
    basic, best, chosen, goal = tableau.basic, 0.0, -1, 0.0
    for row in range(tableau.size[HEIGHT]):
        bound = min(max(basic[VALUE, row], basic[LOWER, row]), basic[UPPER, row])
        miss = bound - basic[VALUE, row]
        if abs(miss) > _FEASIBLE and miss * miss > best:
            score = miss * miss / _squared_norm(tableau.entries[row], tableau.size[WIDTH])
            if score > best:
                best, chosen, goal = score, row, bound
    return chosen, goal


@inner_kernel
def _entering(tableau: Tableau, row: int, miss: float) -> int:
    """The column that repairs the row at the least cost, or -1. Those that run into their other bound go there."""
    entries, nonbasic, helpful, count = tableau.entries[row], tableau.nonbasic, tableau.scratch, 0
    for j in range(tableau.size[WIDTH]):
        room = (
            nonbasic[UPPER, j] - nonbasic[VALUE, j]
            if entries[j] * miss > 0
            else nonbasic[VALUE, j] - nonbasic[LOWER, j]
        )
        helpful[count] = j
        count += int((abs(entries[j]) > _LEAST_PIVOT) & (room > _FEASIBLE))
    miss = abs(miss)
    while count:
        reach, chosen, largest = math.inf, 0, 0.0
        for j in helpful[:count]:
            reach = min(reach, (abs(nonbasic[COST, j]) + _DUAL_SLIP) / abs(entries[j]))
        for place in range(count):
            size = abs(entries[helpful[place]])
            if size > largest and abs(nonbasic[COST, helpful[place]]) <= reach * size:
                chosen, largest = place, size
        column, count = helpful[chosen], count - 1
        miss -= largest * (nonbasic[UPPER, column] - nonbasic[LOWER, column])
        if miss <= _FEASIBLE or not count:
            return column
        helpful[chosen] = helpful[count]
        move(tableau, column, nonbasic[UPPER, column] + nonbasic[LOWER, column] - 2 * nonbasic[VALUE, column])
    return -1


@inner_kernel
def dual_simplex(tableau: Tableau, cutoff: float, most_pivots: int) -> int:
    """From a dual feasible basis. It ends early once the objective reaches the cutoff, or has no limit."""
    for _ in range(most_pivots):
        row, goal = _leaving(tableau)
        if row < 0:
            return OPTIMAL
        column = _entering(tableau, row, goal - tableau.basic[VALUE, row])
        if column < 0:
            tableau.objective[0] = math.inf
            return CUT_OFF
        move(tableau, column, (goal - tableau.basic[VALUE, row]) / tableau.entries[row, column])
        tableau.basic[VALUE, row] = goal
        exchange(tableau, row, column)
        tableau.size[PIVOTS] += 1
        if tableau.objective[0] >= cutoff:
            return CUT_OFF
    return UNFINISHED


@inner_kernel
def copy_tableau(source: Tableau, target: Tableau, columns: np.ndarray) -> None:
    """With only these nonbasic variables free to move."""
    height, width = source.size[HEIGHT], len(columns)
    target.size[HEIGHT], target.size[WIDTH], target.objective[0] = height, width, source.objective[0]
    for row in range(height):
        old, new = source.entries[row], target.entries[row]
        for j in range(width):
            new[j] = old[columns[j] & 0xFFFFFFF]
        for part in range(COST):
            target.basic[part, row] = source.basic[part, row]
    for j in range(width):
        for part in range(COST + 1):
            target.nonbasic[part, j] = source.nonbasic[part, columns[j]]
