"""From the links' options to the *front* of the whole: the labels that are left for it.

A part's weights are only known to a range, which is wide while the other parts may choose anything. So short fronts are
made first. They narrow the ranges, and that keeps the next ones short.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Floats, FloatTable, Ints, IntTable
from ...runtime.clock import Stopped, checkpoint
from ...runtime.jit import POLL_WORK, inner_kernel, kernel
from ...search.elements import Elements
from ...structure.loops import HANG, Loops
from ..dominance import COST, LEFT, RIGHT, TERMS, TOO_MANY, Dominance, drop_dominated
from .labels import ALL, ANY, BOTH, BROKEN, COLUMNS, THROUGH, WEIGHTS, compose, weigh_range

_OPEN = -1  # the start of a front that is not made yet
_SHORTEST, _LONGER = 16, 2  # labels in a front at first, and times more in each next pass
_EXACT_UP_TO = 32  # shorter fronts take no error: there are many, and they cost little
_PAIRS_PER_LABEL = 100  # a merge with more pairs than this times the longest front waits


class _Table(NamedTuple):
    """Part i has the `rows` from spans[i, 0] to spans[i, 1]. Its rows 2i and 2i + 1 of `ranges` bound its labels, and
    those of `weights` its weights. `open` are the steps that are left, in order.
    """

    steps: IntTable
    open: Ints
    rows: FloatTable
    spans: IntTable
    ranges: FloatTable
    weights: FloatTable


@inner_kernel
def _measure(table: _Table, part: int) -> None:
    for column in range(TERMS, COLUMNS):
        table.ranges[2 * part, column] = table.ranges[2 * part + 1, column] = table.rows[table.spans[part, 0], column]
        for row in range(table.spans[part, 0] + 1, table.spans[part, 1]):
            table.ranges[2 * part, column] = min(table.ranges[2 * part, column], table.rows[row, column])
            table.ranges[2 * part + 1, column] = max(table.ranges[2 * part + 1, column], table.rows[row, column])


@kernel
def _narrow(table: _Table, dominance: Dominance) -> None:
    """Bound the labels of the open steps, then the weights of their halves, and drop_dominated the halves that are
    made.
    """
    leaves, ranges, weights = len(table.spans) - len(table.steps), table.ranges, table.weights
    for step in table.open:
        kind, left, right = table.steps[step, 0], table.steps[step, 1], table.steps[step, 2]
        for half in (left, right):
            if table.spans[half, 0] != _OPEN:
                _measure(table, half)
        for side in range(2):
            compose(kind, ranges[2 * left + side], ranges[2 * right + side], ranges[2 * (leaves + step) + side])
    for step in table.open[::-1]:
        kind, whole = table.steps[step, 0], weights[2 * (leaves + step) : 2 * (leaves + step + 1)]
        for side in range(1, 3 if kind < HANG else 2):
            half, sibling = table.steps[step, side], table.steps[step, 3 - side]
            own, first, end = weights[2 * half : 2 * half + 2], table.spans[half, 0], table.spans[half, 1]
            weigh_range(kind, side == 1, whole, ranges[2 * sibling : 2 * sibling + 2], own)
            if end - first > 1:
                count = drop_dominated(table.rows[first:end], own[:, :ALL].copy(), dominance, end - first)[0]
                table.spans[half, 1] = end if count == TOO_MANY else first + count
                _measure(table, half)


@kernel
def _merge(table: _Table, dominance: Dominance, most: int, start: int, end: int) -> tuple[int, int, int]:
    """Make the fronts of the open steps from `start` on, after the row `end`, where `most` labels are enough.

    It breaks off now and then. Returns where to go on, the new end, and the rows that it needs for that.
    """
    leaves, rows, spans, work = len(table.spans) - len(table.steps), table.rows, table.spans, 0
    for place in range(start, len(table.open)):
        step = table.open[place]
        kind, left, right, part = table.steps[step, 0], table.steps[step, 1], table.steps[step, 2], leaves + step
        partners = spans[right, 1] - spans[right, 0] if kind < HANG else 1
        pairs = (spans[left, 1] - spans[left, 0]) * partners
        if spans[left, 0] == _OPEN or spans[right, 0] == _OPEN or pairs > _PAIRS_PER_LABEL * most:
            continue
        if end + pairs > len(rows) or work > POLL_WORK:
            return place, end, end + pairs
        for pair in range(pairs):
            one, other = spans[left, 0] + pair // partners, spans[right, 0] + pair % partners
            compose(kind, rows[one], rows[other], rows[end + pair])
            rows[end + pair, LEFT], rows[end + pair, RIGHT] = one, other
        count, more = 1, 0
        if pairs > 1:
            count, more = drop_dominated(
                rows[end : end + pairs], table.weights[2 * part : 2 * part + 2, :ALL].copy(), dominance, most
            )
        work += more
        if count != TOO_MANY:
            spans[part, 0], spans[part, 1], end = end, end + count, end + count
    return len(table.open), end, end


@kernel
def _trace(table: _Table, chosen: Ints) -> None:
    """`chosen` has a row for each outermost part. Fill in those of the others."""
    leaves = len(table.spans) - len(table.steps)
    for step in range(len(table.steps) - 1, -1, -1):
        chosen[table.steps[step, 2]] = int(table.rows[chosen[leaves + step], RIGHT])
        chosen[table.steps[step, 1]] = int(table.rows[chosen[leaves + step], LEFT])


def _leaves(elements: Elements, demands: Floats) -> tuple[FloatTable, IntTable]:
    nodes = len(demands)
    rows = np.zeros((nodes + len(elements.cost), COLUMNS))
    rows[:nodes, THROUGH], rows[:nodes, BOTH] = 1.0, demands
    options = rows[nodes:]
    options[:, THROUGH], options[:, BROKEN], options[:, COST] = elements.up, elements.down, elements.extra_cost
    options[:, LEFT] = np.arange(len(options))
    starts = np.concatenate([np.arange(nodes), nodes + elements.starts])
    return rows, np.column_stack([starts[:-1], starts[1:]])


class Fronts:
    def __init__(self, elements: Elements, loops: Loops, most_rows: int) -> None:
        self._elements, self._most_rows, self._top = elements, most_rows, loops.whole
        self._leaf_rows, spans = _leaves(elements, np.array(elements.network.measure.demands))
        self._steps = np.array(loops.steps, np.int64).reshape(-1, 3)
        self._spans = np.concatenate([spans, np.full((len(self._steps), 2), _OPEN)])
        self.work = 0

    def making(self, dominance: Dominance) -> Iterator[None]:
        """Yields now and then, until `whole` is there."""
        parts, leaves, end = len(self._spans), len(self._spans) - len(self._steps), len(self._leaf_rows)
        ranges, weights = np.zeros((2 * parts, COLUMNS)), np.zeros((2 * parts, WEIGHTS))
        weights[2 * self._top : 2 * self._top + 2, [ANY, ALL]] = 1.0
        steps = np.arange(len(self._steps))
        table, most = _Table(self._steps, steps, self._leaf_rows.copy(), self._spans.copy(), ranges, weights), _SHORTEST
        exact = dominance._replace(tolerance=0.0)
        while len(table.open):
            _narrow(table, exact)
            place = 0
            while place < len(table.open):
                checkpoint()
                place, end, needed = _merge(table, dominance if most > _EXACT_UP_TO else exact, most, place, end)
                table = table._replace(rows=self._with_room(table.rows, needed))
                yield
            table, most = table._replace(open=steps[table.spans[leaves:, 0] == _OPEN]), _LONGER * most
        self._table, self.work = table, end

    def _with_room(self, rows: FloatTable, needed: int) -> FloatTable:
        if needed > self._most_rows:
            raise Stopped("memory_limit")
        return rows if needed <= len(rows) else np.concatenate([rows, np.empty((needed - len(rows) // 2, COLUMNS))])

    @property
    def whole(self) -> FloatTable:
        first, end = self._table.spans[self._top]
        return self._table.rows[first:end]

    def design(self, label: int) -> np.ndarray:
        """Of this row of `whole`. An element that is in no part gets its cheapest option."""
        table, elements = self._table, self._elements
        chosen = self._spans[:, 0].copy()
        chosen[self._top] = table.spans[self._top, 0] + label
        _trace(table, chosen)
        nodes = elements.network.node_count
        return elements.design(table.rows[chosen[nodes : nodes + len(elements.ends)], LEFT].astype(np.int64))
