"""Tables of labels that grow inside a kernel, one label to a row."""

import numpy as np

from ..runtime.arrays import FloatTable
from ..runtime.jit import helper_kernel, inner_kernel


@inner_kernel
def copy_row(source: FloatTable, row: int, target: FloatTable, place: int) -> None:
    for column in range(source.shape[1]):
        target[place, column] = source[row, column]


@helper_kernel
def with_room(table: FloatTable, rows: int) -> FloatTable:
    if rows <= len(table):
        return table
    larger = np.empty((max(rows, len(table) * 3 // 2), table.shape[1]))
    for row in range(len(table)):
        copy_row(table, row, larger, row)
    return larger
