"""Reducing series-parallel parts of candidates to their *fronts*: the options that can be in a best design.

This is the paper's closing proposal. A part's options are those of its two halves in pairs, less any that lie under the
hull of those that cost no more; docs/explanation/methods.md shows why that loses nothing. In the triangle, the chain
a-b-c has the options "one link" at cost 1 and "both" at cost 2: with neither, b is cut off, and ab alone is as good as
bc alone.

A front that is too long either stays unmerged, or is *coarsened*: neighbouring options become one with the cost of the
cheapest and the reliability of the best. Bounds then still hold, but a design is not as good as its options say.
"""

import math

import numpy as np

from ...engines.pricing.fronts import drop_dominated
from ...engines.pricing.labels import COST, LEFT, RIGHT, SPLIT, WHOLE, compose, label_at, put
from ...engines.rows import with_room
from ...runtime.arrays import Bools, FloatTable, Ints, IntTable
from ...runtime.jit import POLL_WORK, inner_kernel, kernel, must_stop

UNMERGED = -1
_FINEST, _COARSER = 1e-9, 1.5  # how far apart, in the logarithm of the loss, merged options may be; and the next try
_BATCH = 4096  # dominated options are dropped whenever there are this many new ones


@inner_kernel
def _coarsen(table: np.ndarray, first: int, end: int, spread: float, for_good: bool) -> int:
    """The options come cheapest first, and so best last. Returns the row after those that remain."""
    kept, row = first, first
    while row < end:
        last = row
        while last + 1 < end and table[last + 1, WHOLE] * math.exp(spread) >= table[row, WHOLE]:
            last += 1
        if for_good:
            put(table, kept, label_at(table, last), table[row, COST], int(table[row, LEFT]), int(table[row, RIGHT]))
        kept, row = kept + 1, last + 1
    return kept


@kernel
def merge_fronts(
    steps: IntTable, table: FloatTable, spans: IntTable, budget: float, most: int, coarsens: bool
) -> tuple[np.ndarray, bool]:
    """Fill in the spans of the steps' parts, after those of the leaves. Returns the table, and whether it is exact."""
    leaves, is_exact, work = len(spans) - len(steps), True, 0
    end = spans[leaves - 1, 1]
    for step in range(len(steps)):
        kind, left, right, first = steps[step, 0], steps[step, 1], steps[step, 2], end
        if spans[left, 0] == UNMERGED or spans[right, 0] == UNMERGED:
            continue
        thin_at, has_terminals = end + _BATCH, False
        for i in range(spans[left, 0], spans[left, 1]):
            table = with_room(table, end + spans[right, 1] - spans[right, 0])
            for j in range(spans[right, 0], spans[right, 1]):
                label = compose(kind, label_at(table, i), label_at(table, j))
                if table[i, COST] + table[j, COST] <= budget and label[SPLIT] < math.inf:
                    put(table, end, label, table[i, COST] + table[j, COST], i, j)
                    end, has_terminals, work = end + 1, has_terminals or label[SPLIT] > 0, work + 1
            if end > thin_at:
                end = drop_dominated(table, first, end)
                thin_at = 2 * end - first + _BATCH
            if work > POLL_WORK // 16 and must_stop():
                return table, False
            work %= POLL_WORK // 16
        end, spread = drop_dominated(table, first, end), _FINEST
        if end - first > most and coarsens and not has_terminals:
            while _coarsen(table, first, end, spread, False) - first > most and spread < 500:
                spread *= _COARSER
            end, is_exact = _coarsen(table, first, end, spread, True), False
        if end - first > most and (has_terminals or not coarsens):
            end = first
        else:
            spans[leaves + step, 0], spans[leaves + step, 1] = first, end
    return table, is_exact


@kernel
def trace_links(steps: IntTable, table: FloatTable, chosen: Ints, design: Bools) -> None:
    """`chosen` has a row for each outermost part, and -1 for the others. Mark the links that those options build."""
    leaves = len(chosen) - len(steps)
    for step in range(len(steps) - 1, -1, -1):
        row = chosen[leaves + step]
        if row >= 0:
            chosen[steps[step, 1]], chosen[steps[step, 2]] = int(table[row, LEFT]), int(table[row, RIGHT])
    for leaf in range(leaves):
        if chosen[leaf] >= 0 and table[chosen[leaf], LEFT] >= 0:
            design[int(table[chosen[leaf], LEFT])] = True
