"""Designs that keep their guarantees: mend what is broken, give up what is not needed, and spend what is left.

Each step goes by the slopes of a sum over pairs, with weights that suit it, and each design is then judged exactly. An
exchange gives up or buys a few links, and does it all again. A target counts as one more promise.
"""

import math
from collections.abc import Generator, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...evaluation.loss import Loss
from ...evaluation.pairs.analysis import analyse
from ...measures import Pairs
from ...structure.network import spanning_forest
from ..state import Search
from .appraisal import Appraisal, Appraiser
from .basket import Basket, RowUse
from .strides import Strides

_BATCH_SHARE = 0.1  # of the steps bought so far, for the next batch
_HURRY_SECONDS, _HURRY_SHARE, _USUAL_BATCHES = 4.0, 0.2, 15  # if so many would take longer, the strides grow
_LAST_STRIDES, _LATE = 3, 0.7  # with time for no more before this share of the limit, the worst promise sets the goal
_FALL_PER_BATCH, _MOST_BATCHES = 0.3, 6  # within a stride: in the logarithm of the loss, and at most
_HURRIED_SALE = 0.03  # of the steps bought, to give up or kick at once
_FILLING_SHARE = 0.25  # of the money that is left, for one batch
_MOST_REFUSALS = 6  # in a row, when an exchange gives up links; it has changed little, so few can go
_FEW_STEPS = 4  # slopes still hold after so many
_HOPELESS = 1.2  # times the most that a design may cost; an exchange that needs more has given up too much
_LEAST_SLACK = 0.02  # of a pair's limit, so that no weight swamps all others
_NOISE, _MOST_KICKED = 0.7, 3  # in the logarithm of a step's worth; and steps
_WORTH_TELLING = 2e-3  # of the objective; smaller gains should not keep a proof waiting

_Steps = Generator[bool, None, "_Judged"]


class _Judged(NamedTuple):
    """`losses` are those of the promised pairs: at worst, or guesses if some promise is surely broken.

    `loss` is the design's, or 0 where nothing asks for it.
    """

    options: np.ndarray
    cost: float
    losses: np.ndarray
    loss: float
    is_sound: bool


class Keeper:
    """`relaxed` is a search without the promises. Its best design is often a few links away from the best with them."""

    def __init__(self, search: Search, relaxed: Search) -> None:
        self._relaxed = relaxed
        task = self._task = search.task
        assert task.promises is not None and task.network.measure.pairs is not None
        self._search, self._routes, self._promises = search, task.routes, task.promises
        self._pairs, self._rows = task.network.measure.pairs, RowUse(task)
        self._appraiser, self._random = Appraiser(search, task.routes), np.random.default_rng(0)
        self._effort = replace(search.effort, tolerance=max(search.effort.tolerance, 1e-5), at_worst=True)
        self._whole_weight, self._is_hurried = 1.0, False  # of the last appraisal; and once judging has proved slow
        self._patience = min(_HURRY_SECONDS, _HURRY_SHARE * search.clock.limit)
        self._judging_seconds = 0.0  # for the last design
        self._has_target = task.least_cost and bool(task.problem.min_reliability)

    def turns(self) -> Iterator[bool]:
        """Yields, after every few evaluations, whether the design has improved by much, or the first is on its way."""
        search = self._search
        while (start := self._start()) is None and not search.done:
            search.clock.check()
            yield False  # the rows want more than a connection, which another method must find
        if start is None or search.done:
            return
        best = self._judged(self._routes.options_of(start))
        best = yield from self._settled(best, np.zeros(len(best.options), bool), math.inf)
        seen, suggested = search.design, None
        while best.is_sound or search.design is not None:
            if search.design is not seen and (seen := search.design) is not None:
                best = min(best, self._judged(self._routes.options_of(seen)), key=self._rank)
            before = self._rank(best)
            if (theirs := self._relaxed.design) is not None and theirs is not suggested:
                options, kept, suggested = self._routes.options_of(theirs), np.zeros(len(best.options), bool), theirs
            else:
                kept = (options := self._kicked(best)) != best.options
            trial = yield from self._settled(self._judged(options), kept, _MOST_REFUSALS)
            best = min(trial, best, key=self._rank)
            yield self._rank(best)[:2] < before[:2] or self._rank(best)[2] < before[2] * (1 - _WORTH_TELLING)

    def _start(self) -> np.ndarray | None:
        """Slopes see one link ahead, so it joins all promised pairs, and all others too if the money may be enough."""
        task, (one, other, _) = self._task, self._promises.pairs
        promised = task.joining(np.union1d(one, other))
        everyone = task.all_customers | promised
        starts = [task.connected(everyone)] * bool(task.cost_of(everyone) <= task.budget) + [promised]
        allowed = (start for start in starts if task.allows(start, at_any_cost=True))
        return next(allowed, self._search.design)

    def _rank(self, design: _Judged) -> tuple[bool, float, float]:
        overspent = max(design.cost - self._task.budget, 0.0)
        return not design.is_sound, overspent, design.cost if self._task.least_cost else design.loss

    def _judged(self, options: np.ndarray) -> _Judged:
        task, links = self._task, np.flatnonzero(self._routes.design(options)).tolist()
        self._search.clock.check()
        start = self._search.clock.elapsed
        own = self._promises.losses(links, self._effort)
        is_kept = bool(self._promises.are_kept(own))
        is_asked = self._has_target or (is_kept and not task.least_cost)
        loss = analyse(task.network, links, self._effort).loss.high if is_asked else 0.0
        is_sound = is_kept and (loss <= task.max_loss or not self._has_target)
        self._judging_seconds = self._search.clock.elapsed - start
        losses = own.value if self._promises.are_kept(own) is False else own.high
        return _Judged(options, self._routes.cost_of(options), losses, loss, is_sound)

    def _appraised(self, design: _Judged, of_promises: np.ndarray, of_the_rest: float) -> Appraisal:
        """With these weights on each promised pair, and on the task's own sum."""
        parts = (
            self._promises.pairs._replace(shares=of_promises),
            self._pairs._replace(shares=of_the_rest * self._pairs.shares),
        )
        one, other, weights = (np.concatenate(values) for values in zip(*parts, strict=True))
        counted = weights > 0
        self._whole_weight = float(weights.sum())
        self._appraiser.count(Pairs(one[counted], other[counted], weights[counted]))
        return self._appraiser.appraise(design.options, self._is_hurried)

    def _settled(self, design: _Judged, kept: np.ndarray, most_refusals: float) -> _Steps:
        """The `kept` routes stay as they are."""
        task = self._task
        design = yield from self._mended(design, kept, _HOPELESS * self._search.cost_limit if kept.any() else math.inf)
        if design.is_sound:
            self._offer(design)
            design = yield from self._trimmed(design, kept, most_refusals)
            if not task.least_cost and design.cost <= task.budget:
                design = yield from self._filled(design, kept)
            self._offer(design)
        return design

    def _offer(self, design: _Judged) -> None:
        search, task = self._search, self._task
        if design.cost <= task.budget and (design.cost if task.least_cost else design.loss) < search.objective:
            is_known = task.only_promises  # else the search wants more digits of the loss
            known = Loss.exactly(self._promises.pairs.loss_with(design.losses)) if is_known else None
            search.offer(self._routes.design(design.options), known)

    def _mended(self, design: _Judged, kept: np.ndarray, most_cost: float) -> _Steps:
        """Each broken promise counts alike, by the share of its loss that a step takes away."""
        clock, bought, strides = self._search.clock, 0, Strides()
        hurry_at, each = clock.elapsed + self._patience, self._judging_seconds
        limits = np.append(self._promises.most_losses, self._task.max_loss if self._has_target else math.inf)
        while not design.is_sound:
            start, losses = clock.elapsed, np.append(design.losses, design.loss)
            self._is_hurried |= start + _USUAL_BATCHES * each > hurry_at
            weights = (losses > limits) / _chance(losses)
            weights[-1] *= max(1, np.count_nonzero(weights[:-1]))  # a target counts as much as all of them
            appraisal = self._appraised(design, weights[:-1], weights[-1])
            basket, steps = Basket(self._routes, self._rows, appraisal, kept), max(1, int(bought * _BATCH_SHARE))
            basket.buy(math.inf, steps=steps, noise=self._noise(_NOISE / 3 * kept.any()))
            if self._is_hurried and appraisal.loss < math.inf:
                is_late = most_cost == math.inf and start + _LAST_STRIDES * each > _LATE * clock.limit
                basket = self._strode(basket, appraisal.loss, strides.fall(losses, limits, weights, is_late), kept)
            if (basket.options == design.options).all() and not kept.any():  # rough slopes may see no use in the rest
                basket.buy_anything(math.inf)
            if (basket.options == design.options).all() or basket.cost > most_cost:
                break
            design, bought = self._judged(basket.options), bought + steps
            each = clock.elapsed - start
            yield not kept.any()
        return design

    def _strode(self, basket: Basket, loss: float, fall: float, kept: np.ndarray) -> Basket:
        """Buy until the loss has fallen by this factor, with rough slopes on the way."""
        logarithm = -math.log(max(fall, 1e-3))
        goal, batches = loss * math.exp(-logarithm), min(math.ceil(logarithm / _FALL_PER_BATCH), _MOST_BATCHES)
        for left in range(batches, 0, -1):
            if left < batches:
                self._search.clock.check()
                basket = Basket(self._routes, self._rows, self._appraiser.appraise(basket.options, hurried=True), kept)
                loss = basket.loss
            if goal < loss < math.inf:
                basket.buy_down_to(loss * (goal / loss) ** (1 / left), math.inf)
        return basket

    def _at_the_margin(self, design: _Judged) -> Appraisal:
        """A promise counts the more, the less slack it has. So does a target."""
        limits, most = self._promises.most_losses, self._task.max_loss
        weights = 1 / _chance(np.maximum(limits - design.losses, _LEAST_SLACK * limits))
        if self._task.least_cost:
            return self._appraised(
                design, weights, self._has_target / _chance(max(most - design.loss, _LEAST_SLACK * most))
            )
        return self._appraised(design, weights, (1 + float(weights @ _chance(design.losses))) / _chance(design.loss))

    def _trimmed(self, design: _Judged, kept: np.ndarray, most_refusals: float) -> _Steps:
        """Down to the budget, or for the least cost as far as it goes. More steps go at once while that works."""
        enough = -math.inf if self._task.least_cost else self._task.budget
        if design.cost <= enough:
            return design
        appraisal, kept, steps, refusals = self._at_the_margin(design), kept.copy(), self._many(design), 0
        is_first = most_refusals == math.inf
        if self._is_hurried:
            most_refusals = min(most_refusals, 1 + self._patience / max(self._judging_seconds, 1e-3))
        if self._task.least_cost:  # by the slopes, these steps together use up no promise's slack
            basket = Basket(self._routes, self._rows, appraisal, kept)
            basket.sell(appraisal.loss + 1 / self._whole_weight)
            if basket.cost < design.cost and (trial := self._judged(basket.options)).is_sound:
                self._offer(design := trial)
        while design.cost > enough and refusals < most_refusals:
            basket = Basket(self._routes, self._rows, appraisal._replace(options=design.options), kept)
            basket.sell(math.inf, enough=enough, steps=steps)
            if not (changed := basket.options != design.options).any():
                break
            trial = self._judged(self._still_joined(design.options, basket.options) if steps > 1 else basket.options)
            if self._is_hurried and steps > _FEW_STEPS:  # most of such a batch could go
                trial = yield from self._mended(trial, kept, (trial.cost + design.cost) / 2)
            if trial.is_sound and trial.cost < design.cost:
                appraisal = self._at_the_margin(trial) if steps > _FEW_STEPS else appraisal
                design, steps, refusals = trial, min(2 * steps, 1 + self._bought(trial) // 4), 0
                self._offer(design)
            elif steps > 1:
                steps //= 4 if steps > 2 else 2
            else:
                kept, refusals = kept | changed, refusals + 1
            yield is_first
        return design

    def _still_joined(self, before: np.ndarray, after: np.ndarray) -> np.ndarray:
        """A batch can give up all links of a cut that no slope has seen. If that parts a promise, one stays."""
        routes = self._routes
        built, gone = (
            np.flatnonzero(marks) for marks in (routes.up[after] > 0, routes.up[before] * (routes.up[after] == 0))
        )
        if not len(gone) or self._promises.pairs.are_joined(spanning_forest(routes.network, built.tolist())[1]).all():
            return after
        staying = np.intersect1d(spanning_forest(routes.network, [*built.tolist(), *gone.tolist()])[0], gone)
        return np.where(np.isin(np.arange(len(after)), staying), before, after)

    def _filled(self, design: _Judged, kept: np.ndarray) -> _Steps:
        """More links break no promise; an upgrade with other risks might."""
        budget, options = self._task.budget, design.options
        while True:
            appraisal = self._appraised(design._replace(options=options), 0.0 * design.losses, 1.0)
            basket = Basket(self._routes, self._rows, appraisal, kept)
            basket.buy(budget, steps=1)
            basket.buy(basket.cost + _FILLING_SHARE * (budget - basket.cost))
            if basket.cost <= self._routes.cost_of(options):
                return design if options is design.options else min(self._judged(options), design, key=self._rank)
            options = basket.options
            self._search.clock.check()
            yield not kept.any()

    def _many(self, design: _Judged) -> int:
        """Steps to take at once."""
        return max(1, int(self._is_hurried * _HURRIED_SALE * self._bought(design)))

    def _bought(self, design: _Judged) -> int:
        return int((design.options != self._routes.cheapest).sum())

    def _noise(self, spread: float) -> np.ndarray:
        return self._random.lognormal(0, spread, len(self._routes.cost))

    def _kicked(self, design: _Judged) -> np.ndarray:
        basket = Basket(self._routes, self._rows, self._at_the_margin(design))
        steps, noise = (
            float(self._random.integers(1, _MOST_KICKED + 1)),
            self._noise(_NOISE * self._random.choice([1, 5])),
        )
        steps *= self._many(design) ** self._random.random()
        if self._random.random() < 0.6:
            basket.sell(math.inf, steps=int(steps), noise=noise)
        else:
            basket.buy(math.inf, steps=int(steps), noise=noise)
        return basket.options


def _chance(loss: np.ndarray | float) -> np.ndarray:
    """To fail; and never 0, so that it can divide."""
    return np.maximum(-np.expm1(-loss), 1e-100)
