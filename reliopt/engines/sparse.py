"""Rows Σ values·x[columns] ≥ rhs in compressed form, and the bound that any duals prove from them."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ..runtime.arrays import Bools, Floats, Ints, Ints32
from ..runtime.jit import helper_kernel, kernel

_ROUNDING = 1e-13  # of the magnitudes that went into a bound


class Rows(NamedTuple):
    """Row i has the entries starts[i] to starts[i + 1]."""

    starts: Ints
    columns: Ints32
    values: Floats
    rhs: Floats


def rows_from(rows: Iterable[tuple[Sequence[int] | np.ndarray, Sequence[float] | np.ndarray, float]]) -> Rows:
    rows = list(rows)
    starts = np.cumsum([0, *(len(columns) for columns, _, _ in rows)])
    columns = np.concatenate([np.zeros(0), *(columns for columns, _, _ in rows)]).astype(np.int32)
    values = np.concatenate([np.zeros(0), *(values for _, values, _ in rows)])
    return Rows(starts, columns, values, np.array([rhs for _, _, rhs in rows], float))


def stacked(blocks: Sequence[Rows]) -> Rows:
    ends, starts = 0, [np.zeros(1, np.int64)]
    for block in blocks:
        starts.append(block.starts[1:] + ends)
        ends += len(block.columns)
    return Rows(np.concatenate(starts), *(np.concatenate([block[part] for block in blocks]) for part in (1, 2, 3)))


@kernel
def restricted(rows: Rows, kept: Bools, position: Ints, fixed_at: Floats) -> Rows:
    """The rows marked as kept, with each column renumbered to its position; or, if that is -1, fixed at a value."""
    starts, rhs = np.zeros(len(rows.rhs) + 1, np.int64), np.zeros(len(rows.rhs))
    columns, values = np.empty(len(rows.columns), np.int32), np.empty(len(rows.columns))
    count = size = 0
    for row in range(len(rows.rhs)):
        if kept[row]:
            rhs[count] = rows.rhs[row]
            for entry in range(rows.starts[row], rows.starts[row + 1]):
                column = rows.columns[entry]
                if position[column] < 0:
                    rhs[count] -= rows.values[entry] * fixed_at[column]
                else:
                    columns[size], values[size], size = position[column], rows.values[entry], size + 1
            count += 1
            starts[count] = size
    return Rows(starts[: count + 1], columns[:size].copy(), values[:size].copy(), rhs[:count])


@kernel
def activities(rows: Rows, point: Floats) -> np.ndarray:
    sums = np.zeros(len(rows.rhs))
    for row in range(len(sums)):
        for entry in range(rows.starts[row], rows.starts[row + 1]):
            sums[row] += rows.values[entry] * point[rows.columns[entry]]
    return sums


@helper_kernel
def proven_bound(
    rows: Rows, duals: np.ndarray, costs: np.ndarray, lower: np.ndarray, upper: np.ndarray
) -> tuple[float, np.ndarray]:
    """A lower bound on costs·x over the rows and the box, and the reduced costs.

    It holds for any duals, so no tolerance of an LP solver can reach it.
    """
    reduced, bound, magnitude = costs.copy(), 0.0, 0.0
    for row in range(len(rows.rhs)):
        if duals[row] > 0:
            bound += duals[row] * rows.rhs[row]
            magnitude += duals[row] * abs(rows.rhs[row])
            for entry in range(rows.starts[row], rows.starts[row + 1]):
                reduced[rows.columns[entry]] -= duals[row] * rows.values[entry]
                magnitude += duals[row] * abs(rows.values[entry]) * upper[rows.columns[entry]]
    for column in range(len(costs)):
        bound += reduced[column] * (lower[column] if reduced[column] > 0 else upper[column])
    return bound - _ROUNDING * (magnitude + abs(bound)), reduced
