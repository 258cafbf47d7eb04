"""Dominance among a part's labels: it leaves those that can be in a best design."""

import numpy as np

from ...runtime.jit import helper_kernel
from ...runtime.sorting import sorted_rows
from ..rows import copy_row
from .labels import COLUMNS, COST, hull_insert


@helper_kernel
def reorder(table: np.ndarray, first: int, rows: np.ndarray) -> None:
    """Put the given rows, counted from `first`, at `first` and on."""
    moved = np.empty((len(rows), COLUMNS))
    for place in range(len(rows)):
        copy_row(table, first + rows[place], moved, place)
    for place in range(len(rows)):
        copy_row(moved, place, table, first + place)


@helper_kernel
def drop_dominated(table: np.ndarray, first: int, end: int) -> int:
    """Keep the labels that are outside the hull of those that cost no more. Returns the new end."""
    count = end - first
    if count < 2:
        return end
    order = sorted_rows(table[first:end, COST].copy())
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
    reorder(table, first, kept[:survivors])
    return first + survivors
