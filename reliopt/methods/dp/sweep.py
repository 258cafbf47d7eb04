"""The label dynamic program: every design whose penalised loss is at most a threshold, less the dominated ones."""

import math

import numpy as np

from ...jit import POLL_WORK, kernel, must_stop
from ...structure.reduction import JOIN
from ..pricing.labels import (
    COLUMNS,
    COST,
    SPLIT,
    WHOLE,
    Y,
    Z,
    completed,
    compose,
    copy_row,
    hull_insert,
    label_at,
    link_label,
    put,
    shifted,
    with_room,
)

COMPLETE, STOPPED, OUT_OF_MEMORY = range(3)
_BATCH = 4096  # new labels are thinned whenever there are this many, or twice as many as last survived


@kernel
def _sorted_rows(keys: np.ndarray) -> np.ndarray:
    """A stable argsort, by bottom-up merging. numba's own takes seconds to compile, and is slow on short lists."""
    count = len(keys)
    order, spare = np.arange(count), np.empty(count, np.int64)
    width = 1
    while width < count:
        for start in range(0, count, 2 * width):
            middle, end = min(start + width, count), min(start + 2 * width, count)
            i, j = start, middle
            for place in range(start, end):
                if j == end or (i < middle and keys[order[i]] <= keys[order[j]]):
                    spare[place] = order[i]
                    i += 1
                else:
                    spare[place] = order[j]
                    j += 1
        order, spare = spare, order
        width *= 2
    return order


@kernel
def _reorder(table: np.ndarray, first: int, rows: np.ndarray) -> None:
    """Put the given rows, counted from `first`, at `first` and on."""
    moved = np.empty((len(rows), COLUMNS))
    for place in range(len(rows)):
        copy_row(table, first + rows[place], moved, place)
    for place in range(len(rows)):
        copy_row(moved, place, table, first + place)


@kernel
def drop_dominated(table: np.ndarray, first: int, end: int) -> int:
    """Keep the labels that are outside the hull of those that cost no more. Returns the new end."""
    count = end - first
    if count < 2:
        return end
    order = _sorted_rows(table[first:end, COST].copy())
    hull, kept = np.empty(count, np.int64), np.empty(count, np.int64)
    size = survivors = 0
    for position in range(count):
        row = first + order[position]
        size = hull_insert(table, hull, size, row)[0]
        if position == count - 1 or table[first + order[position + 1], COST] > table[row, COST]:
            for vertex in range(size):
                if table[hull[vertex], COST] == table[row, COST]:
                    kept[survivors] = hull[vertex] - first
                    survivors += 1
    _reorder(table, first, kept[:survivors])
    return first + survivors


@kernel
def _sort_by_promise(table: np.ndarray, first: int, end: int, column: int, rate: float) -> tuple[float, float]:
    """Sort labels by their penalised loss in `column`. Returns the best Y among them, and its Z."""
    keys, best = np.empty(end - first), first
    for row in range(first, end):
        keys[row - first] = table[row, column] + rate * table[row, COST]
        if table[row, Z] < table[best, Z] or (table[row, Z] == table[best, Z] and table[row, Y] > table[best, Y]):
            best = row
    y, z = table[best, Y], table[best, Z]
    _reorder(table, first, _sorted_rows(keys))
    return y, z


@kernel
def sweep(
    steps: np.ndarray,
    links: np.ndarray,
    lower: np.ndarray,
    upper: np.ndarray,
    cost: np.ndarray,
    budget: float,
    rate: float,
    outside: np.ndarray,
    outside_spans: np.ndarray,
    threshold: float,
    max_rows: int,
) -> tuple[int, np.ndarray, int, int, int]:
    """Returns the outcome, the table, the range of the root's rows, and the number of pairs tried.

    A label survives if it fits the budget and its best completion has loss + rate·cost ≤ threshold.
    """
    table, spans = np.empty((3 * len(links) + 8, COLUMNS)), np.empty_like(outside_spans)
    end = work = polled = 0
    for link in range(len(links)):
        spans[link, 0] = end
        for built in range(int(lower[link]), int(upper[link]) + 1):
            label = link_label(links[link, 0], links[link, 1], links[link, 2] > 0, built > 0, 0.0)
            spent = cost[link] * built
            if completed(label, outside, outside_spans[link, 0], outside_spans[link, 1]) + rate * spent <= threshold:
                put(table, end, label, spent, built, built)
                end += 1
        spans[link, 1] = end
    for step in range(len(steps)):
        part, kind, left, right = len(links) + step, steps[step, 0], steps[step, 1], steps[step, 2]
        around_first, around_end = outside_spans[part, 0], outside_spans[part, 1]
        first, thin_at = end, end + _BATCH
        choices = spans[right, 1] - spans[right, 0]
        # With many partners, try them from the most promising on, and stop where even the best Y would not do.
        ordered = choices > 4 and spans[left, 1] - spans[left, 0] > 4
        column, ideal = WHOLE if kind == JOIN else SPLIT, (0.0, 0.0, 1.0, 0.0)
        if ordered:
            y, z = _sort_by_promise(table, spans[right, 0], spans[right, 1], column, rate)
            ideal = (0.0, 0.0, y, z)
        for i in range(spans[left, 0], spans[left, 1]):
            if end + choices > len(table):
                if end + choices > max_rows:
                    return OUT_OF_MEMORY, table, 0, 0, work
                table = with_room(table, end + choices)
            one, allowance = label_at(table, i), math.inf
            if ordered:
                at_best = completed(compose(kind, one, ideal), outside, around_first, around_end)
                allowance = threshold - at_best - rate * table[i, COST]
            for j in range(spans[right, 0], spans[right, 1]):
                if ordered and table[j, column] + rate * table[j, COST] > allowance:
                    break
                work += 1
                spent = table[i, COST] + table[j, COST]
                if spent <= budget:
                    label = compose(kind, one, label_at(table, j))
                    if completed(shifted(label, rate * spent), outside, around_first, around_end) <= threshold:
                        put(table, end, label, spent, i, j)
                        end += 1
            if end > thin_at:
                end = drop_dominated(table, first, end)
                thin_at = end + max(_BATCH, end - first)
            if work > polled + POLL_WORK // 8:
                polled = work
                if must_stop():
                    return STOPPED, table, 0, 0, work
        end = drop_dominated(table, first, end)
        spans[part, 0], spans[part, 1] = first, end
    return COMPLETE, table, spans[-1, 0], spans[-1, 1], work
