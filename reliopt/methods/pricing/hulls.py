"""One pass up the composition tree for each part's best labels, and one down for its best surroundings."""

import itertools
import math
from typing import NamedTuple

import numpy as np

from ...jit import kernel
from ...structure.sequence import Sequence
from ..task import Task
from .labels import (
    ABSENT,
    COLUMNS,
    WHOLE,
    completed,
    compose,
    copy_row,
    hull_insert,
    label_at,
    link_label,
    outside_of,
    put,
    trace_design,
    with_room,
)


class Tree(NamedTuple):
    """A composition sequence as arrays: steps (kind, left, right), and links (up, down, is a self-loop)."""

    steps: np.ndarray
    links: np.ndarray


def tree_of(task: Task, sequence: Sequence) -> Tree:
    links = np.zeros((task.size, 3))
    links[:, 0], links[:, 1] = task.up, task.down
    links[list(sequence.loops), 2] = 1
    flat = np.fromiter(itertools.chain.from_iterable(sequence.steps), np.int64, 3 * len(sequence.steps))
    return Tree(flat.reshape(-1, 3), links)


@kernel
def _keep_hull(table: np.ndarray, first: int, count: int, hull: np.ndarray) -> int:
    """Reduce the `count` rows from `first` on to their hull. Returns the row after it."""
    if count == 1:
        return first + (table[first, 0] < math.inf)
    size = 0
    for row in range(first, first + count):
        size = hull_insert(table, hull, size, row)
    place = first
    for row in range(first, first + count):
        for vertex in range(size):
            if hull[vertex] == row:
                copy_row(table, row, table, place)
                place += 1
    return place


@kernel
def inside_hulls(
    steps: np.ndarray, links: np.ndarray, lower: np.ndarray, upper: np.ndarray, penalty: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The hull of each part's penalised labels: a table, and each part's range of rows."""
    parts = 2 * len(links) - 1
    table, spans = np.empty((2 * parts + 8, COLUMNS)), np.empty((parts, 2), np.int64)
    hull = np.empty(64, np.int64)
    end = 0
    for link in range(len(links)):
        count = 0
        for built in range(int(lower[link]), int(upper[link]) + 1):
            label = link_label(links[link, 0], links[link, 1], links[link, 2] > 0, built > 0, penalty[link])
            put(table, end + count, label, 0.0, built, built)
            count += 1
        spans[link, 0] = end
        spans[link, 1] = end = _keep_hull(table, end, count, hull)
    for step in range(len(steps)):
        kind, left, right = steps[step, 0], steps[step, 1], steps[step, 2]
        pairs = (spans[left, 1] - spans[left, 0]) * (spans[right, 1] - spans[right, 0])
        if end + pairs > len(table) or pairs > len(hull):
            table, hull = with_room(table, end + pairs), np.empty(max(pairs, len(hull)), np.int64)
        row = end
        for i in range(spans[left, 0], spans[left, 1]):
            for j in range(spans[right, 0], spans[right, 1]):
                put(table, row, compose(kind, label_at(table, i), label_at(table, j)), 0.0, i, j)
                row += 1
        spans[len(links) + step, 0] = end
        spans[len(links) + step, 1] = end = _keep_hull(table, end, pairs, hull)
    return table, spans


@kernel
def outside_hulls(steps: np.ndarray, inside: np.ndarray, inside_spans: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each part, the hull of the penalised labels of everything else."""
    table, spans = np.empty((2 * len(inside_spans), COLUMNS)), np.empty_like(inside_spans)
    hull = np.empty(64, np.int64)
    put(table, 0, ABSENT, 0.0, 0, 0)
    spans[-1, 0], spans[-1, 1] = 0, 1
    end = 1
    for step in range(len(steps) - 1, -1, -1):
        part = len(steps) + 1 + step
        for side in (1, 2):
            child, sibling = steps[step, side], steps[step, 3 - side]
            pairs = (spans[part, 1] - spans[part, 0]) * (inside_spans[sibling, 1] - inside_spans[sibling, 0])
            if end + pairs > len(table) or pairs > len(hull):
                table, hull = with_room(table, end + pairs), np.empty(max(pairs, len(hull)), np.int64)
            row = end
            for i in range(spans[part, 0], spans[part, 1]):
                for j in range(inside_spans[sibling, 0], inside_spans[sibling, 1]):
                    put(table, row, outside_of(steps[step, 0], label_at(table, i), label_at(inside, j)), 0.0, i, j)
                    row += 1
            spans[child, 0] = end
            spans[child, 1] = end = _keep_hull(table, end, pairs, hull)
    return table, spans


@kernel
def loss_of_design(steps: np.ndarray, links: np.ndarray, design: np.ndarray) -> float:
    table = np.empty((2 * len(links) - 1, COLUMNS))
    for link in range(len(links)):
        put(table, link, link_label(links[link, 0], links[link, 1], links[link, 2] > 0, design[link], 0.0), 0.0, 0, 0)
    for step in range(len(steps)):
        label = compose(steps[step, 0], label_at(table, steps[step, 1]), label_at(table, steps[step, 2]))
        put(table, len(links) + step, label, 0.0, 0, 0)
    return table[-1, WHOLE]


@kernel
def price(
    steps: np.ndarray, links: np.ndarray, lower: np.ndarray, upper: np.ndarray, penalty: np.ndarray
) -> tuple[float, np.ndarray, float]:
    """The least penalised loss between the bounds, a design that has it, and that design's own loss."""
    table, spans = inside_hulls(steps, links, lower, upper, penalty)
    least, best = math.inf, -1
    for row in range(spans[-1, 0], spans[-1, 1]):
        if table[row, WHOLE] < least:
            least, best = table[row, WHOLE], row
    if best < 0:
        return math.inf, upper.copy(), math.inf
    design = trace_design(steps, table, best)
    return least, design, loss_of_design(steps, links, design)


@kernel
def probe(
    steps: np.ndarray, links: np.ndarray, lower: np.ndarray, upper: np.ndarray, penalty: np.ndarray
) -> np.ndarray:
    """For every link at once: the least penalised loss without it (column 0), and with it (column 1)."""
    inside, inside_spans = inside_hulls(steps, links, lower, upper, penalty)
    outside, spans = outside_hulls(steps, inside, inside_spans)
    least = np.full((len(links), 2), math.inf)
    for link in range(len(links)):
        for built in range(int(lower[link]), int(upper[link]) + 1):
            label = link_label(links[link, 0], links[link, 1], links[link, 2] > 0, built > 0, penalty[link])
            least[link, built] = completed(label, outside, spans[link, 0], spans[link, 1])
    return least
