"""Good designs early: give up what matters least, then exchange options while that helps."""

import math
import random
from collections.abc import Generator, Iterator
from typing import Protocol

import numpy as np

from ..state import Search

_RAISED_AT_ONCE = (1, 1, 2, 3)  # mostly single exchanges; larger ones leave a local optimum
_TOLERATED_WORSENING = 1.02  # of the best objective, since slightly worse designs lead out of local optima too
_TURN_SECONDS, _TURN_SHARE = 3.0, 0.04  # at most, and of the time limit: on a wide network, others find designs sooner


class Menus(Protocol):
    """A design as one option on each level, with an exact evaluator that also tells what each option would do.

    `terms` has what each option adds to each row, and `limits` what they may add up to.
    """

    level_of: np.ndarray
    cost: np.ndarray
    terms: np.ndarray
    limits: np.ndarray

    @property
    def richest(self) -> np.ndarray: ...

    def options_of(self, design: np.ndarray) -> np.ndarray: ...

    def loss(self, options: np.ndarray) -> float: ...

    def losses(self, options: np.ndarray) -> np.ndarray:
        """For every option, the loss if it took the place of its level's."""

    def offer(self, options: np.ndarray) -> float: ...


class LocalSearch:
    """Its methods yield whenever another method should have a turn."""

    def __init__(self, search: Search, menus: Menus) -> None:
        self.search, self.menus, self.task = search, menus, search.task
        self._terms = np.column_stack([menus.cost, menus.terms])
        self._limits = np.append(self.task.budget, menus.limits)
        self._scales = np.abs(self._terms).max(axis=0, initial=0) + 1e-100
        self._random = random.Random(search.settings.seed)
        self._turn_start = search.clock.work

    def start(self) -> Iterator[None]:
        """From everything downwards, and from the cheapest connection upwards."""
        self.menus.offer((yield from self._thinned(self.menus.richest)))
        if self.task.allows(cheapest := self.task.connection.design):
            filled = yield from self._filled(self.menus.options_of(cheapest))
            self.menus.offer((yield from self._thinned(filled)))

    def improve(self, passes: int) -> Iterator[None]:
        """Spend more on one to three levels of the best design, thin it out and fill it up again, `passes` times."""
        search, menus, self._turn_start = self.search, self.menus, self.search.clock.work
        if search.design is None:
            return
        current, value = menus.options_of(search.design), search.objective
        for _ in range(passes):
            dearer = np.flatnonzero((self._changes(current) > 0).any(axis=1)).tolist()
            if not dearer or search.done:
                return
            raised = self._random.sample(dearer, min(len(dearer), self._random.choice(_RAISED_AT_ONCE)))
            trial = current.copy()
            trial[menus.level_of[raised]] = raised
            trial = yield from self._thinned(trial, keep=menus.level_of[raised[0]])
            trial = yield from self._filled(trial)
            loss = menus.loss(trial)
            if loss <= self.task.max_loss and (self._excess(trial) <= 0).all():
                objective = menus.cost[trial].sum() if self.task.least_cost else loss
                if objective < search.objective:
                    menus.offer(trial)
                if objective < max(value, search.objective * _TOLERATED_WORSENING):
                    current, value = trial, objective

    def _pause(self) -> Iterator[None]:
        clock = self.search.clock
        clock.check()
        if clock.work > self._turn_start + clock.share(_TURN_SECONDS, _TURN_SHARE):
            yield
            self._turn_start = clock.work

    def _changes(self, options: np.ndarray) -> np.ndarray:
        """What each option would add to the cost and to each row, in the place of its level's."""
        return self._terms - self._terms[options[self.menus.level_of]]

    def _excess(self, options: np.ndarray) -> np.ndarray:
        return self._terms[options].sum(axis=0) - self._limits

    def _thinned(self, options: np.ndarray, keep: int = -1) -> Generator[None, None, np.ndarray]:
        """Take the step with the least loss per relief, until the rows are met or the target would be missed."""
        task, menus = self.task, self.menus
        for _ in range(len(menus.cost)):
            yield from self._pause()
            excess, changes = self._excess(options), self._changes(options)
            if (excess > 0).any():
                relief = (np.minimum(-changes, excess) / self._scales)[:, excess > 0].sum(axis=1)
            elif task.least_cost:
                relief = -changes[:, 0] * (changes <= -excess).all(axis=1)
            else:
                break
            losses = menus.losses(options)
            steps = np.flatnonzero((relief > 0) & (losses <= task.max_loss) & (menus.level_of != keep))
            if not len(steps):
                break
            step = steps[np.argmin((losses[steps] - losses[options[0]]) / relief[steps])]
            options[menus.level_of[step]] = step
        return options

    def _filled(self, options: np.ndarray) -> Generator[None, None, np.ndarray]:
        """Take the step with the most gain per cost, while one fits and is needed."""
        task, menus = self.task, self.menus
        for _ in range(len(menus.cost)):
            yield from self._pause()
            changes = self._changes(options)
            fits = (changes <= np.maximum(-self._excess(options), 0)).all(axis=1)
            fits[options] = False
            if not (fits & (changes[:, 0] >= 0)).any():
                break
            losses = menus.losses(options)
            loss = losses[options[0]]
            steps = np.flatnonzero(fits & (losses < loss * (1 - 1e-12)))
            if loss == math.inf or (task.least_cost and loss <= task.max_loss) or not len(steps):
                break
            step = steps[
                np.argmax((loss - losses[steps]) / (np.maximum(changes[steps, 0], 0) + 1e-9 * self._scales[0]))
            ]
            options[menus.level_of[step]] = step
        return options
