"""Designs for any problem of any size: a greedy choice by importance, and then exchanges.

An exchange sells or buys a few steps at the margin, looks at the gradients again, and settles back into the budget or
the target.
"""

import math
from collections.abc import Generator
from contextlib import suppress
from functools import cached_property

import numpy as np

from ...runtime.clock import Stopped, overtime, unstoppable
from ..objective import ROUNDING
from ..reserve import For, keep_time
from ..state import Search
from .appraisal import Appraisal, Appraiser
from .basket import Basket, RowUse
from .greedy import Greedy
from .short_paths import cheap_trees, nearest_customers

_HANDING_IN_SHARE = 0.15  # of the time, for evaluating wide designs that are only a little better than the last
# Steps that are packed together. Their gains add up only if they have little to do with each other, so the size that
# has worked is tried most.
_SIZES, _FADING = (2, 8, 30), 0.98
_LARGEST_PERTURBATION = 0.15  # of the steps bought, with the largest size
_NOISE = 0.25  # in the logarithm of a step's worth, so that perturbations differ
_FEW_STEPS = 10  # with money left for more, one set of gradients is too few
_SETTLINGS = 4  # appraisals after one perturbation, at most
_PATIENCE_GROWTH, _MOST_PATIENCE = 1.03, 30  # of the samples, after each exchange that fails
# Another method's design may be a little better and much harder to improve, so it is taken over only after a stall.
_CLOSE_BEHIND, _STALLED = 1.05, 8  # times its loss; and exchanges that fail in a row
_TAKING_OVER = 3  # evaluations, for comparing with the incumbent and handing in
_CLEARLY_BETTER, _WORTH_TELLING = 1e-7, 2e-3  # of the objective; smaller gains should not keep a proof waiting


class Exchanges:
    def __init__(self, search: Search) -> None:
        self._search, self._instance, self._elements = search, search.instance, search.instance.elements
        self._random = np.random.default_rng(search.settings.seed)
        self._budget = search.instance.budget
        self._target = search.instance.max_loss if search.goal.is_cost else None
        self._rows = RowUse(search.instance)
        self._offered: np.ndarray | None = None  # the incumbent when this search last saw it
        self._held_back: Appraisal | None = None
        self._next_offer, self._size, self._successes = 0.0, _SIZES[-1], np.zeros(len(_SIZES))

    @cached_property
    def _appraiser(self) -> Appraiser:
        return Appraiser(self._search, self._elements, self._target)

    def tasks(self) -> Generator[bool, None, None]:
        """Yields, after every few appraisals, whether the design has improved by much. The first is the greedy one."""
        search = self._search
        while (start := self._start()) is None:
            search.clock.check()
            yield False  # the rows want more than a connection, which another method must find
        best = self._greedy(self._elements.options_of(start))
        best = best if self._is_close_behind(best) else self._against_incumbent(best)
        is_own = search.design is not None and (search.design == self._elements.design(best.options)).all()
        yield is_own or self._is_close_behind(best)
        gained, failures = 0.0, 0
        try:
            while True:
                if failures >= _STALLED or not self._is_close_behind(best):
                    best = self._against_incumbent(best)
                best, gain = yield from self._exchange(best)
                gained, failures = gained + gain, 0 if gain else failures + 1
                if self._held_back and search.design is self._offered and search.clock.work >= self._next_offer:
                    self._offer(self._held_back)
                yield gained >= _WORTH_TELLING
                gained *= gained < _WORTH_TELLING
        finally:
            if (
                self._held_back
                and not search.done
                and search.clock.overtime_left + search.clock.reserve > _TAKING_OVER * self._instance.evaluation_work
            ):
                keep_time(search, For.OWN_ROWS)
                with suppress(Stopped), overtime():
                    if self._against_incumbent(self._held_back) is self._held_back:
                        self._offer(self._held_back)

    def _start(self) -> np.ndarray | None:
        """The least design to build on. Gradients see one link ahead, so it should reach all that the money can."""
        instance, incumbent = self._instance, self._search.design
        if instance.network.measure.all_or_nothing:
            starts = [*cheap_trees(instance, np.zeros(0, int)), incumbent]
        else:
            starts = [*cheap_trees(instance, instance.customers), incumbent]
            if incumbent is None and not any(instance.allows(tree) for tree in starts if tree is not None):
                starts.append(nearest_customers(instance))
            starts.append(instance.connection.design)
        return next((start for start in starts if start is not None and instance.allows(start)), None)

    def spend_the_rest(self) -> None:
        """More links are never worse, so the incumbent should leave no money for one that may help.

        A search that was stopped before its first design gets one here, from the least design to build on.
        """
        search = self._search
        if (design := self._start() if search.design is None else search.design) is None:
            return
        keep_time(search, For.FIGURES)
        if search.design is not None and search.clock.overtime_left < 0:
            return
        start = self._elements.options_of(design)
        basket, options = Basket(self._elements, self._rows, Appraisal(start, 0.0, np.zeros(len(start)))), start
        basket.buy_anything(self._budget, steps=_FEW_STEPS + 1)
        if steps := np.count_nonzero(basket.options != start):
            with unstoppable():
                greedy = Greedy(search, self._appraiser, self._rows, start)
            options = self._filled(greedy.wind_up() if steps > _FEW_STEPS else greedy.design)
        if steps or search.design is None:
            self._hand_in_last(options, is_better=True)
        if search.design is None:  # the last steps may have broken a guarantee
            search.offer(design)

    def _hand_in(self, options: np.ndarray, is_better: bool) -> None:
        """Where the evaluator cannot tell which of two designs is better, this search's own judgement counts."""
        design, search = self._elements.design(options), self._search
        is_estimated = self._appraiser.is_wide and self._target is None
        known = self._appraiser.estimate(design) if is_estimated else search.evaluate(design)
        search.offer(design, known, even_if_worse=is_better and known.low <= search.loss * (1 + ROUNDING))

    def _filled(self, start: Appraisal) -> np.ndarray:
        """Rough gradients do not say that a step is useless. An element may take several steps, one after another."""
        start = start if self._search.has_time_to_evaluate else start._replace(cuts=None)
        while True:
            basket = Basket(self._elements, self._rows, start)
            basket.buy_anything(self._budget)
            if (basket.options == start.options).all():
                return start.options
            start = start._replace(options=basket.options)

    def _appraise(self, options: np.ndarray) -> Appraisal:
        self._search.clock.check()
        return self._appraiser.appraise(options)

    def _cost(self, design: Appraisal) -> float:
        return self._elements.cost_of(design.options)

    def _greedy(self, start: np.ndarray) -> Appraisal:
        """If the time runs out on the way, it still ends in a design."""
        greedy = Greedy(self._search, self._appraiser, self._rows, start)
        try:
            design = greedy.choose()
        except Stopped:
            with overtime():
                self._offer_last_resort(greedy.wind_up())
            raise
        return self._appraiser.appraise(design.options) if design.rough and not self._appraiser.is_wide else design

    def _offer_last_resort(self, design: Appraisal) -> None:
        if self._target is not None and design.loss <= self._target:
            self._hand_in_last(design.options, design.rough)
        if self._target is None or (self._search.design is None and self._budget < math.inf):
            self._hand_in_last(self._filled(design), is_better=False)

    def _hand_in_last(self, options: np.ndarray, is_better: bool) -> None:
        """There may be time for one evaluation only."""
        design, search = self._elements.design(options), self._search
        keep_time(search, For.OWN_ROWS)
        is_estimated = self._target is None and not search.instance.guarantees
        known = search.closer_look(design) if is_estimated else search.evaluate(design)
        search.offer(design, known, even_if_worse=is_better and known.low <= search.loss * (1 + ROUNDING))

    def _is_close_behind(self, own: Appraisal) -> bool:
        if self._target is not None or own.rough or self._search.design is self._offered:
            return False
        return self._search.loss < own.loss < _CLOSE_BEHIND * self._search.loss

    def _against_incumbent(self, own: Appraisal) -> Appraisal:
        """The better of the two, if another method has found a design meanwhile. It is the incumbent afterwards."""
        search = self._search
        if search.design is not None and search.design is self._offered:
            return own
        if theirs := self._better_incumbent(own):
            self._offered, self._held_back = search.design, None
            return theirs
        self._offer(own)
        return own

    def _better_incumbent(self, own: Appraisal) -> Appraisal | None:
        if self._search.design is None:
            return None
        theirs = self._appraiser.appraise(self._elements.options_of(self._search.design))
        if theirs.rough and not own.rough:
            own = self._appraiser.appraise(own.options)
        return None if self._is_better(own, theirs, own.loss - theirs.loss) else theirs

    def _is_better(self, new: Appraisal, old: Appraisal, change: float) -> bool:
        if self._target is None:
            return self._cost(new) <= self._budget and change < -_CLEARLY_BETTER * min(old.loss, 1.0)
        if new.loss > self._target or old.loss > self._target:
            return change < 0
        return (self._cost(new), new.loss) < (self._cost(old), old.loss)

    def _offer(self, found: Appraisal) -> None:
        clock, start = self._search.clock, self._search.clock.work
        self._hand_in(found.options, found.rough)
        self._offered, self._held_back = self._search.design, None
        self._next_offer = start + (clock.work - start) / _HANDING_IN_SHARE * found.rough

    def _exchange(self, best: Appraisal) -> Generator[bool, None, tuple[Appraisal, float]]:
        """Returns the best design afterwards, and by what share it is better."""
        trial, kept, found = best, None, best
        size = self._random.choice(len(_SIZES), p=(self._successes + 1) / (self._successes + 1).sum())
        self._size, self._successes = _SIZES[size], _FADING * self._successes
        if self._random.random() < 0.8 or (self._settled(best) == best.options).all():
            trial = self._appraise(self._perturbed(best))
            kept = trial.options != best.options
            yield False
        for _ in range(_SETTLINGS):
            options = self._settled(trial, kept if trial.loss < math.inf else None)
            if (options == trial.options).all() or (options == best.options).all():
                break
            trial, kept = self._appraise(options), None
            if self._is_better(trial, found, self._appraiser.change(found, trial)):
                found = self._held_back = trial
            yield False
        if found is best:
            self._appraiser.patience = min(self._appraiser.patience * _PATIENCE_GROWTH, _MOST_PATIENCE)
            return self._appraise(best.options) if best.rough else best, 0.0  # luck in the gradients must not last
        self._successes[size] += 1
        if self._target is not None and best.loss <= self._target:
            return found, 1 - self._cost(found) / self._cost(best) if self._cost(best) else 0.0
        return found, min(-self._appraiser.change(best, found) / max(min(best.loss, 1.0), 1e-300), 1.0)

    def _perturbed(self, design: Appraisal) -> np.ndarray:
        bought = int((design.options != self._elements.cheapest).sum())
        steps = int(
            math.exp(
                self._random.uniform(
                    0, math.log(max(_LARGEST_PERTURBATION * bought * (self._size / _SIZES[-1]) ** 2, 3))
                )
            )
        )
        noise = self._random.lognormal(0, _NOISE * self._random.choice([1, 3]), len(self._elements.cost))
        basket = Basket(self._elements, self._rows, design)
        if self._random.random() < 0.5:
            basket.sell(math.inf, steps=steps, noise=noise)
        else:
            basket.buy(math.inf, steps=steps, noise=noise)
        return basket.options

    def _settled(self, design: Appraisal, kept: np.ndarray | None = None) -> np.ndarray:
        """Within the budget or at the target, by these gradients. The `kept` elements stay as they are."""
        basket = Basket(self._elements, self._rows, design, kept)
        basket.sell(math.inf, enough=self._budget)
        if self._target is None:
            basket.buy(self._budget)
        elif design.loss > self._target:
            basket.buy_down_to(self._target, self._budget)
        else:
            basket.sell(self._target)
        if design.loss < math.inf:
            basket.pack(self._budget, self._target, self._size)
        return basket.options
