"""An LP in a dense tableau, which holds only the columns that have been worth it so far.

A library's simplex takes longer to be called than this one takes to solve, and a branch-and-cut calls it a hundred
thousand times. docs/reference/benchmarks.md has the measurement.
"""

import math
from typing import NamedTuple

import numpy as np

from ..runtime.arrays import Bytes, Floats, Ints
from ..runtime.clock import Stopped, checkpoint
from ..runtime.jit import POLL_WORK, helper_kernel, inner_kernel, kernel, must_stop
from ..runtime.sorting import sorted_rows
from ..runtime.work import charge, meter
from .sparse import Rows, proven_bound
from .tableau import (
    COST,
    CUT_OFF,
    HEIGHT,
    LOWER,
    OPTIMAL,
    UNFINISHED,
    UPPER,
    VALUE,
    WIDTH,
    Tableau,
    add_multiple,
    copy_tableau,
    dual_simplex,
    exchange,
    move,
    new_tableau,
)

OUTSIDE, AT_LOWER, AT_UPPER, BASIC = range(4)  # a column's status
_ABSENT = -1  # in `place`; a basic variable has its row there, and a nonbasic one -2 less its column
PERTURBATION = 2e-8  # added to the costs, unevenly, or the simplex would stall on ties
_WORTH_ADDING = 1e-7
_CACHED_ENTRIES = 4_000_000  # a larger tableau takes twice as long for each step
_POLLED_ROWS = 1024  # so many can take a tenth of a second in a wide tableau
_ENTRY_BYTES, _NEW_ENTRY_MICROSECONDS = 16, 0.01  # with its copy; and for the first touch of its memory
_ADDED_AT_ONCE = 30
_PIVOT_WORK = 20_000_000  # entries updated between two looks at the clock
_PIVOTS_PER_VARIABLE = 10  # a solve that takes more is cycling
_LEAST_BASIS_PIVOT = 1e-9
_FAR = 1e3  # beyond any slack of a scaled row
_NEEDS_ROOM = 3


class Program(NamedTuple):
    """min costs·x over the rows and the box. The designs that count lie under `proven_upper`, which may be tighter.

    Every row must be able to hold through a column with no upper bound, such as a costly slack.
    Of equally good points, it takes one that is low in `tie_breaks`, which should be uneven, positive and near 1.
    """

    costs: Floats
    lower: Floats
    upper: Floats
    proven_upper: Floats
    tie_breaks: Floats


class Basis(NamedTuple):
    """The status of each column, and whether each row is tight."""

    columns: Bytes
    tight: Bytes


class Solution(NamedTuple):
    """`bound` and `reduced` are proven. `point` is optimal, unless the bound has reached the cutoff."""

    bound: float
    reduced: np.ndarray
    point: np.ndarray
    basis: Basis


@helper_kernel
def _places(tableau: Tableau, variables: int) -> np.ndarray:
    place = np.zeros(variables, np.int64)
    for variable in range(variables):
        place[variable] = _ABSENT
    for row in range(tableau.size[HEIGHT]):
        place[tableau.basic_ids[row]] = row
    for column in range(tableau.size[WIDTH]):
        place[tableau.nonbasic_ids[column]] = -2 - column
    return place


@inner_kernel
def _add_row(tableau: Tableau, program: Program, rows: Rows, row: int, place: np.ndarray) -> None:
    new, width, value = tableau.size[HEIGHT], tableau.size[WIDTH], -rows.rhs[row]
    entries = tableau.entries[new]
    for j in range(width):
        entries[j] = 0.0
    for entry in range(rows.starts[row], rows.starts[row + 1]):
        at, factor = place[rows.columns[entry]], rows.values[entry]
        if at >= 0:
            add_multiple(entries, tableau.entries[at], factor, width)
            value += factor * tableau.basic[VALUE, at]
        elif at == _ABSENT:
            value += factor * program.lower[rows.columns[entry]]
        else:
            entries[-2 - at] += factor
            value += factor * tableau.nonbasic[VALUE, -2 - at]
    tableau.basic[VALUE, new], tableau.basic[LOWER, new], tableau.basic[UPPER, new] = value, 0.0, np.inf
    tableau.basic_ids[new] = len(program.costs) + row
    place[len(program.costs) + row] = new
    tableau.size[HEIGHT] = new + 1


@inner_kernel
def _add_columns(tableau: Tableau, program: Program, rows: Rows, columns: np.ndarray, place: np.ndarray) -> None:
    """At their lower bounds."""
    first, height, entries, nonbasic = tableau.size[WIDTH], tableau.size[HEIGHT], tableau.entries, tableau.nonbasic
    tableau.size[WIDTH] = first + len(columns)
    for j in range(first, first + len(columns)):
        column = columns[j - first]
        nonbasic[VALUE, j] = nonbasic[LOWER, j] = program.lower[column]
        nonbasic[UPPER, j] = program.upper[column]
        nonbasic[COST, j] = program.costs[column] + PERTURBATION * program.tie_breaks[column]
        tableau.nonbasic_ids[j], place[column] = column, -2 - j
        for row in range(height):
            entries[row, j] = 0.0
    for row in range(len(rows.rhs) if height and len(columns) else 0):
        slack = place[len(program.costs) + row]
        for entry in range(rows.starts[row], rows.starts[row + 1] if slack != _ABSENT else 0):
            j, factor = -2 - place[rows.columns[entry]], rows.values[entry]
            if j >= first and slack >= 0:
                entries[slack, j] += factor
            elif j >= first:
                nonbasic[COST, j] -= factor * nonbasic[COST, -2 - slack]
                for other in range(height):
                    entries[other, j] -= factor * entries[other, -2 - slack]


@inner_kernel
def _restore_duals(tableau: Tableau) -> None:
    """Put each nonbasic variable at the bound that its reduced cost asks for. One that has none gets a far one."""
    nonbasic = tableau.nonbasic
    for j in range(tableau.size[WIDTH]):
        wants_up = nonbasic[COST, j] < 0
        if abs(nonbasic[COST, j]) < _WORTH_ADDING:
            wants_up = nonbasic[VALUE, j] > (nonbasic[LOWER, j] + nonbasic[UPPER, j]) / 2
            nonbasic[COST, j] = abs(nonbasic[COST, j]) * (-1 if wants_up else 1)
        elif wants_up:
            nonbasic[UPPER, j] = min(nonbasic[UPPER, j], _FAR)
        step = nonbasic[UPPER if wants_up else LOWER, j] - nonbasic[VALUE, j]
        if step != 0:
            move(tableau, j, step)


@kernel
def _load(tableau: Tableau, program: Program, rows: Rows, basis: Basis) -> None:
    """The tight rows alone, with the basic columns pivoted in."""
    tableau.size[HEIGHT] = tableau.size[WIDTH] = 0
    place = _places(tableau, len(program.costs) + len(rows.rhs))
    columns = np.zeros(len(program.costs), np.int64)
    count = 0
    tableau.objective[0] = 0.0
    for column in range(len(columns) - 1, -1, -1):  # the last columns are in few rows, and fill in least
        is_free = program.lower[column] < program.upper[column]
        tableau.objective[0] += program.costs[column] * program.lower[column]
        if basis.columns[column] == BASIC or (is_free and basis.columns[column] != OUTSIDE):
            columns[count], count = column, count + 1
    _add_columns(tableau, program, rows, columns[:count], place)
    for row in range(len(basis.tight)):
        if basis.tight[row]:
            _add_row(tableau, program, rows, row, place)
        if row % _POLLED_ROWS == _POLLED_ROWS - 1 and must_stop():
            return
    for j in range(count):
        if basis.columns[columns[j]] == AT_UPPER:
            move(tableau, j, program.upper[columns[j]] - program.lower[columns[j]])
    for j in range(count):
        best, largest = -1, _LEAST_BASIS_PIVOT
        for row in range(tableau.size[HEIGHT] if basis.columns[columns[j]] == BASIC else 0):
            if tableau.basic_ids[row] >= len(program.costs) and abs(tableau.entries[row, j]) > largest:
                best, largest = row, abs(tableau.entries[row, j])
        if best >= 0:
            exchange(tableau, best, j)
        if j % _POLLED_ROWS == _POLLED_ROWS - 1 and must_stop():
            return


@kernel
def _solution(tableau: Tableau, program: Program, rows: Rows) -> Solution:
    count = len(program.costs)
    point, duals = program.lower.copy(), np.zeros(len(rows.rhs))
    basis = Basis(np.zeros(count, np.uint8), np.zeros(len(rows.rhs), np.uint8))
    for row in range(tableau.size[HEIGHT]):
        if tableau.basic_ids[row] < count:
            point[tableau.basic_ids[row]], basis.columns[tableau.basic_ids[row]] = tableau.basic[VALUE, row], BASIC
    for j in range(tableau.size[WIDTH]):
        variable, value = tableau.nonbasic_ids[j], tableau.nonbasic[VALUE, j]
        if variable < count:
            point[variable] = value
            basis.columns[variable] = AT_UPPER if value > program.lower[variable] + 0.5 else AT_LOWER
        else:
            duals[variable - count], basis.tight[variable - count] = tableau.nonbasic[COST, j], 1
    bound, reduced = proven_bound(rows, duals, program.costs, program.lower, program.proven_upper)
    return Solution(bound, reduced, point, basis)


@helper_kernel
def _wanted(program: Program, rows: Rows, place: np.ndarray, reduced: np.ndarray, all_rows: bool) -> np.ndarray:
    """The columns outside that have no upper bound and help a row; and the best of those that would lower the
    objective.
    """
    columns, keys, count = np.zeros(len(reduced), np.int64), np.zeros(len(reduced)), 0
    needed, forced = np.zeros(len(reduced), np.uint8), 0
    for row in range(len(rows.rhs)):
        for entry in range(
            rows.starts[row], rows.starts[row + 1] if all_rows or place[len(reduced) + row] == _ABSENT else 0
        ):
            if rows.values[entry] > 0 and program.upper[rows.columns[entry]] == np.inf:
                needed[rows.columns[entry]] = 1
    for column in range(len(reduced)):
        is_free = place[column] == _ABSENT and program.lower[column] < program.upper[column]
        if is_free and (needed[column] or reduced[column] < -_WORTH_ADDING):
            columns[count], keys[count] = column, -np.inf if needed[column] else reduced[column]
            count, forced = count + 1, forced + int(needed[column])
    order = sorted_rows(keys[:count])[: forced + _ADDED_AT_ONCE]
    for position in range(len(order)):
        order[position] = columns[order[position]]
    return order


@kernel
def _solve(tableau: Tableau, program: Program, rows: Rows, cutoff: float) -> tuple[int, Solution]:
    """Take in the new rows, and then pivot and price in turn."""
    variables = len(program.costs) + len(rows.rhs)
    reduced = np.zeros(len(program.costs))
    solution = _solution(tableau, program, rows)
    place, outcome, pivots, limit = _places(tableau, variables), UNFINISHED, 0, cutoff
    while True:
        columns = _wanted(program, rows, place, reduced, pivots == 0)
        if tableau.size[WIDTH] + len(columns) > tableau.entries.shape[1]:
            return _NEEDS_ROOM, solution
        if outcome == OPTIMAL and not len(columns):
            return outcome, solution
        if outcome == CUT_OFF and not len(columns):
            limit += limit - solution.bound + _WORTH_ADDING  # the tableau's objective was a little too high
        _add_columns(tableau, program, rows, columns, place)
        _restore_duals(tableau)
        for row in range(len(rows.rhs)):
            if place[len(reduced) + row] == _ABSENT:
                _add_row(tableau, program, rows, row, place)
            if row % _POLLED_ROWS == _POLLED_ROWS - 1 and must_stop():
                return UNFINISHED, solution
        size = tableau.size[HEIGHT] + tableau.size[WIDTH]
        burst = min(size, 1 + _PIVOT_WORK // (1 + tableau.size[HEIGHT] * tableau.size[WIDTH]))
        outcome = dual_simplex(tableau, limit, burst + 1)
        solution = _solution(tableau, program, rows)
        place = _places(tableau, variables)
        pivots = pivots + (burst if outcome == UNFINISHED else 1)
        if solution.bound >= cutoff:
            return CUT_OFF, solution
        if (
            tableau.objective[0] == np.inf
            or pivots > _PIVOTS_PER_VARIABLE * size
            or ((outcome == UNFINISHED or size > _POLLED_ROWS) and must_stop())
        ):
            return UNFINISHED, solution
        for column in range(len(reduced)):
            nudged = solution.reduced[column] + PERTURBATION * program.tie_breaks[column]
            reduced[column] = 0.0 if outcome == UNFINISHED else nudged


@kernel
def _probe(
    tableau: Tableau, copy: Tableau, variables: int, columns: Ints, cutoff: float, most_pivots: int, reach: float
) -> np.ndarray:
    place, gains = _places(tableau, variables), np.zeros((len(columns), 2))
    near, count, room = np.zeros(tableau.size[WIDTH], np.int64), 0, cutoff - tableau.objective[0]
    for j in range(len(near)):
        is_cheap = abs(tableau.nonbasic[COST, j]) < reach * room or tableau.nonbasic[UPPER, j] == np.inf
        if is_cheap and tableau.nonbasic[LOWER, j] < tableau.nonbasic[UPPER, j]:
            near[count], count = j, count + 1
    for position in range(len(columns)):
        if tableau.size[HEIGHT] * count * most_pivots > POLL_WORK and must_stop():
            break
        row = place[columns[position]]
        for value in range(2 if row >= 0 else 0):
            copy_tableau(tableau, copy, near[:count])
            copy.basic[LOWER, row] = copy.basic[UPPER, row] = value
            dual_simplex(copy, cutoff, most_pivots)
            gains[position, value] = min(copy.objective[0] - tableau.objective[0], room)
    return gains


class DenseLp:
    def __init__(self, memory: float = math.inf) -> None:
        self._memory = memory
        self._tableau, self._copy = new_tableau(1, 1), new_tableau(1, 1)

    def start(self, program: Program, rows: Rows, basis: Basis) -> None:
        self._program = program
        self._make_room(len(rows.rhs), int(np.count_nonzero(basis.columns)))
        _load(self._tableau, program, rows, basis)
        checkpoint()

    def _make_room(self, height: int, width: int) -> None:
        room = self._tableau.entries.shape
        if height <= room[0] and width <= room[1]:
            return
        shape = max(room[0], 2 * height), max(room[1], (width + width // 4) // 8 * 8 + 8)
        if _ENTRY_BYTES * height * shape[1] > self._memory:  # spare rows are never touched, and so take none
            raise Stopped("memory_limit")
        charge(_NEW_ENTRY_MICROSECONDS * height * shape[1])
        self._tableau, self._copy = new_tableau(*shape), new_tableau(*shape)

    def solve(self, rows: Rows, cutoff: float) -> tuple[bool, Solution]:
        """The rows may have grown since the last call. Returns whether the simplex came to an end."""
        if len(rows.rhs) > len(self._tableau.entries):
            self.start(self._program, rows, _solution(self._tableau, self._program, rows).basis)
        while True:
            steps = meter().steps
            outcome, solution = _solve(self._tableau, self._program, rows, cutoff)
            if self._tableau.size[HEIGHT] * self._tableau.size[WIDTH] > _CACHED_ENTRIES:
                meter().add(meter().steps - steps)
            if outcome != _NEEDS_ROOM:
                return outcome != UNFINISHED, solution
            self._make_room(len(rows.rhs), self._tableau.entries.shape[1] + _ADDED_AT_ONCE)
            self.start(self._program, rows, solution.basis)

    def probe(self, columns: np.ndarray, cutoff: float, most_pivots: int, reach: float) -> np.ndarray:
        """About how much the objective rises if each of these basic columns is fixed at 0, and at 1."""
        return _probe(
            self._tableau,
            self._copy,
            len(self._program.costs) + len(self._tableau.entries),
            columns,
            cutoff,
            most_pivots,
            reach,
        )
