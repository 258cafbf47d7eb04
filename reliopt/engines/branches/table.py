"""A forest of parts, and tables with some designs of each part."""

from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Floats, FloatTable, Ints, IntTable
from ...runtime.jit import helper_kernel, inner_kernel, kernel
from ...runtime.sorting import sorted_rows
from ..rows import copy_row

SUM, BRIDGE = range(2)
VALUE, COST, LEFT, RIGHT = range(4)  # a design's row; the last two are its halves' rows, or a row and an option
COLUMNS = 4
ROW_BYTES = 8 * COLUMNS
UP, DOWN, PRICE = range(3)  # an option's row
COMPLETE, STOPPED, TOO_LARGE = range(3)


class Forest(NamedTuple):
    """The first parts are nodes. Step i makes the next: (SUM, part, part), or (BRIDGE, part, option set).

    Menu j has the `options` from starts[j] to starts[j + 1]. A design's value is what it serves less the part's
    `stake`. That is the part's whole demand where R is near 1, so that 1 − R keeps its digits, and else 0. `values`
    are those of the nodes. Each part's top is fed with a chance between `least_fed` and `most_fed`.
    """

    steps: IntTable
    starts: Ints
    options: FloatTable
    values: Floats
    stakes: Floats
    least_fed: Floats
    most_fed: Floats


class LabelTable(NamedTuple):
    """Part i has the `rows` from spans[i, 0] to spans[i, 1], by rising cost. `work` counts the pairs tried."""

    outcome: int
    rows: FloatTable
    spans: IntTable
    work: int


@inner_kernel
def put(rows: FloatTable, row: int, value: float, cost: float, left: int, right: int) -> None:
    rows[row, VALUE], rows[row, COST], rows[row, LEFT], rows[row, RIGHT] = value, cost, left, right


@inner_kernel
def across(forest: Forest, part: int, option: int, value: float) -> float:
    """The value of a part's design, seen from above its bridge."""
    return forest.options[option, UP] * value - forest.options[option, DOWN] * forest.stakes[part]


@helper_kernel
def sort_by_cost(rows: FloatTable, first: int, end: int) -> None:
    if end - first < 2:
        return
    before, order = rows[first:end].copy(), sorted_rows(rows[first:end, COST].copy())
    for place in range(end - first):
        copy_row(before, order[place], rows, first + place)


@helper_kernel
def node_table(forest: Forest) -> tuple[FloatTable, IntTable]:
    """With the one design of each node."""
    nodes, parts = len(forest.values), len(forest.stakes)
    rows, spans = np.empty((2 * parts + 16, COLUMNS)), np.zeros((parts, 2), np.int64)
    for node in range(nodes):
        put(rows, node, forest.values[node], 0.0, 0, 0)
        spans[node, 0], spans[node, 1] = node, node + 1
    return rows, spans


@kernel
def trace_options(forest: Forest, rows: FloatTable, part: int, row: int) -> Ints:
    """The option that this design of a part takes on each of its option sets."""
    nodes, options = len(forest.values), np.zeros(len(forest.starts) - 1, np.int64)
    chosen = np.zeros(len(forest.stakes), np.int64)
    chosen[part] = row + 1
    for step in range(part - nodes, -1, -1):
        if chosen[nodes + step]:
            left, right = int(rows[chosen[nodes + step] - 1, LEFT]), int(rows[chosen[nodes + step] - 1, RIGHT])
            chosen[forest.steps[step, 1]] = left + 1
            if forest.steps[step, 0] == SUM:
                chosen[forest.steps[step, 2]] = right + 1
            else:
                options[forest.steps[step, 2]] = right
    return options
