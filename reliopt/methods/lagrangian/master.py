"""The master LP of column generation, which mixes designs so that the rows hold on average.

Only its duals are used, and any duals give a valid bound, so it needs speed and not accuracy. It is a few rows tall,
and one call into an LP library takes longer than a whole pricing pass: hence this small simplex. A design's column is
its activities less the limits, and then a 1 in the convexity row.
"""

import math
from typing import NamedTuple

import numpy as np

from ...runtime.jit import helper_kernel

_DESIGN, _SLACK, _EXCESS = range(3)
_TOLERANCE = 1e-9


class Basis(NamedTuple):
    """For each basic variable: its value, its price in the objective, its kind, and its links if it is a design."""

    inverse: np.ndarray
    values: np.ndarray
    prices: np.ndarray
    kinds: np.ndarray
    designs: np.ndarray


@helper_kernel
def empty_basis(height: int, links: int) -> Basis:
    kinds = np.full(height, _SLACK)
    return Basis(
        np.zeros((height, height)), np.zeros(height), np.zeros(height), kinds, np.zeros((height, links), np.bool_)
    )


@helper_kernel
def start_basis(basis: Basis, design: np.ndarray, objective: float, column: np.ndarray) -> None:
    """The first design, with a slack or an excess in each row. Uneven shifts keep the simplex from cycling."""
    last = len(column) - 1
    basis.inverse[last, last] = basis.values[last] = 1.0
    for row in range(last):
        room = 1e-10 * (1 + (row * 0.618) % 1) - column[row]
        sign = 1.0 if room >= 0 else -1.0
        basis.inverse[row, row], basis.inverse[row, last], basis.values[row] = sign, -sign * column[row], abs(room)
        basis.kinds[row] = _SLACK if room >= 0 else _EXCESS
    _hold(basis, last, design, objective)


@helper_kernel
def _hold(basis: Basis, position: int, design: np.ndarray, objective: float) -> None:
    basis.kinds[position], basis.prices[position] = _DESIGN, objective
    for link in range(len(design)):
        basis.designs[position, link] = design[link]


@helper_kernel
def improves(basis: Basis, objective: float, column: np.ndarray, multipliers: np.ndarray, bound: float) -> bool:
    """Whether this design would lower the mix's objective, and that is still above the bound."""
    mixed, reduced = 0.0, objective
    for i in range(len(column)):
        mixed += basis.prices[i] * basis.values[i]
    for row in range(1, len(column)):
        reduced += multipliers[row] * column[row - 1]
    return max(reduced, bound) < mixed - _TOLERANCE * abs(mixed)


@helper_kernel
def breaks_rows(basis: Basis) -> bool:
    excess = 0.0
    for i in range(len(basis.values)):
        excess += basis.values[i] * (basis.kinds[i] == _EXCESS)
    return excess > _TOLERANCE


@helper_kernel
def enter_design(basis: Basis, design: np.ndarray, objective: float, column: np.ndarray) -> None:
    leaving = _pivot(basis.inverse, basis.values, column)
    if leaving >= 0:
        _hold(basis, leaving, design, objective)


@helper_kernel
def _pivot(inverse: np.ndarray, values: np.ndarray, column: np.ndarray) -> int:
    """Bring a column into the basis. Returns its position, or -1 if nothing leaves."""
    height = len(values)
    direction = np.zeros(height)
    leaving, ratio = -1, math.inf
    for i in range(height):
        for j in range(height):
            direction[i] += inverse[i, j] * column[j]
        if direction[i] > _TOLERANCE and values[i] / direction[i] < ratio:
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


@helper_kernel
def settle_duals(basis: Basis, excess_price: float, multipliers: np.ndarray) -> None:
    """Pivot in slacks and excesses until every multiplier lies between 0 and the price of an excess."""
    inverse, values, prices, kinds = basis.inverse, basis.values, basis.prices, basis.kinds
    height = len(values)
    for _ in range(10 * height):
        entering, violation, largest = -1, 0.0, 0.0
        for i in range(height):
            if kinds[i] != _DESIGN:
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


@helper_kernel
def mix_of(basis: Basis) -> np.ndarray:
    """How much of each link the mix builds."""
    height, links = basis.designs.shape
    mix = np.zeros(links)
    for i in range(height):
        for link in range(links):
            mix[link] += basis.values[i] * basis.designs[i, link] * (basis.kinds[i] == _DESIGN)
    return mix
