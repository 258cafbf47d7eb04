"""Any tree, from its leaves up.

A *label* is one design of a branch: its cost, and its VALUE on its own. At each level its top zone is still open, with
some faults and some weight that they put out. The rest of the network adds

    (its own weight in that zone) · faults + (its own faults in that zone) · weight,

and both factors lie in known ranges. So `dominance` can tell which labels are needed.
"""

import numpy as np

from ...engines.dominance import COST, ERROR, LEFT, RIGHT, TERMS, TOO_MANY, Dominance, drop_dominated
from ...runtime.clock import Stopped, checkpoint
from ...runtime.work import charge
from .feeder import NOTHING, Feeder

VALUE = TERMS
_OPEN = slice(VALUE + 1, None)  # the faults by level, and then the weights
_PAIRS_AT_ONCE = 200_000  # more would keep the clock waiting, and fill the memory


class Sweep:
    def __init__(self, feeder: Feeder, memory: int) -> None:
        checkpoint()
        charge(40 * len(feeder.parents))
        self._feeder, self._memory, levels = feeder, memory, feeder.levels
        self._faults, self._weights = slice(VALUE + 1, VALUE + 1 + levels), slice(VALUE + 1 + levels, None)
        self._own = [self._own_labels(part) for part in range(len(feeder.parents))]
        self._find_ranges()

    def _own_labels(self, part: int) -> np.ndarray:
        rows, costs, _ = zip(*self._feeder.options[part], strict=True)
        labels, weight = np.zeros((len(rows), VALUE + 1 + 2 * self._feeder.levels)), self._feeder.weights[part]
        labels[:, COST], labels[:, self._faults], labels[:, self._weights] = (
            costs,
            self._feeder.faults[list(rows)],
            weight,
        )
        labels[:, VALUE] = weight * labels[:, self._faults].sum(axis=1)
        return labels

    def _find_ranges(self) -> None:
        """Of the open faults and weights: outside each branch, and outside its parent once the branch has joined it."""
        feeder, count, levels = self._feeder, len(self._own), np.tile(np.arange(self._feeder.levels), 2)
        totals = np.array([[own[:, _OPEN].min(axis=0), own[:, _OPEN].max(axis=0)] for own in self._own])
        is_sure = levels >= np.array([cuts[0].what for cuts in feeder.cuts])[:, None]
        is_possible = levels >= np.array([cuts[-1].what for cuts in feeder.cuts])[:, None]
        when_cut = np.hstack([np.zeros_like(feeder.behind), feeder.behind])
        passed, earlier = np.zeros_like(totals), np.zeros_like(totals)
        for part in reversed(range(count)):
            checkpoint()
            if (parent := feeder.parents[part]) != NOTHING:
                low, high = np.where(is_sure[part], when_cut[part], totals[part])
                either = np.minimum(low, when_cut[part]), np.maximum(high, when_cut[part])
                passed[part], earlier[part] = np.where(is_possible[part], either, (low, high)), totals[parent]
                totals[parent] += passed[part]
        self._outside, self._rest, later = np.zeros_like(totals), np.zeros_like(totals), np.zeros_like(totals)
        for part, parent in enumerate(feeder.parents):
            if parent != NOTHING:
                self._rest[part] = later[parent]
                self._outside[part] = later[parent] + earlier[part]
                later[parent] += passed[part]
                later[part] = self._outside[part] * (~is_possible[part], ~is_sure[part])

    def labels(self, dominance: Dominance, money: float = np.inf) -> np.ndarray:
        """Of the whole. Those that cost more than `money` are dropped on the way."""
        feeder, self._origins, self._bytes = self._feeder, dict[int, tuple[np.ndarray, np.ndarray]](), 0
        made = {NOTHING: np.zeros((1, self._own[0].shape[1]))}
        for part in reversed(range(len(self._own))):
            parent, branch = feeder.parents[part], self._cut(made.pop(part, self._own[part]), part)
            before = made[parent] if parent in made else self._own[parent]
            if len(before) > 1:
                branch = self._undominated(branch, self._outside[part], dominance, money)
            made[parent] = self._joined(before, branch, self._rest[part], dominance, money)
            self._origins[part] = tuple(rows[:, LEFT : RIGHT + 1].astype(np.int32) for rows in (branch, made[parent]))  # type: ignore[assignment]
            self._bytes += 8 * (len(branch) + len(made[parent]))
            if self._bytes > self._memory:
                raise Stopped("memory_limit")
        return made[NOTHING]

    def _cut(self, labels: np.ndarray, part: int) -> np.ndarray:
        """Each label with each option for the joint above it. Nothing is open above a root."""
        cuts, is_root = self._feeder.cuts[part], self._feeder.parents[part] == NOTHING
        rows = np.repeat(labels[None], len(cuts), axis=0)
        rows[:, :, LEFT] = np.arange(len(labels))
        for number, (level, cost, _) in enumerate(cuts):
            own = rows[number]
            own[:, COST], own[:, RIGHT] = own[:, COST] + cost, number
            own[:, self._faults][:, level:], own[:, self._weights][:, level:] = 0.0, self._feeder.behind[part, level:]
        if is_root:
            rows[:, :, _OPEN] = 0.0
        return rows.reshape(-1, labels.shape[1])

    def _joined(
        self, one: np.ndarray, other: np.ndarray, ranges: np.ndarray, dominance: Dominance, money: float
    ) -> np.ndarray:
        charge(0.029 * (len(one) * len(other) + 500))
        step, pieces = max(_PAIRS_AT_ONCE // len(other), 1), []
        for first in range(0, len(one), step):
            some = one[first : first + step]
            rows = some[:, None] + other
            rows[:, :, VALUE] += some[:, self._faults] @ other[:, self._weights].T
            rows[:, :, VALUE] += some[:, self._weights] @ other[:, self._faults].T
            rows[:, :, LEFT], rows[:, :, RIGHT] = first + np.arange(len(some))[:, None], np.arange(len(other))
            pieces.append(self._undominated(rows.reshape(-1, one.shape[1]), ranges, dominance, money))
        return pieces[0] if len(pieces) == 1 else self._undominated(np.concatenate(pieces), ranges, dominance, money)

    def _undominated(self, rows: np.ndarray, ranges: np.ndarray, dominance: Dominance, money: float) -> np.ndarray:
        """The faults outside weigh the weight inside, and the other way round."""
        rows = rows if money == np.inf else rows[rows[:, COST] <= money]
        if len(rows) <= 1:
            return rows
        levels, factors = self._feeder.levels, np.ones((2, rows.shape[1] - TERMS))
        factors[:, 1 : 1 + levels], factors[:, 1 + levels :] = ranges[:, levels:], ranges[:, :levels]
        count, _ = drop_dominated(rows, factors, dominance, len(rows))
        checkpoint()
        assert count != TOO_MANY
        return rows[:count].copy()

    def purchases(self, label: int) -> np.ndarray:
        """The items of this one of the last `labels`."""
        feeder, chosen, items = self._feeder, {NOTHING: label}, []
        for part, parent in enumerate(feeder.parents):
            branch, joined = self._origins[part]
            chosen[parent], row = joined[chosen[parent]].tolist()
            chosen[part], cut = branch[row].tolist()
            items.append(feeder.cuts[part][cut].item)
        items += [options[chosen[part]].item for part, options in enumerate(feeder.options)]
        return np.array([item for item in items if item != NOTHING], np.int64)


def at_best(labels: np.ndarray) -> np.ndarray:
    """The least value among the designs that each stands for."""
    return labels[:, VALUE] - labels[:, ERROR]
