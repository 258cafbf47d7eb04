"""Every design of a tree whose priced worth reaches a threshold, less those that a cheaper one matches."""

import math
from typing import NamedTuple

from ...runtime.arrays import FloatTable
from ...runtime.jit import POLL_WORK, helper_kernel, inner_kernel, kernel, must_stop
from ..rows import copy_row, with_room
from .hulls import FED, REST
from .table import (
    COMPLETE,
    COST,
    PRICE,
    STOPPED,
    SUM,
    TOO_LARGE,
    VALUE,
    Forest,
    LabelTable,
    across,
    node_table,
    put,
    sort_by_cost,
)

_BATCH = 4096  # dominated designs are dropped whenever there are this many more than last survived


class FrontLimits(NamedTuple):
    """A design survives if it fits the budget, and is worth enough in its best surroundings.

    The table may have `most_rows`, and one part `most_designs`.
    """

    budget: float
    multiplier: float
    outside: LabelTable
    least_worth: float
    most_rows: int
    most_designs: int


@inner_kernel
def _survives(limits: FrontLimits, part: int, value: float, cost: float) -> bool:
    best, rows = -math.inf, limits.outside.rows
    for row in range(limits.outside.spans[part, 0], limits.outside.spans[part, 1]):
        best = max(best, rows[row, FED] * value + rows[row, REST])
    return cost <= limits.budget and best - limits.multiplier * cost >= limits.least_worth


@helper_kernel
def _drop_dominated(rows: FloatTable, first: int, end: int) -> int:
    sort_by_cost(rows, first, end)
    kept = first
    for row in range(first, end):
        if kept == first or rows[row, VALUE] > rows[kept - 1, VALUE]:
            kept -= int(kept > first and rows[row, COST] == rows[kept - 1, COST])
            copy_row(rows, row, rows, kept)
            kept += 1
    return kept


@kernel
def fronts(forest: Forest, limits: FrontLimits) -> LabelTable:
    (rows, spans), end, work, polled = node_table(forest), len(forest.values), 0, 0
    for step in range(len(forest.steps)):
        part, left, right, first = len(forest.values) + step, forest.steps[step, 1], forest.steps[step, 2], end
        is_sum, thin_at = forest.steps[step, 0] == SUM, end + _BATCH
        partners = (
            range(spans[right, 0], spans[right, 1]) if is_sum else range(forest.starts[right], forest.starts[right + 1])
        )
        for row in range(spans[left, 0], spans[left, 1]):
            if end + len(partners) > limits.most_rows:
                return LabelTable(TOO_LARGE, rows, spans, work)
            rows = with_room(rows, end + len(partners))
            for partner in partners:
                value = (
                    rows[row, VALUE] + rows[partner, VALUE]
                    if is_sum
                    else across(forest, left, partner, rows[row, VALUE])
                )
                cost = rows[row, COST] + (rows[partner, COST] if is_sum else forest.options[partner, PRICE])
                if _survives(limits, part, value, cost):
                    put(rows, end, value, cost, row, partner)
                    end += 1
            if end > thin_at:
                end = _drop_dominated(rows, first, end)
                thin_at = 2 * end - first + _BATCH
            work += len(partners)
            if work > polled + POLL_WORK // 8:
                polled = work
                if must_stop():
                    return LabelTable(STOPPED, rows, spans, work)
        end = _drop_dominated(rows, first, end)
        if end - first > limits.most_designs:
            return LabelTable(TOO_LARGE, rows, spans, work)
        spans[part, 0], spans[part, 1] = first, end
    return LabelTable(COMPLETE, rows, spans, work)
