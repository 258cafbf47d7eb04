"""The search: repair, trim and fill a design; then give up or buy a few links, and do it all again."""

import math
from collections.abc import Generator

import numpy as np

from ....runtime.clock import Stopped, overtime, was_interrupted
from ....structure.network import spanning_forest
from ...reserve import For, keep_time
from ...state import Search
from ..basket import Basket, RowUse
from ..short_paths import cheap_trees
from .judge import Judge, Judged
from .repairer import Repairer, Steps

_HURRIED_SALE = 0.03  # of the steps bought, to give up or perturb at once
_FILLING_SHARE = 0.25  # of the money that is left, for one batch
_MOST_REFUSALS = 6  # in a row, when an exchange gives up links; it has changed little, so few can go
_FEW_STEPS = 4  # gradients still hold after so many
_HOPELESS = 1.2  # times the most that a design may cost; an exchange that needs more has given up too much
_NOISES, _MOST_PERTURBED = (0.7, 3.5), 3  # in the logarithm of a step's worth; and steps
_SELLING_PERTURBATIONS = 0.6  # of all perturbations; the others buy
_WORTH_TELLING = 2e-3  # of the objective; smaller gains should not keep a proof waiting


class GuaranteeSearch:
    """`relaxed` is a search without the guarantees.

    Its best design is often a few links away from the best with them.
    """

    def __init__(self, search: Search, relaxed: Search) -> None:
        self._search, self._relaxed, self._instance, self._elements = (
            search,
            relaxed,
            search.instance,
            search.instance.elements,
        )
        self._judge, self._rows, self._random = (
            Judge(search),
            RowUse(search.instance),
            np.random.default_rng(search.settings.seed),
        )
        self._repairer = Repairer(search, self._judge, self._rows, self._random)

    def tasks(self) -> Generator[bool, None, None]:
        """Yields, after every few evaluations, whether the design has improved by much, or the first is on its way."""
        search, judged, rank = self._search, self._judge.judged, self._judge.rank
        while (start := self._start()) is None and not search.done:
            search.clock.check()
            yield False  # the rows want more than a connection, which another method must find
        if start is None or search.done:
            return
        best = judged(self._elements.options_of(start))
        best = yield from self._settled(best, np.zeros(len(best.options), bool), math.inf)
        seen, suggested = search.design, None
        while best.is_sound or search.design is not None:
            if search.design is not seen and (seen := search.design) is not None:
                best = min(best, judged(self._elements.options_of(seen)), key=rank)
            before = rank(best)
            if (theirs := self._relaxed.design) is not None and theirs is not suggested:
                options, kept, suggested = self._elements.options_of(theirs), np.zeros(len(best.options), bool), theirs
            else:
                kept = (options := self._perturbed(best)) != best.options
            trial = yield from self._settled(judged(options), kept, _MOST_REFUSALS)
            best = min(trial, best, key=rank)
            yield rank(best)[:2] < before[:2] or rank(best)[2] < before[2] * (1 - _WORTH_TELLING)

    def _start(self) -> np.ndarray | None:
        """Gradients see one link ahead, so it joins all guaranteed pairs, and all others too if the money may be
        enough.
        """
        instance, (one, other, _) = self._instance, self._judge.guarantees.pairs
        guaranteed = np.union1d(one, other)
        starts = cheap_trees(instance, guaranteed)
        if not instance.only_guarantees:
            everyone = cheap_trees(instance, np.union1d(guaranteed, instance.customers))
            starts = [tree for tree in everyone if instance.cost_of(tree) <= instance.budget] + starts
        allowed = (start for start in starts if instance.allows(start, at_any_cost=True))
        return next(allowed, self._search.design)

    def _settled(self, design: Judged, kept: np.ndarray, most_refusals: float) -> Steps:
        """The `kept` elements stay as they are."""
        instance, most_cost = self._instance, _HOPELESS * self._search.cost_limit if kept.any() else math.inf
        design = yield from self._repairer.repaired(design, kept, most_cost)
        if design.is_sound:
            self._judge.offer(design)
            design = yield from self._trimmed(design, kept, most_refusals)
            if not instance.objective.is_cost and design.cost <= instance.budget:
                design = yield from self._filled(design, kept)
            self._judge.offer(design)
        return design

    def _trimmed(self, design: Judged, kept: np.ndarray, most_refusals: float) -> Steps:
        """Down to the budget, or for the least cost as far as it goes. More steps go at once while that works."""
        judge, enough = self._judge, -math.inf if self._instance.objective.is_cost else self._instance.budget
        if design.cost <= enough:
            return design
        appraisal, kept, steps, refusals = judge.at_the_margin(design), kept.copy(), self._many(design), 0
        is_first = most_refusals == math.inf
        if judge.is_hurried:
            most_refusals = min(most_refusals, 1 + judge.patience / max(judge.seconds, 1e-3))
        if self._instance.objective.is_cost:  # by the gradients, these steps together use up no guarantee's slack
            basket = Basket(self._elements, self._rows, appraisal, kept)
            basket.sell(appraisal.loss + 1 / judge.whole_weight)
            if basket.cost < design.cost and (trial := judge.judged(basket.options)).is_sound:
                judge.offer(design := trial)
        while design.cost > enough and refusals < most_refusals:
            basket = Basket(self._elements, self._rows, appraisal._replace(options=design.options), kept)
            basket.sell(math.inf, enough=enough, steps=steps)
            if not (changed := basket.options != design.options).any():
                break
            trial = judge.judged(self._still_joined(design.options, basket.options) if steps > 1 else basket.options)
            if judge.is_hurried and steps > _FEW_STEPS:  # most of such a batch could go
                trial = yield from self._repairer.repaired(trial, kept, (trial.cost + design.cost) / 2)
            if trial.is_sound and trial.cost < design.cost:
                appraisal = judge.at_the_margin(trial) if steps > _FEW_STEPS else appraisal
                design, steps, refusals = trial, min(2 * steps, 1 + self._bought(trial) // 4), 0
                judge.offer(design)
            elif steps > 1:
                steps //= 4 if steps > 2 else 2
            else:
                kept, refusals = kept | changed, refusals + 1
            yield is_first
        return design

    def _still_joined(self, before: np.ndarray, after: np.ndarray) -> np.ndarray:
        """A batch can give up all links of a cut that no gradient has seen. If that parts a guarantee, one stays."""
        network, up = self._elements.network, self._elements.up
        built = np.flatnonzero(up[after] > 0).tolist()
        gone = np.flatnonzero((up[before] > 0) & (up[after] == 0)).tolist()
        if not gone or self._judge.guarantees.pairs.are_joined(spanning_forest(network, built)[1]).all():
            return after
        staying = np.intersect1d(spanning_forest(network, built + gone)[0], gone)
        return np.where(np.isin(np.arange(len(after)), staying), before, after)

    def _filled(self, design: Judged, kept: np.ndarray) -> Steps:
        """More links break no guarantee; an upgrade with other risks might."""
        judge, budget, options = self._judge, self._instance.budget, design.options
        try:
            while True:
                basket = Basket(self._elements, self._rows, judge.appraised(options, 0.0 * design.losses, 1.0), kept)
                basket.buy(budget, steps=1)
                basket.buy(basket.cost + _FILLING_SHARE * (budget - basket.cost))
                if basket.cost <= self._elements.cost_of(options):
                    return design if options is design.options else min(judge.judged(options), design, key=judge.rank)
                options = basket.options
                self._search.clock.check()
                yield not kept.any()
        except (Stopped, GeneratorExit):
            if options is not design.options and not (kept.any() or self._search.done or was_interrupted()):
                keep_time(self._search, For.OWN_ROWS)
                with overtime():  # the time is up, and these batches should not be lost
                    self._search.offer(self._elements.design(options))
            raise

    def _many(self, design: Judged) -> int:
        """Steps to take at once."""
        return max(1, int(self._judge.is_hurried * _HURRIED_SALE * self._bought(design)))

    def _bought(self, design: Judged) -> int:
        return int((design.options != self._elements.cheapest).sum())

    def _perturbed(self, design: Judged) -> np.ndarray:
        basket, random = Basket(self._elements, self._rows, self._judge.at_the_margin(design)), self._random
        few = random.integers(1, _MOST_PERTURBED + 1)
        noise = random.lognormal(0, random.choice(_NOISES), len(self._elements.cost))
        steps = int(few * self._many(design) ** random.random())
        perturbation = basket.sell if random.random() < _SELLING_PERTURBATIONS else basket.buy
        perturbation(math.inf, steps=steps, noise=noise)
        return basket.options
