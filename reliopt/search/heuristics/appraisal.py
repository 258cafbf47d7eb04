"""A design's loss, and the gradient of every element, as quickly as a search needs them."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...evaluation.loss import Loss
from ...evaluation.network import Analysis
from ...evaluation.pairs.analysis import PairAnalysis, analyse
from ...measures import Pairs
from ...runtime.work import charge
from ...structure.network import Network, connects
from ..elements import Elements
from ..state import Search
from .likely_cuts import CutFinder, Cuts
from .sampler import Sampler
from .steiner_nodes import Bundles, SteinerNodes

_TOLERANCE, _SECONDS = 1e-5, 0.25  # for one sweep
_TOO_WIDE = 3e-3  # bounds further apart cannot tell two good designs apart
_NEARLY_NARROW, _SECOND_TRY = 0.05, 3  # with bounds this near, a sweep gets so many times as long
_FEW_LOST = 0.05  # of the terminals or of R; with more, cuts are often down together, and their sum overstates
_WORTH_THE_NOISE = 2  # times quicker than a sweep, for samples to take its place in a hurry
# Of a rough loss; a design that seems worse by more is, whatever the gradients.
_LISTED_DOUBT, _SAMPLED_DOUBT = 0.005, 0.3
_CERTAIN_SECONDS, _CERTAIN_SHARE = 1.0, 0.12  # for the sweep that tests a target: at most, and of the time limit
_NEAR_TARGET, _MOST_DOUBT = 1.3, 100.0  # times the target's loss; and times a guess, for the certain bound


class Appraisal(NamedTuple):
    """`gradients` are ∂log R/∂p. Unless they and the loss are `rough`, they are good to a few digits.

    An option that brings others `along` has the gradient of them all. The `cuts` say which steps overlap.
    For a target, the loss and the gradients are `scale` times the guessed ones, to allow for doubt.
    """

    options: np.ndarray
    loss: float
    gradients: np.ndarray
    rough: bool = False
    along: Mapping[int, list[int]] = {}
    cuts: Cuts | None = None
    scale: float = 1.0


class Appraiser:
    """It sweeps until a design is too wide, and is rough from then on. `patience` multiplies the work for that.

    With a `target`, a loss that seems to meet it is certain to.
    """

    def __init__(self, search: Search, elements: Elements, target: float | None = None) -> None:
        self._search, self._elements, self._target, self.patience = search, elements, target, 1.0
        self._effort = replace(search.effort, tolerance=_TOLERANCE, seconds=search.clock.share(_SECONDS, 1 / 40))
        seed = search.settings.seed
        self._sampler, self._finder, self._steiner_nodes = (
            Sampler(elements, seed),
            CutFinder(elements, seed),
            SteinerNodes(elements),
        )
        self.is_wide, self._certain_per_guess, self._by_pairs = False, 1.0, False
        self._sweeping_seconds = search.instance.evaluation_work  # as planned, for the last design that was swept

    def count(self, pairs: Pairs) -> None:
        """From now on, these pairs and weights."""
        network = self._elements.network
        self._elements = self._elements._replace(network=network._replace(measure=network.measure.counting(pairs)))
        self._sampler.count(self._elements.network.measure)
        self._finder.count(self._elements.network.measure)

    def appraise(self, options: np.ndarray, hurried: bool = False) -> Appraisal:
        """If `hurried`, it is rough even where it could sweep, unless samples would save little time."""
        charge(1.1 * (len(options) + 300))
        elements, bundles = self._elements, self._steiner_nodes.bundles(options)
        network, is_built = elements.with_options(options), elements.up[options] > 0
        built = np.flatnonzero(is_built).tolist()
        if not connects(network, built):
            return Appraisal(options, math.inf, self._sampler.gradients(options, bundles, 1.0)[1], along=bundles.along)
        cuts = self._finder.cuts(options, bundles.ends, self.patience)
        hurried &= self._are_enough(cuts) or self._sweeping_seconds > _WORTH_THE_NOISE * self._sampler.seconds
        if not (self.is_wide or hurried):
            analysis = self._analysis(network, built, cuts)
            swept = 0.0 * is_built
            if analysis.loss.low < math.inf and not analysis.may_underflow:
                swept = np.array(analysis.gradients()[0][: len(options)])
                self._sampler.focus_on(swept * elements.down[options] * is_built)
            self._sweeping_seconds = analysis.schedule.spent
        if self.is_wide or hurried or not is_built.all():
            guess, gradients = self._rough(options, bundles, cuts)
        if self.is_wide or hurried:
            loss = guess if self._target is None else self._at_worst(network, built, guess, self._target)
            scale = loss / guess if guess > 1e-280 and loss < math.inf else 1.0
            return Appraisal(options, loss, scale * gradients, self._target is None, bundles.along, cuts, scale)
        loss = analysis.loss.value if self._target is None else analysis.loss.high
        gradients = swept if is_built.all() else np.where(is_built, swept, gradients)
        return Appraisal(options, loss, gradients, False, bundles.along, cuts)

    def _are_enough(self, cuts: Cuts) -> bool:
        measure = self._elements.network.measure
        most = _FEW_LOST * (len(measure.terminals) if measure.all_or_nothing else 1 - cuts.apart)
        return float(cuts.losses.sum()) < most and not self._elements.network.events

    def _rough(self, options: np.ndarray, bundles: Bundles, cuts: Cuts) -> tuple[float, np.ndarray]:
        """A guess at the loss, and the gradients."""
        measure, lost = self._elements.network.measure, float(cuts.losses.sum())
        if not self._are_enough(cuts):
            return self._sampler.gradients(options, bundles, self.patience)
        if measure.all_or_nothing:
            return lost, cuts.gradients * bundles.rest_up
        gradients = cuts.gradients * bundles.rest_up / (1 - cuts.apart - lost)
        if cuts.apart:  # only samples see what a link would join
            gradients = np.where(cuts.seen, gradients, self._sampler.gradients(options, bundles, self.patience)[1])
        return -math.log1p(-cuts.apart - lost), gradients

    def _at_worst(self, network: Network, built: list[int], guess: float, target: float) -> float:
        """A target must be met for certain. That takes a sweep, which waits until the target seems near.

        The doubt of a sweep falls about with the square of the loss. Its root moves in step with the gradients, and is
        on the same side of the target.
        """
        if guess * self._certain_per_guess > _NEAR_TARGET * target:
            return guess * self._certain_per_guess
        loss = self._certain_loss(network, built, target)
        if guess < loss < math.inf and target > 0:
            loss = min(target * (loss / target) ** (1 / (2 - guess / loss)), _MOST_DOUBT * loss)
        self._certain_per_guess = min(loss / guess, _MOST_DOUBT) if guess > 1e-280 else 1.0
        return loss

    def _certain_loss(self, network: Network, built: list[int], target: float) -> float:
        """Served demand has two sweeps. The one that did better last goes first."""
        seconds = self._search.clock.share(_CERTAIN_SECONDS, _CERTAIN_SHARE)
        effort = replace(self._effort, tolerance=_TOO_WIDE, seconds=seconds, at_worst=True, by_pairs=self._by_pairs)
        loss = analyse(network, built, effort).loss
        is_in_doubt = loss.low <= target < loss.high and _spread(loss) > _NEARLY_NARROW
        if network.measure.demands is None or not is_in_doubt:
            return loss.high
        other = analyse(network, built, replace(effort, by_pairs=not self._by_pairs, sweeps_only=True)).loss.high
        self._by_pairs ^= other < loss.high
        return min(loss.high, other)

    def _analysis(self, network: Network, built: list[int], cuts: Cuts) -> Analysis | PairAnalysis:
        effort = replace(self._effort, sweeps_only=True)
        analysis = analyse(network, built, effort)
        if _TOO_WIDE < _spread(analysis.loss) < _NEARLY_NARROW and not self._are_enough(cuts):
            analysis = analyse(network, built, replace(effort, seconds=_SECOND_TRY * effort.seconds))
        self.is_wide = analysis.may_underflow or _spread(analysis.loss) > _TOO_WIDE
        return analysis

    def change(self, before: Appraisal, after: Appraisal) -> float:
        """In the loss. Between near designs the gradients at both ends tell it far better than two rough losses."""
        difference = after.loss - before.loss if after.loss < math.inf else math.inf
        if not (before.rough and after.rough):
            return difference
        lessened = self._elements.down[before.options] - self._elements.down[after.options]
        by_gradients = -float(lessened @ (before.gradients + after.gradients)) / 2
        if before.along:  # each link of a chain has the gradient of all
            return max(by_gradients, difference)
        is_listed = all(design.cuts and self._are_enough(design.cuts) for design in (before, after))
        return max(by_gradients, difference - (_LISTED_DOUBT if is_listed else _SAMPLED_DOUBT) * before.loss)

    def estimate(self, design: np.ndarray) -> Loss:
        """Of a wide design, with certain bounds."""
        return self._search.instance.loss_of(design, replace(self._effort, seed=self._search.settings.seed))


def _spread(loss: Loss) -> float:
    return (loss.high - loss.low) / min(loss.high, 1.0) if loss.low < loss.high else 0.0
