"""A design's loss, and the slope of every route, as quickly as a search needs them."""

import itertools
import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...evaluation.loss import Loss
from ...evaluation.network import Analysis
from ...evaluation.rough import Draws, Scene, island_slopes, sampled_slopes
from ...structure.arcs import arcs_of
from ...structure.islands import Islands, Terrain, likely_islands, sums_over
from ...structure.network import Network, connects
from ..routes import Routes
from ..state import Search

_TOLERANCE, _SECONDS = 1e-5, 0.25  # for one sweep
_TOO_WIDE = 3e-3  # bounds further apart cannot tell two good designs apart
_NEARLY_NARROW, _SECOND_TRY = 0.05, 3  # with bounds this near, a sweep gets so many times as long
_LEAST_FAILURES = 2.0  # per sample: one to sample, and one more for a slope to see a cut of three links
_LEAST_WORK, _LEAST_SAMPLES, _MOST_SAMPLES = 600_000, 20, 3000  # the work is in links and nodes: some 20 ms
_ISLANDS_PER_NODE, _MOST_ISLANDS, _SHORE, _ISLAND_NODES = 40, 100_000, 16, 12
_FEW_LOST = 0.05  # with more, an island's neighbours are often cut off too, which its part of the slopes ignores


class Appraisal(NamedTuple):
    """`slopes` are ∂log R/∂p. Unless they and the loss are `sampled`, they are good to a few digits."""

    options: np.ndarray
    loss: float
    slopes: np.ndarray
    sampled: bool = False


class Appraiser:
    """It sweeps until a design is too wide, and samples from then on. `patience` multiplies the samples."""

    def __init__(self, search: Search, routes: Routes) -> None:
        self._search, self._routes, self.patience = search, routes, 1.0
        self._effort = replace(search.effort, tolerance=_TOLERANCE, seconds=min(_SECONDS, search.clock.limit / 40))
        self._sampler = _Sampler(routes)
        self.is_wide = False

    def appraise(self, options: np.ndarray) -> Appraisal:
        routes, least_cost = self._routes, self._search.task.least_cost
        network, is_built = routes.with_options(options), routes.up[options] > 0
        built = np.flatnonzero(is_built).tolist()
        if not connects(network, built):
            return Appraisal(options, math.inf, self._sampler.slopes(options, 1.0)[1])
        if not self.is_wide or least_cost:  # a target must be met for certain
            analysis = self._analysis(network, built)
        if self.is_wide:
            loss, slopes = self._sampler.slopes(options, self.patience)
            return Appraisal(options, analysis.loss.high if least_cost else loss, slopes, sampled=not least_cost)
        slopes = np.array(analysis.slopes()[0][: len(options)]) if analysis.loss.low < math.inf else 0.0 * is_built
        if not is_built.all():
            slopes = np.where(is_built, slopes, self._sampler.slopes(options, self.patience)[1])
        return Appraisal(options, analysis.loss.high if least_cost else analysis.loss.value, slopes)

    def _analysis(self, network: Network, built: list[int]) -> Analysis:
        analysis = Analysis(network, built, self._effort)
        if not self.is_wide and _TOO_WIDE < _spread(analysis.loss) < _NEARLY_NARROW:
            analysis = Analysis(network, built, replace(self._effort, seconds=_SECOND_TRY * self._effort.seconds))
        if not self.is_wide and (analysis.is_faint or _spread(analysis.loss) > _TOO_WIDE):
            self.is_wide = True
            self._sampler.list_islands(analysis.loss)
        return analysis

    def change(self, before: Appraisal, after: Appraisal) -> float:
        """In the loss. Between near designs the slopes at both ends tell it far better than two sampled losses."""
        if not (before.sampled and after.sampled):
            return after.loss - before.loss if after.loss < math.inf else math.inf
        lessened = self._routes.down[before.options] - self._routes.down[after.options]
        return -float(lessened @ (before.slopes + after.slopes)) / 2

    def estimate(self, design: np.ndarray) -> Loss:
        """Of a wide design, with certain bounds."""
        return self._search.task.loss_of(design, replace(self._effort, seed=0))


def _spread(loss: Loss) -> float:
    return (loss.high - loss.low) / min(loss.high, 1.0) if loss.low < loss.high else 0.0


class _Sampler:
    def __init__(self, routes: Routes) -> None:
        self._routes, self._measure, self._seed = routes, routes.network.measure, 0
        self._stakes = self._measure.at_stake(np.zeros(routes.network.node_count, bool))
        events = [event for event in routes.network.events if not self._measure.is_fatal(event)]
        self._event_down = np.array([event.down for event in events], float)
        struck = np.fromiter(itertools.chain.from_iterable(event.links for event in events), np.int64)
        self._strikes = np.cumsum([0, *(len(event.links) for event in events)]), struck
        self._islands: Islands | None = None
        self._known = np.zeros(0, np.int64)
        self._last, self._mean, self._samples = routes.cheapest, np.zeros(len(routes.ends)), 0.0

    def list_islands(self, loss: Loss) -> None:
        """They are of use where the routes are there in any case, and each fails on its own."""
        routes, weakest, nodes = self._routes, self._routes.weakest, len(self._stakes)
        is_poor = loss.low > _FEW_LOST * (nodes if self._measure.all_or_nothing else 1)
        if (
            is_poor
            or len(self._event_down)
            or (routes.up[weakest] == 0).any()
            or len(self._measure.terminals) not in (1, nodes)
        ):
            return
        self._least_up, most = routes.up[weakest], min(_ISLANDS_PER_NODE * nodes, _MOST_ISLANDS)
        arcs = arcs_of(nodes, routes.ends, np.arange(len(weakest)))
        barred = -1 if self._measure.all_or_nothing else self._measure.root
        terrain = Terrain(arcs, routes.down[weakest], self._least_up, self._stakes, barred)
        self._islands = likely_islands(terrain, most, _SHORE * most, min(_ISLAND_NODES, nodes // 2))
        self._known = np.sort(self._islands.codes)
        stakes = sums_over(self._islands, self._stakes)
        self._island_stakes = np.minimum(stakes, 1.0) if self._measure.all_or_nothing else stakes

    def slopes(self, options: np.ndarray, patience: float) -> tuple[float, np.ndarray]:
        """A guess at the loss, and the slopes."""
        routes, measure, nodes = self._routes, self._measure, len(self._stakes)
        arcs = arcs_of(nodes, routes.ends, np.flatnonzero(routes.up[options] > 0))
        scene = Scene(arcs, routes.ends, self._stakes, measure.root, measure.all_or_nothing, self._known)
        samples = int(patience * np.clip(_LEAST_WORK // (nodes + len(options)), _LEAST_SAMPLES, _MOST_SAMPLES))
        lost, slopes = sampled_slopes(scene, self._draws(routes.down[options]), self._seed, samples)
        self._seed += samples
        if self._islands is not None:
            down, gains = np.maximum(routes.down[options], 1e-30), routes.up[options] / self._least_up
            slopes = self._averaged(options, slopes, samples)
            slopes = slopes + island_slopes(self._islands, self._island_stakes, down, gains)
        if measure.all_or_nothing:
            return lost, slopes
        served = max(1 - lost, 1e-9)
        return -math.log1p(-min(lost, 1 - 1e-9)), slopes / served

    def _draws(self, down: np.ndarray) -> Draws:
        down = np.concatenate([down, self._event_down])
        uncertain = float(down[down < 1].sum())
        inflated = np.minimum(down * min(max(_LEAST_FAILURES / max(uncertain, 1e-300), 1.0), 1e250), 0.5)
        return Draws(down, np.maximum(down, inflated), *self._strikes)

    def _averaged(self, options: np.ndarray, slopes: np.ndarray, samples: int) -> np.ndarray:
        """What the listed islands leave is rare and changes slowly, so the samples of near designs are kept."""
        moved = (options != self._last).sum() / max((options != self._routes.cheapest).sum(), 1)
        kept = self._samples * max(1 - moved, 0.0)
        self._last, self._samples = options, kept + samples
        self._mean = (kept * self._mean + samples * slopes) / self._samples
        return self._mean
