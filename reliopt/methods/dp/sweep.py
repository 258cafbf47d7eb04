"""The label dynamic program: every design whose penalised loss is at most a threshold, less the dominated ones."""

import math
from typing import NamedTuple

import numpy as np

from ...engines.pricing.fronts import drop_dominated, reorder
from ...engines.pricing.hulls import Hulls
from ...engines.pricing.labels import (
    COLUMNS,
    COST,
    SPLIT,
    WHOLE,
    Label,
    Y,
    Z,
    completed,
    compose,
    label_at,
    put,
    shifted,
)
from ...engines.pricing.tree import NO_LINK, Designs, leaf_label, may_stay_empty
from ...engines.rows import with_room
from ...runtime.arrays import Floats
from ...runtime.jit import POLL_WORK, helper_kernel, inner_kernel, kernel, must_stop
from ...runtime.sorting import sorted_rows
from ...structure.reduction import JOIN

COMPLETE, STOPPED, OUT_OF_MEMORY = range(3)
_BATCH = 4096  # dominated labels are dropped once there are this many new ones, or twice as many as last survived
_FEW_LABELS = 4  # so few are not worth sorting


class LabelLimits(NamedTuple):
    """A label survives if it fits the budget, and its best completion has loss + multiplier·cost ≤ threshold."""

    cost: Floats
    budget: float
    multiplier: float
    outside: Hulls
    threshold: float


class _Pairing(NamedTuple):
    """One step's partners are the rows `first` to `end`.

    If `ordered`, the most promising come first, and the search stops where even the `ideal` label would not do.
    """

    part: int
    kind: int
    first: int
    end: int
    ordered: bool
    ideal: Label


@helper_kernel
def _sort_by_outlook(table: np.ndarray, first: int, end: int, column: int, multiplier: float) -> tuple[float, float]:
    """Sort labels by their penalised loss in `column`. Returns the best Y among them, and its Z."""
    keys, best = np.empty(end - first), first
    for row in range(first, end):
        keys[row - first] = table[row, column] + multiplier * table[row, COST]
        if table[row, Z] < table[best, Z] or (table[row, Z] == table[best, Z] and table[row, Y] > table[best, Y]):
            best = row
    y, z = table[best, Y], table[best, Z]
    reorder(table, first, sorted_rows(keys))
    return y, z


@helper_kernel
def _label_leaves(designs: Designs, limits: LabelLimits, table: np.ndarray, spans: np.ndarray) -> int:
    """Fill in the labels of the leaves. Returns the row after them."""
    tree, (outside, around), end = designs.tree, limits.outside, 0
    for leaf in range(len(tree.steps) + 1):
        spans[leaf, 0], first = end, tree.starts[leaf]
        for option in range(first - int(may_stay_empty(designs, leaf)), tree.starts[leaf + 1]):
            link = option if option >= first else NO_LINK
            label, spent = leaf_label(tree, leaf, link, 0.0), 0.0 if link == NO_LINK else limits.cost[link]
            outlook = completed(label, outside, around[leaf, 0], around[leaf, 1]) + limits.multiplier * spent
            if (link == NO_LINK or designs.upper[link]) and outlook <= limits.threshold:
                put(table, end, label, spent, link, link)
                end += 1
        spans[leaf, 1] = end
    return end


@inner_kernel
def _pair_up(limits: LabelLimits, pairing: _Pairing, table: np.ndarray, row: int, end: int) -> tuple[int, int]:
    """Compose one label with its partners, and append what survives. Returns the new end and the pairs tried."""
    (outside, around), multiplier, kind = limits.outside, limits.multiplier, pairing.kind
    first, last = around[pairing.part, 0], around[pairing.part, 1]
    one, allowance, column = label_at(table, row), math.inf, WHOLE if kind == JOIN else SPLIT
    if pairing.ordered:
        at_best = completed(compose(kind, one, pairing.ideal), outside, first, last)
        allowance = limits.threshold - at_best - multiplier * table[row, COST]
    for partner in range(pairing.first, pairing.end):
        if pairing.ordered and table[partner, column] + multiplier * table[partner, COST] > allowance:
            return end, partner - pairing.first
        spent = table[row, COST] + table[partner, COST]
        if spent <= limits.budget:
            label = compose(kind, one, label_at(table, partner))
            if completed(shifted(label, multiplier * spent), outside, first, last) <= limits.threshold:
                put(table, end, label, spent, row, partner)
                end += 1
    return end, pairing.end - pairing.first


@kernel
def sweep(designs: Designs, limits: LabelLimits, max_rows: int) -> tuple[int, np.ndarray, int, int, int]:
    """Returns the outcome, the table, the range of the root's rows, and the number of pairs tried."""
    steps, leaves = designs.tree.steps, len(designs.tree.steps) + 1
    table, spans = np.empty((2 * leaves + len(limits.cost) + 8, COLUMNS)), np.empty_like(limits.outside.spans)
    end = _label_leaves(designs, limits, table, spans)
    work = polled = 0
    for step in range(len(steps)):
        part, kind, left, right = leaves + step, steps[step, 0], steps[step, 1], steps[step, 2]
        first, prune_at = end, end + _BATCH
        choices = spans[right, 1] - spans[right, 0]
        ordered, y, z = min(choices, spans[left, 1] - spans[left, 0]) > _FEW_LABELS, 1.0, 0.0
        if ordered:
            y, z = _sort_by_outlook(
                table, spans[right, 0], spans[right, 1], WHOLE if kind == JOIN else SPLIT, limits.multiplier
            )
        pairing = _Pairing(part, kind, spans[right, 0], spans[right, 1], ordered, (0.0, 0.0, y, z))
        for row in range(spans[left, 0], spans[left, 1]):
            if end + choices > len(table):
                if end + choices > max_rows:
                    return OUT_OF_MEMORY, table, 0, 0, work
                table = with_room(table, end + choices)
            end, tried = _pair_up(limits, pairing, table, row, end)
            work += tried
            if end > prune_at:
                end = drop_dominated(table, first, end)
                prune_at = end + max(_BATCH, end - first)
            if work > polled + POLL_WORK // 8:
                polled = work
                if must_stop():
                    return STOPPED, table, 0, 0, work
        end = drop_dominated(table, first, end)
        spans[part, 0], spans[part, 1] = first, end
    return COMPLETE, table, spans[-1, 0], spans[-1, 1], work
