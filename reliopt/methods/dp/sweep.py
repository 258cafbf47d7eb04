"""The label dynamic program: every design whose penalised loss is at most a threshold, less the dominated ones."""

import math
from typing import NamedTuple

import numpy as np

from ...engines.pricing.hulls import Designs, Hulls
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
    copy_row,
    hull_insert,
    label_at,
    link_label,
    put,
    shifted,
    with_room,
)
from ...runtime.jit import POLL_WORK, inner_kernel, kernel, must_stop
from ...runtime.sorting import sorted_rows
from ...structure.reduction import JOIN

COMPLETE, STOPPED, OUT_OF_MEMORY = range(3)
_BATCH = 4096  # new labels are thinned whenever there are this many, or twice as many as last survived
_FEW_LABELS = 4  # so few are not worth sorting


class Sieve(NamedTuple):
    """A label survives if it fits the budget, and its best completion has loss + rate·cost ≤ threshold."""

    cost: np.ndarray
    budget: float
    rate: float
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
    _reorder(table, first, sorted_rows(keys))
    return y, z


@kernel
def _label_links(designs: Designs, sieve: Sieve, table: np.ndarray, spans: np.ndarray) -> int:
    """Fill in the labels of the single links. Returns the row after them."""
    links, (outside, around) = designs.links, sieve.outside
    end = 0
    for link in range(len(links)):
        spans[link, 0] = end
        for built in range(int(designs.lower[link]), int(designs.upper[link]) + 1):
            label = link_label(links[link, 0], links[link, 1], links[link, 2] > 0, built > 0, 0.0)
            spent = sieve.cost[link] * built
            if completed(label, outside, around[link, 0], around[link, 1]) + sieve.rate * spent <= sieve.threshold:
                put(table, end, label, spent, built, built)
                end += 1
        spans[link, 1] = end
    return end


@inner_kernel
def _pair_up(sieve: Sieve, pairing: _Pairing, table: np.ndarray, row: int, end: int) -> tuple[int, int]:
    """Compose one label with its partners, and append what survives. Returns the new end and the pairs tried."""
    (outside, around), rate, kind = sieve.outside, sieve.rate, pairing.kind
    first, last = around[pairing.part, 0], around[pairing.part, 1]
    one, allowance, column = label_at(table, row), math.inf, WHOLE if kind == JOIN else SPLIT
    if pairing.ordered:
        at_best = completed(compose(kind, one, pairing.ideal), outside, first, last)
        allowance = sieve.threshold - at_best - rate * table[row, COST]
    for partner in range(pairing.first, pairing.end):
        if pairing.ordered and table[partner, column] + rate * table[partner, COST] > allowance:
            return end, partner - pairing.first
        spent = table[row, COST] + table[partner, COST]
        if spent <= sieve.budget:
            label = compose(kind, one, label_at(table, partner))
            if completed(shifted(label, rate * spent), outside, first, last) <= sieve.threshold:
                put(table, end, label, spent, row, partner)
                end += 1
    return end, pairing.end - pairing.first


@kernel
def sweep(designs: Designs, sieve: Sieve, max_rows: int) -> tuple[int, np.ndarray, int, int, int]:
    """Returns the outcome, the table, the range of the root's rows, and the number of pairs tried."""
    steps, links = designs.steps, len(designs.links)
    table, spans = np.empty((3 * links + 8, COLUMNS)), np.empty_like(sieve.outside.spans)
    end = _label_links(designs, sieve, table, spans)
    work = polled = 0
    for step in range(len(steps)):
        part, kind, left, right = links + step, steps[step, 0], steps[step, 1], steps[step, 2]
        first, thin_at = end, end + _BATCH
        choices = spans[right, 1] - spans[right, 0]
        ordered, y, z = min(choices, spans[left, 1] - spans[left, 0]) > _FEW_LABELS, 1.0, 0.0
        if ordered:
            y, z = _sort_by_promise(
                table, spans[right, 0], spans[right, 1], WHOLE if kind == JOIN else SPLIT, sieve.rate
            )
        pairing = _Pairing(part, kind, spans[right, 0], spans[right, 1], ordered, (0.0, 0.0, y, z))
        for row in range(spans[left, 0], spans[left, 1]):
            if end + choices > len(table):
                if end + choices > max_rows:
                    return OUT_OF_MEMORY, table, 0, 0, work
                table = with_room(table, end + choices)
            end, tried = _pair_up(sieve, pairing, table, row, end)
            work += tried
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
