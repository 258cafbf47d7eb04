"""The designs that are best at some multiplier: one pass up for each part's, and one down for its surroundings.

With a part's top fed with the chance w, the whole is worth w·value − multiplier·cost plus what does not depend on the
part. So the part's best design is a vertex of the upper hull of (cost, value), at the slope multiplier/w.
"""

import math

import numpy as np

from ...runtime.arrays import FloatTable
from ...runtime.jit import POLL_WORK, inner_kernel, kernel, must_stop
from ..rows import copy_row, with_room
from .table import (
    COLUMNS,
    COMPLETE,
    COST,
    PRICE,
    STOPPED,
    SUM,
    TOO_LARGE,
    UP,
    VALUE,
    Forest,
    LabelTable,
    across,
    node_table,
    put,
    sort_by_cost,
)

FED, REST = COST, VALUE  # a row of surroundings: w, and what does not depend on the part


@inner_kernel
def _slope(rows: FloatTable, one: int, other: int) -> float:
    return (rows[other, VALUE] - rows[one, VALUE]) / (rows[other, COST] - rows[one, COST])


@inner_kernel
def _upper_hull(rows: FloatTable, first: int, end: int) -> int:
    """The rows come by rising cost. Returns the row after those that remain."""
    kept = first
    for row in range(first, end):
        if kept > first and rows[row, COST] <= rows[kept - 1, COST]:
            if rows[row, VALUE] <= rows[kept - 1, VALUE]:
                continue
            kept -= 1
        while kept > first + 1 and _slope(rows, kept - 2, kept - 1) <= _slope(rows, kept - 1, row):
            kept -= 1
        copy_row(rows, row, rows, kept)
        kept += 1
    return kept


@inner_kernel
def _between_slopes(rows: FloatTable, first: int, end: int, least: float, most: float) -> int:
    """Keep the vertices that are best at some slope in this range. Returns the row after them."""
    start = first
    while end > start + 1 and _slope(rows, start, start + 1) > most:
        start += 1
    while end > start + 1 and _slope(rows, end - 2, end - 1) <= least:
        end -= 1
    for row in range(start, end):
        copy_row(rows, row, rows, first + row - start)
    return first + end - start


@inner_kernel
def _add_hulls(rows: FloatTable, one: tuple[int, int], other: tuple[int, int], end: int) -> int:
    """Walk along both, always by the steeper edge. Returns the row after the sums."""
    i, j = one[0], other[0]
    while True:
        put(rows, end, rows[i, VALUE] + rows[j, VALUE], rows[i, COST] + rows[j, COST], i, j)
        end += 1
        if i + 1 == one[1] and j + 1 == other[1]:
            return end
        if j + 1 == other[1] or (i + 1 < one[1] and _slope(rows, i, i + 1) > _slope(rows, j, j + 1)):
            i += 1
        else:
            j += 1


@kernel
def inside_hulls(forest: Forest, least_multiplier: float, most_multiplier: float, most_rows: int) -> LabelTable:
    """For any multiplier in this range."""
    (rows, spans), end, polled = node_table(forest), len(forest.values), 0
    for step in range(len(forest.steps)):
        part, left, right, first = len(forest.values) + step, forest.steps[step, 1], forest.steps[step, 2], end
        size, is_sum = spans[left, 1] - spans[left, 0], forest.steps[step, 0] == SUM
        size = (
            size + spans[right, 1] - spans[right, 0]
            if is_sum
            else size * (forest.starts[right + 1] - forest.starts[right])
        )
        if end + size > most_rows or (end > polled + POLL_WORK // 8 and must_stop()):
            return LabelTable(TOO_LARGE if end + size > most_rows else STOPPED, rows, spans, end)
        rows, polled = with_room(rows, end + size), end if end > polled + POLL_WORK // 8 else polled
        if is_sum:
            end = _add_hulls(rows, (spans[left, 0], spans[left, 1]), (spans[right, 0], spans[right, 1]), end)
        else:
            for option in range(forest.starts[right], forest.starts[right + 1]):
                for row in range(spans[left, 0], spans[left, 1]):
                    value = across(forest, left, option, rows[row, VALUE])
                    put(rows, end, value, rows[row, COST] + forest.options[option, PRICE], row, option)
                    end += 1
            sort_by_cost(rows, first, end)
        least = least_multiplier / forest.most_fed[part] if forest.most_fed[part] > 0 else math.inf
        # Free money feeds all in full.
        least_fed = forest.least_fed[part] if most_multiplier > 0 else forest.most_fed[part]
        most = most_multiplier / least_fed if least_fed > 0 else math.inf
        end = _between_slopes(rows, first, _upper_hull(rows, first, end), least * (1 - 1e-9), most * (1 + 1e-9))
        spans[part, 0], spans[part, 1] = first, end
    return LabelTable(COMPLETE, rows, spans, end)


@inner_kernel
def _best_inside(inside: LabelTable, part: int, fed: float, multiplier: float) -> float:
    low, high = inside.spans[part, 0], inside.spans[part, 1] - 1
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if fed * _slope(inside.rows, middle, middle + 1) > multiplier else (low, middle)
    return fed * inside.rows[low, VALUE] - multiplier * inside.rows[low, COST]


@kernel
def outside_hulls(forest: Forest, inside: LabelTable, multiplier: float, least_worth: float) -> LabelTable:
    """In a forest of one tree: each part's surroundings with which the whole can be worth this much."""
    rows, spans = np.empty((2 * len(forest.stakes) + 16, COLUMNS)), np.zeros_like(inside.spans)
    put(rows, 0, 0.0, 1.0, 0, 0)
    spans[-1, 1], end = 1, 1
    for step in range(len(forest.steps) - 1, -1, -1):
        part, is_sum, option_set = len(forest.values) + step, forest.steps[step, 0] == SUM, forest.steps[step, 2]
        for side in range(1, 3 if is_sum else 2):
            child, first = forest.steps[step, side], end
            options = range(1) if is_sum else range(forest.starts[option_set], forest.starts[option_set + 1])
            rows = with_room(rows, end + len(options) * (spans[part, 1] - spans[part, 0]))
            for option in options:
                for row in range(spans[part, 0], spans[part, 1]):
                    fed, rest = rows[row, FED], rows[row, REST]
                    if is_sum:
                        rest += _best_inside(inside, forest.steps[step, 3 - side], fed, multiplier)
                    else:
                        rest += fed * across(forest, child, option, 0.0) - multiplier * forest.options[option, PRICE]
                        fed *= forest.options[option, UP]
                    if rest + _best_inside(inside, child, fed, multiplier) >= least_worth:
                        put(rows, end, rest, fed, 0, 0)
                        end += 1
            sort_by_cost(rows, first, end)
            end = _upper_hull(rows, first, end)
            spans[child, 0], spans[child, 1] = first, end
    return LabelTable(COMPLETE, rows, spans, end)
