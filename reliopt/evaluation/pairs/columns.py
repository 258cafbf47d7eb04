"""Following the earlier ends of the pairs through the groups. Each such node has a *column*, a few of them at a time.

Row 0 of a table stands for the groups that have closed.
"""

from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Floats, FloatTable, Ints
from ...runtime.jit import helper_kernel, inner_kernel, kernel, must_stop, paced, vector_kernel
from ..states import FIRST_LIVE, as_index
from .groups import FAILS, POLLED_ENTRIES, WORKS, Groups

_CLOSED = 0


class Batch(NamedTuple):
    """The level at which each column's node arrives, rising. Pair i has `column[i]` and `weights[i]`.

    The pairs whose later end arrives at a level are those from starts[level] to starts[level + 1]; `last` is the last
    such level.
    """

    arrivals: Ints
    starts: Ints
    column: Ints
    weights: Floats
    last: int


class ColumnTable(NamedTuple):
    """Group g of a level has the row g + shifts[level]. Levels share rows, unless the table is to be kept."""

    rows: FloatTable
    shifts: Ints


@paced(0.25)
@inner_kernel
def _clear(rows: np.ndarray, start: int, end: int) -> None:
    for row in range(start, end):
        for column in range(rows.shape[1]):
            rows[row, column] = 0.0


@paced(0.25)
@inner_kernel
def _add(to: np.ndarray, factor: float, values: np.ndarray) -> None:
    for column in range(len(to)):
        to[column] += factor * values[column]


@kernel
def follow(groups: Groups, with_last: FloatTable, batch: Batch, table: ColumnTable) -> FloatTable:
    """Each pair's chances that it FAILS and WORKS. The table gets the mass in which a group holds a column's node."""
    offsets, first, rows = groups.diagram.offsets, groups.first, table.rows
    chances, sums, arrived = np.zeros((len(batch.column), 2)), np.zeros((2, rows.shape[1])), 0
    level = batch.arrivals[0]
    _clear(rows, _CLOSED, _CLOSED + 1)
    _clear(rows, first[offsets[level]] + table.shifts[level], first[offsets[level + 1]] + table.shifts[level])
    for level in range(batch.arrivals[0], batch.last + 1):
        start, end, shift = offsets[level], offsets[level + 1], table.shifts[level]
        if batch.starts[level] < batch.starts[level + 1]:
            _sum_up(rows[first[start] + shift : first[end] + shift], with_last[first[start] :], sums)
            for pair in range(batch.starts[level], batch.starts[level + 1]):
                chances[pair, FAILS] = sums[FAILS, batch.column[pair]] + rows[_CLOSED, batch.column[pair]]
                chances[pair, WORKS] = sums[WORKS, batch.column[pair]]
        if arrived < len(batch.arrivals) and batch.arrivals[arrived] == level:
            for row in range(start + FIRST_LIVE, end):
                if first[row] < first[row + 1]:
                    rows[first[row + 1] - 1 + shift, arrived] = groups.mass[row]
            arrived += 1
        if level == batch.last or ((first[end] - first[start]) * rows.shape[1] > POLLED_ENTRIES and must_stop()):
            break
        _step_forward(groups, level, table)
    return chances


@paced(0.25)
@inner_kernel
def _sum_up(rows: np.ndarray, with_last: np.ndarray, sums: np.ndarray) -> None:
    _clear(sums, 0, 2)
    fails, works = sums[FAILS], sums[WORKS]
    for group in range(len(rows)):
        if_fails, if_works, held = with_last[group, FAILS], with_last[group, WORKS], rows[group]
        for column in range(len(held)):
            fails[column] += if_fails * held[column]
            works[column] += if_works * held[column]


@paced(0.25)
@inner_kernel
def _step_forward(groups: Groups, level: int, table: ColumnTable) -> None:
    (successors, offsets, gains), first, rows = groups.diagram, groups.first, table.rows
    end, shift, next_shift = offsets[level + 1], table.shifts[level], table.shifts[level + 1]
    _clear(rows, first[end] + next_shift, first[offsets[level + 2]] + next_shift)
    for row in range(offsets[level] + FIRST_LIVE, end):
        for is_up in range(2):
            child = end + successors[is_up, row]
            chance = gains[child] * (groups.up[level] if is_up else groups.down[level])
            for group in range(first[row], first[row + 1] if chance > 0 else 0):
                heir, held = groups.heirs[group, is_up], rows[as_index(group + shift)]
                to = rows[as_index(first[child] + heir + next_shift if heir >= 0 else _CLOSED)]
                for column in range(len(held)):
                    to[column] += chance * held[column]


class Outlook(NamedTuple):
    """What the pairs that are still to come add to the sum on one side, from a level on.

    `by_group` has that for a column whose node is in the group, and `by_state` for the nodes that have not arrived.
    """

    by_group: np.ndarray
    by_state: np.ndarray


class Effects(NamedTuple):
    """`gradients` are by level, of the weighted sum of the chances on one `side`.

    `with_last` gets the traffic between each group and its state's last, for `couple_weights`.
    """

    side: int
    gradients: Floats
    with_last: Floats


@helper_kernel
def _outlook(groups: Groups, columns: int) -> Outlook:
    offsets, most_groups, most_states = groups.diagram.offsets, 0, FIRST_LIVE + 1
    for level in range(len(groups.up)):
        most_groups = max(most_groups, groups.first[offsets[level + 1]] - groups.first[offsets[level]])
        most_states = max(most_states, offsets[level + 1] - offsets[level])
    return Outlook(np.zeros((most_groups + 1, columns)), np.zeros(most_states))


@kernel
def trace_back(groups: Groups, with_last: FloatTable, batch: Batch, table: ColumnTable, effects: Effects) -> None:
    """`follow` in reverse, over the table that it has left."""
    offsets, first, columns = groups.diagram.offsets, groups.first, table.rows.shape[1]
    now, later = _outlook(groups, columns), _outlook(groups, columns)
    weights, waiting = np.zeros((1, columns)), len(batch.arrivals) - 1
    for level in range(batch.last, -1, -1):
        start, end = offsets[level], offsets[level + 1]
        if level < batch.last:
            effects.gradients[level] += _step_back(groups, level, table, level >= batch.arrivals[0], later, now)
        if batch.starts[level] < batch.starts[level + 1]:
            _clear(weights, 0, 1)
            for pair in range(batch.starts[level], batch.starts[level + 1]):
                weights[0, batch.column[pair]] = batch.weights[pair]
            for group in range(first[start], first[end]):
                _add(now.by_group[group - first[start] + 1], with_last[group, effects.side], weights[0])
                effects.with_last[group] += _dot(weights[0], table.rows[group + table.shifts[level]])
            for outlook in (now, later):
                _add(outlook.by_group[_CLOSED], 1.0 if effects.side == FAILS else 0.0, weights[0])
        if waiting >= 0 and batch.arrivals[waiting] == level:
            for row in range(start + FIRST_LIVE, end):
                if first[row] < first[row + 1]:
                    now.by_state[row - start] += now.by_group[first[row + 1] - first[start], waiting]
            waiting -= 1
        now, later = later, now
        if (first[end] - first[start]) * columns > POLLED_ENTRIES and must_stop():
            break


@vector_kernel
def _dot(one: np.ndarray, other: np.ndarray) -> float:
    total = 0.0
    for column in range(len(one)):
        total += one[column] * other[column]
    return total


@vector_kernel
def _step_back(
    groups: Groups, level: int, table: ColumnTable, has_columns: bool, later: Outlook, now: Outlook
) -> float:
    """Returns how much higher the sum is with the level's link up than down."""
    (successors, offsets, gains), first = groups.diagram, groups.first
    start, end, up, down, rise = offsets[level], offsets[level + 1], groups.up[level], groups.down[level], 0.0
    for row in range(start + FIRST_LIVE, end):
        low, high = end + successors[0, row], end + successors[1, row]
        if_down, if_up = gains[low] * later.by_state[low - end], gains[high] * later.by_state[high - end]
        now.by_state[row - start], rise = down * if_down + up * if_up, rise + groups.mass[row] * (if_up - if_down)
        for group in range(first[row], first[row + 1] if has_columns else 0):
            one, other = groups.heirs[group, 0], groups.heirs[group, 1]
            at_low = later.by_group[first[low] - first[end] + one + 1 if gains[low] > 0 and one >= 0 else _CLOSED]
            at_high = later.by_group[
                first[high] - first[end] + other + 1 if gains[high] > 0 and other >= 0 else _CLOSED
            ]
            own, held = now.by_group[group - first[start] + 1], table.rows[group + table.shifts[level]]
            low_gain, high_gain = gains[low], gains[high]
            for column in range(len(own)):
                if_down, if_up = low_gain * at_low[column], high_gain * at_high[column]
                own[column], rise = down * if_down + up * if_up, rise + held[column] * (if_up - if_down)
    return rise
