"""Good designs early: drop the links that matter least, then exchange links while that helps."""

import math
import random
from typing import Protocol

import numpy as np

from ..state import Search

_ADDED_AT_ONCE = (1, 1, 2, 3)  # mostly single exchanges; larger ones leave a local optimum
_TOLERATED_WORSENING = 1.02  # of the best objective, since slightly worse designs lead out of local optima too


class Effects(Protocol):
    """An exact evaluator that also tells what each link does to a design."""

    everything: np.ndarray  # all the links that can matter

    def loss(self, design: np.ndarray) -> float: ...

    def losses_without(self, design: np.ndarray) -> np.ndarray:
        """The design's loss if each link in turn were left out."""

    def losses_with(self, design: np.ndarray) -> np.ndarray:
        """The design's loss if each link in turn were added."""


class LocalSearch:
    def __init__(self, search: Search, effects: Effects) -> None:
        self.search, self.effects, self.task = search, effects, search.task
        self.free = effects.everything & ~self.task.lower
        self._random = random.Random(0)

    def _offer(self, design: np.ndarray) -> float:
        return self.search.offer(design, self.effects.loss(design))

    def start(self) -> None:
        """From everything downwards, and from the cheapest connection upwards."""
        self._offer(self._thinned(self.effects.everything.copy()))
        if self.task.allows(self.task.connection.design):
            self._offer(self._thinned(self._filled(self.task.connection.design.copy())))

    def improve(self, passes: int) -> None:
        """Add one to three links to the best design, thin it out and fill it up again, `passes` times."""
        search = self.search
        if search.design is None:
            return
        current, value = search.design, search.objective
        for _ in range(passes):
            absent = np.flatnonzero(self.free & ~current).tolist()
            if not absent or search.done:
                return
            added = self._random.sample(absent, min(len(absent), self._random.choice(_ADDED_AT_ONCE)))
            trial = current.copy()
            trial[added] = True
            trial = self._filled(self._thinned(trial, keep=added[0]))
            loss = self._offer(trial)
            if loss <= self.task.max_loss and self.task.allows(trial):
                objective = self.task.cost_of(trial) if self.task.least_cost else loss
                if objective < max(value, search.objective * _TOLERATED_WORSENING):
                    current, value = trial, objective

    def _thinned(self, design: np.ndarray, keep: int = -1) -> np.ndarray:
        """Drop the link with the least loss per cost, until the budget is met or the target would be missed."""
        task = self.task
        while True:
            self.search.clock.check()
            pressure = self._pressure(design)
            if pressure is None:
                return design
            losses = self.effects.losses_without(design)
            droppable = design & self.free & (losses <= task.max_loss) & (pressure > 0)
            if keep >= 0:
                droppable[keep] = False
            links = np.flatnonzero(droppable)
            if len(links) == 0:
                return design
            damage = losses[links] - self.effects.loss(design)
            design[links[np.argmin(damage / pressure[links])]] = False

    def _pressure(self, design: np.ndarray) -> np.ndarray | None:
        """How much dropping each link would help to meet the broken rows, or to save cost. None if there is no need."""
        pressure = None
        for row in self.task.all_rows():
            if not row.holds(design):
                excess = float(row.values[design[row.links]].sum()) - row.limit
                pressure = np.zeros(len(design)) if pressure is None else pressure
                pressure[row.links] += np.minimum(row.values, max(excess, 0.0)) / np.abs(row.values).max()
        return self.task.cost if pressure is None and self.task.least_cost else pressure

    def _filled(self, design: np.ndarray) -> np.ndarray:
        """Add the link with the most gain per cost, while one fits and is needed."""
        task = self.task
        while True:
            self.search.clock.check()
            fits = self.free & task.additions(design)
            if not fits.any():
                return design
            loss = self.effects.loss(design)
            if loss == math.inf or (task.least_cost and loss <= task.max_loss):
                return design
            links = np.flatnonzero(fits)
            gain = loss - self.effects.losses_with(design)[links]
            if gain.max() <= 0:
                return design
            design[links[np.argmax(gain / (task.cost[links] + 1e-9 * task.cost.max() + 1e-200))]] = True
