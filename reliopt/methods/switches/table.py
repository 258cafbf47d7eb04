"""A tree without ties, at every budget at once. Costs must be whole.

A fault puts out, at each level, the branch under the nearest switch above it. So all that a branch needs to know of
the rest is its *state*: the weights of those branches. Its table has the least value for each state and each budget.
"""

import math
from typing import NamedTuple

import numpy as np

from ...runtime.arrays import FloatTable, Int32Table
from ...runtime.clock import checkpoint
from ...runtime.jit import kernel
from ...runtime.work import charge
from .feeder import NOTHING, Feeder, Option

_BYTES_PER_ENTRY = 12  # of the picks that are kept, and of the values that come and go


class _States(NamedTuple):
    """Column k of `keys` is equal in the rows whose `weights` are equal before level k."""

    weights: np.ndarray
    keys: np.ndarray


@kernel
def _shared_out(one: FloatTable, other: FloatTable, width: int) -> tuple[FloatTable, Int32Table]:
    """The least sum for each state and budget, and how much of the budget goes to the `other`."""
    values, picks = np.full((len(one), width), math.inf), np.zeros((len(one), width), np.int32)
    for state in range(len(one)):
        for given in range(min(other.shape[1], width)):
            if given and other[state, given] == other[state, given - 1]:
                continue
            for kept in range(min(one.shape[1], width - given)):
                value = one[state, kept] + other[state, given]
                if value < values[state, kept + given]:
                    values[state, kept + given], picks[state, kept + given] = value, given
        for budget in range(1, width):
            if values[state, budget] >= values[state, budget - 1]:
                values[state, budget], picks[state, budget] = values[state, budget - 1], picks[state, budget - 1]
    return values, picks


class BudgetTable:
    """`is_small` says whether it can be filled within `most_work` steps and the memory."""

    def __init__(self, feeder: Feeder, money: float, most_work: float, memory: int) -> None:
        self._feeder, self._width = feeder, int(min(money, feeder.most_cost)) + 1
        self._states: list[np.ndarray] = []
        self._rows: list[list[np.ndarray]] = []  # for each part and cut: its own state, for each of its parent's
        self.is_small = not feeder.has_ties and self._list_states(most_work, memory / _BYTES_PER_ENTRY)

    def _list_states(self, most_work: float, most_entries: float) -> bool:
        feeder, work, entries, next_key = self._feeder, 0.0, 0.0, 0
        widths, pairs = self._sizes()
        top, found = _States(np.zeros((1, feeder.levels)), np.zeros((1, feeder.levels), np.int64)), list[_States]()
        for part, parent in enumerate(feeder.parents):
            charge(23)
            checkpoint()
            above, pieces, rows, count = top if parent == NOTHING else found[parent], [], [], 0
            for level in [0] if parent == NOTHING else [cut.what for cut in feeder.cuts[part]]:
                own, row = _cut_at(above, level, feeder.behind[part], next_key)
                pieces.append(own), rows.append(count + row)  # type: ignore[func-returns-value]
                count, next_key = count + len(own.keys), next_key + len(own.keys)
            found.append(pieces[0] if len(pieces) == 1 else _States(*map(np.concatenate, zip(*pieces, strict=True))))
            self._rows.append(rows)
            work, entries = work + count * pairs[part], entries + count * (widths[part] + 2 * feeder.levels)
            if work > most_work or entries > most_entries:
                return False
        self._states = [states.weights for states in found]
        return True

    def _sizes(self) -> tuple[list[float], list[float]]:
        """For each part and state: the entries that are kept, and the steps that they take."""
        feeder = self._feeder
        widths = [1 + max(option.cost for option in own) for own in feeder.options]
        entries, pairs = widths.copy(), widths.copy()
        for part, parent in reversed(list(enumerate(feeder.parents))):
            if parent != NOTHING:
                own = min(widths[part] + feeder.cuts[part][-1].cost, self._width)
                pairs[parent] += own * (widths[parent] + len(feeder.cuts[part]))
                widths[parent] = min(widths[parent] + own - 1, self._width)
                entries[parent] += widths[parent]
        return entries, pairs

    def fill(self) -> np.ndarray:
        """The least value at each budget from 0 on."""
        feeder, tables = self._feeder, {NOTHING: np.zeros((1, 1))}
        self._picks: dict[int, tuple[np.ndarray | None, np.ndarray]] = {}
        self._own_picks: dict[int, np.ndarray | None] = {}
        for part in reversed(range(len(feeder.parents))):
            checkpoint()
            parent, table = feeder.parents[part], tables.pop(part) if part in tables else self._own(part)
            charge(0.57 * (100 + table.size / 100))
            cuts, picks = self._best_of([table[rows] for rows in self._rows[part]], feeder.cuts[part])
            before = tables[parent] if parent in tables else self._own(parent)
            tables[parent], given = _shared_out(before, cuts, min(before.shape[1] + cuts.shape[1] - 1, self._width))
            self._picks[part] = picks, given
        return tables[NOTHING][0]

    def _own(self, part: int) -> np.ndarray:
        options, faults = self._feeder.options[part], self._feeder.faults
        table, self._own_picks[part] = self._best_of(
            [self._states[part] @ faults[o.what, :, None] for o in options], options
        )
        return table

    def _best_of(self, tables: list[np.ndarray], options: list[Option]) -> tuple[np.ndarray, np.ndarray | None]:
        """And which it is, if there is a choice. The first option costs nothing."""
        if len(options) == 1:
            return tables[0], None
        known = tables[0].shape[1]
        budgets = np.arange(int(min(known + max(option.cost for option in options), self._width)))
        best = tables[0].take(budgets, axis=1, mode="clip")
        picks = np.zeros(best.shape, np.int16)
        for number in range(1, len(options)):
            cost = int(min(options[number].cost, len(budgets)))
            values = tables[number].take(budgets[cost:] - cost, axis=1, mode="clip")
            picks[:, cost:][values < best[:, cost:]] = number
            np.minimum(best[:, cost:], values, out=best[:, cost:])
        return best, picks

    def purchases(self, budgets: np.ndarray) -> list[np.ndarray]:
        """The items that give the least value at each of these."""
        feeder, left = self._feeder, {NOTHING: budgets.astype(np.int64)}
        states, items = {NOTHING: np.zeros(len(budgets), np.int64)}, [np.full(len(budgets), NOTHING)]
        for part, parent in enumerate(feeder.parents):
            picks, given = self._picks[part]
            left[parent] = np.minimum(left[parent], given.shape[1] - 1)
            money = given[states[parent], left[parent]].astype(np.int64)
            left[parent] = left[parent] - money
            states[part], left[part] = self._rows[part][0][states[parent]], money
            if picks is not None:
                chosen, (_, costs, own) = picks[states[parent], money], np.array(feeder.cuts[part]).T
                states[part] = np.array([rows[states[parent]] for rows in self._rows[part]])[
                    chosen, np.arange(len(money))
                ]
                left[part] = money - costs[chosen].astype(np.int64)
                items.append(own[chosen].astype(np.int64))
        for part, picks in self._own_picks.items():
            if picks is not None:
                chosen = picks[states[part], np.minimum(left[part], picks.shape[1] - 1)]
                items.append(np.array([option.item for option in feeder.options[part]])[chosen])
        return [own[own != NOTHING] for own in np.array(items).T]


def _cut_at(above: _States, level: int, behind: np.ndarray, first_key: int) -> tuple[_States, np.ndarray]:
    """The states under a joint that is cut from this level on, and the one that each state above it leads to."""
    if level == len(behind):
        return above, np.arange(len(above.keys))
    if level == 0:
        kept, row = np.zeros(1, np.int64), np.zeros(len(above.keys), np.int64)
    else:
        _, kept, row = np.unique(above.keys[:, level], return_index=True, return_inverse=True)
    weights, keys = above.weights[kept], above.keys[kept]
    weights[:, level:], keys[:, level + 1 :] = behind[level:], first_key + np.arange(len(kept))[:, None]
    return _States(weights, keys), row
