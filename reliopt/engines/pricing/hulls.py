"""One pass up the composition tree for each part's best labels, and one down for its best surroundings."""

import math
from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Bools, Floats, FloatTable, IntTable
from ...runtime.jit import POLL_WORK, inner_kernel, kernel, must_stop
from ..rows import copy_row
from .labels import (
    ABSENT,
    COLUMNS,
    WHOLE,
    completed,
    compose,
    hull_insert,
    label_at,
    outside_of,
    put,
)
from .tree import NO_LINK, Designs, Tree, leaf_label, may_stay_empty, trace_design

_FILLED, _TOO_SMALL, _STOPPED = range(3)
_INSIDE_ROWS, _OUTSIDE_ROWS, _SPARE_ROWS = 3, 4, 64  # a first table, per part; hulls are rarely larger on average
_REGROWTH = 4  # a pass that runs out of rows starts again, so the table grows fast


class Hulls(NamedTuple):
    """A table of labels, and each part's range of rows in it. There are no ranges if the run had to stop."""

    table: FloatTable
    spans: IntTable


@inner_kernel
def _compact(table: np.ndarray, first: int, end: int, hull: np.ndarray, size: int) -> int:
    """Move the hull's rows to `first` and on, by way of the free rows from `end` on. Returns the row after them."""
    for vertex in range(size):
        copy_row(table, hull[vertex], table, end + vertex)
    for vertex in range(size):
        copy_row(table, end + vertex, table, first + vertex)
        hull[vertex] = first + vertex
    return first + size


@kernel
def inside_hulls(designs: Designs, penalty: Floats) -> Hulls:
    """The hull of each part's penalised labels."""
    parts = 2 * len(designs.tree.steps) + 1
    spans, rows = np.empty((parts, 2), np.int64), _INSIDE_ROWS * parts + len(penalty) + _SPARE_ROWS
    while True:
        table = np.empty((rows, COLUMNS))
        outcome = _fill_inside(designs, penalty, table, spans, np.empty(rows, np.int64))
        if outcome != _TOO_SMALL:
            return Hulls(table, spans[: len(spans) * (outcome == _FILLED)])
        rows *= _REGROWTH


@inner_kernel
def _fill_inside(
    designs: Designs,
    penalty: np.ndarray,
    table: np.ndarray,
    spans: np.ndarray,
    hull: np.ndarray,
) -> int:
    tree, work = designs.tree, 0
    steps, leaves, end = tree.steps, len(tree.steps) + 1, 0
    for leaf in range(leaves):
        spans[leaf, 0], worth_leaving = end, may_stay_empty(designs, leaf)
        for link in range(tree.starts[leaf], tree.starts[leaf + 1]):
            if designs.upper[link]:
                put(table, end, leaf_label(tree, leaf, link, penalty[link]), 0.0, link, link)
                end, worth_leaving = end + 1, worth_leaving and penalty[link] > 0
        if worth_leaving:
            put(table, end, leaf_label(tree, leaf, NO_LINK, 0.0), 0.0, NO_LINK, NO_LINK)
            end += 1
        spans[leaf, 1] = end
    for step in range(len(steps)):
        kind, left, right = steps[step, 0], steps[step, 1], steps[step, 2]
        first, size, choices = end, 0, spans[right, 1] - spans[right, 0]
        for i in range(spans[left, 0], spans[left, 1]):
            if end + size + 2 * choices > len(table):
                return _TOO_SMALL
            for j in range(spans[right, 0], spans[right, 1]):
                put(table, end, compose(kind, label_at(table, i), label_at(table, j)), 0.0, i, j)
                size, kept = hull_insert(table, hull, size, end)
                end += kept
            if end > first + size:
                end = _compact(table, first, end, hull, size)
            work += choices + size
            if work > POLL_WORK // 4:
                work = 0
                if must_stop():
                    return _STOPPED
        spans[leaves + step, 0], spans[leaves + step, 1] = first, end
    return _FILLED


@kernel
def outside_hulls(steps: IntTable, inside: Hulls, threshold: float) -> Hulls:
    """For each part, the hull of the penalised labels of everything else, where they can stay within `threshold`."""
    spans, rows = np.empty_like(inside.spans), _OUTSIDE_ROWS * len(inside.spans) + _SPARE_ROWS
    while True:
        table = np.empty((rows, COLUMNS))
        outcome = _fill_outside(steps, inside, threshold, table, spans, np.empty(rows, np.int64))
        if outcome != _TOO_SMALL:
            return Hulls(table, spans[: len(spans) * (outcome == _FILLED)])
        rows *= _REGROWTH


@inner_kernel
def _fill_outside(
    steps: np.ndarray,
    insides: Hulls,
    threshold: float,
    table: np.ndarray,
    spans: np.ndarray,
    hull: np.ndarray,
) -> int:
    inside, inside_spans = insides
    put(table, 0, ABSENT, 0.0, 0, 0)
    spans[-1, 0], spans[-1, 1] = 0, 1
    end, work = 1, 0
    for step in range(len(steps) - 1, -1, -1):
        part = len(steps) + 1 + step
        for side in range(1, 3):
            child, sibling = steps[step, side], steps[step, 3 - side]
            first, size, choices = end, 0, inside_spans[sibling, 1] - inside_spans[sibling, 0]
            for i in range(spans[part, 0], spans[part, 1]):
                if end + size + 2 * choices > len(table):
                    return _TOO_SMALL
                for j in range(inside_spans[sibling, 0], inside_spans[sibling, 1]):
                    put(table, end, outside_of(steps[step, 0], label_at(table, i), label_at(inside, j)), 0.0, i, j)
                    size, kept = hull_insert(table, hull, size, end)
                    end += kept
                if end > first + size:
                    end = _compact(table, first, end, hull, size)
                work += choices + size
                if work > POLL_WORK // 4:
                    work = 0
                    if must_stop():
                        return _STOPPED
            end = first
            for row in range(first, first + size):
                if completed(label_at(table, row), inside, inside_spans[child, 0], inside_spans[child, 1]) <= threshold:
                    copy_row(table, row, table, end)
                    end += 1
            spans[child, 0], spans[child, 1] = first, end
    return _FILLED


@kernel
def loss_of_design(tree: Tree, design: Bools) -> float:
    steps, leaves = tree.steps, len(tree.steps) + 1
    table = np.empty((2 * leaves - 1, COLUMNS))
    for leaf in range(leaves):
        built = NO_LINK
        for link in range(tree.starts[leaf], tree.starts[leaf + 1]):
            built = link if design[link] else built
        put(table, leaf, leaf_label(tree, leaf, built, 0.0), 0.0, 0, 0)
    for step in range(len(steps)):
        label = compose(steps[step, 0], label_at(table, steps[step, 1]), label_at(table, steps[step, 2]))
        put(table, leaves + step, label, 0.0, 0, 0)
    return table[-1, WHOLE]


@kernel
def price(designs: Designs, penalty: Floats) -> tuple[float, np.ndarray, float]:
    """The least penalised loss within the bounds, a design that has it, and that design's own loss. NaN if stopped."""
    tree, _, upper = designs
    table, spans = inside_hulls(designs, penalty)
    if len(spans) == 0:
        return math.nan, upper.copy(), math.nan
    least, best = math.inf, -1
    for row in range(spans[-1, 0], spans[-1, 1]):
        if table[row, WHOLE] < least:
            least, best = table[row, WHOLE], row
    if best < 0:
        return math.inf, upper.copy(), math.inf
    design = trace_design(tree, table, best)
    return least, design, loss_of_design(tree, design)


@kernel
def probe(designs: Designs, penalty: Floats) -> np.ndarray:
    """Where each leaf is one link: the least penalised loss without it (column 0), and with it (column 1)."""
    tree, lower, upper = designs
    inside = inside_hulls(designs, penalty)
    outside, spans = outside_hulls(tree.steps, inside, math.inf) if len(inside.spans) else inside
    if len(spans) == 0:
        return np.full((len(lower), 2), -math.inf)
    least = np.full((len(lower), 2), math.inf)
    for link in range(len(lower)):
        for built in range(int(lower[link]), int(upper[link]) + 1):
            label = leaf_label(tree, link, link if built else NO_LINK, penalty[link] * built)
            least[link, built] = completed(label, outside, spans[link, 0], spans[link, 1])
    return least
