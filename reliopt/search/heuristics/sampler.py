"""Rough slopes for one design after another: from samples, and from a list of the likeliest islands."""

import itertools
import math

import numpy as np

from ...evaluation.rough import Draws, Scene, island_slopes, sampled_slopes
from ...measures import Measure, Pairs
from ...structure.arcs import arcs_of
from ...structure.islands import NONE, Islands, Terrain, likely_islands, sums_over
from ...structure.network import spanning_forest
from ..routes import Routes
from .relays import Bundles

_LEAST_FAILURES = 2.0  # per sample: one to sample, and one more for a slope to see a cut of three links
_FOCUSED, _MEMORY = 0.6, 0.6  # of those, the share on the links that have mattered; and what each design leaves of that
_LEAST_WORK, _LEAST_SAMPLES, _MOST_SAMPLES = 600_000, 20, 3000  # the work is in links and nodes: some 20 ms
_ISLANDS_PER_NODE, _MOST_ISLANDS, _SHORE, _ISLAND_NODES = 40, 100_000, 16, 12
_PASSING_ISLANDS_PER_NODE, _OUTDATED = 6, 0.03  # where routes come and go; and listed anew once this share of them have
_NEAR_A_TERMINAL = 100  # nodes
_CHARGING_WORK, _LEAST_CHARGES, _MOST_CHARGES = 500_000, 24, 400  # pairs × draws of their signs; and draws
_FEW_LOST = 0.05  # with more, an island's neighbours are often cut off too, which its part of the slopes ignores


class Sampler:
    def __init__(self, routes: Routes) -> None:
        self._routes, self._seed, self._random = routes, 0, np.random.default_rng(0)
        self._islands: Islands | None = None
        self.count(routes.network.measure)
        events = [event for event in routes.network.events if not self._measure.is_fatal(event)]
        self._event_down = np.array([event.down for event in events], float)
        struck = np.fromiter(itertools.chain.from_iterable(event.links for event in events), np.int64)
        self._strikes = np.cumsum([0, *(len(event.links) for event in events)]), struck
        self._known, self._focus = np.zeros(0, np.int64), np.zeros(len(routes.ends))
        self._last, self._mean = routes.cheapest, np.zeros(len(routes.ends))

    def count(self, measure: Measure) -> None:
        """The islands stay, but what was sampled for another measure goes."""
        self._measure, self._samples = measure, 0.0
        self._stakes = measure.at_stake(np.zeros(measure.node_count, bool))
        self._traffic = measure.pairs if measure.demands is None else None
        self._charges = self._stakes[None] if self._traffic is None else self._drawn_charges(self._traffic)
        self._weigh_islands()

    def _drawn_charges(self, pairs: Pairs) -> np.ndarray:
        nodes, draws = len(self._stakes), np.clip(_CHARGING_WORK // len(pairs.one), _LEAST_CHARGES, _MOST_CHARGES)
        charges = np.sqrt(pairs.shares) * (1 - 2 * self._random.integers(0, 2, (draws, len(pairs.one)), np.int8))
        return np.array([np.bincount(pairs.one, row, nodes) - np.bincount(pairs.other, row, nodes) for row in charges])

    def _weigh_islands(self) -> None:
        if self._islands is not None:
            stakes = sums_over(self._islands, self._stakes)
            if self._traffic is not None:
                stakes = np.maximum(stakes - 2 * _traffic_within(self._islands, self._traffic, len(self._stakes)), 0.0)
            self._island_stakes = np.minimum(stakes, 1.0) if self._measure.all_or_nothing else stakes

    def _is_listed_for(self, options: np.ndarray) -> bool:
        """Islands are those of the routes that are built, each at its weakest."""
        if self._islands is None:
            return False
        return np.mean((self._least_up > 0) != (self._routes.up[options] > 0)) < _OUTDATED

    def _list_islands(self, options: np.ndarray) -> None:
        routes, nodes = self._routes, len(self._stakes)
        listed = np.where(routes.up[routes.weakest] > 0, routes.weakest, options)
        is_fixed = (listed == routes.weakest).all()
        at_stake = min(nodes, _NEAR_A_TERMINAL * int(np.count_nonzero(self._stakes)))
        most = min((_ISLANDS_PER_NODE if is_fixed else _PASSING_ISLANDS_PER_NODE) * at_stake, _MOST_ISLANDS)
        self._least_up, self._samples = routes.up[listed], 0.0
        arcs = arcs_of(nodes, routes.ends, np.arange(len(listed)))
        barred = -1 if self._measure.demands is None else self._measure.root
        terrain = Terrain(arcs, routes.down[listed], self._least_up, self._stakes, barred)
        self._islands = likely_islands(terrain, most, _SHORE * most, min(_ISLAND_NODES, nodes // 2))
        self._known = np.sort(self._islands.codes)
        self._weigh_islands()

    def use_islands(self, options: np.ndarray, bundles: Bundles, loss: float) -> None:
        """They are of use where few nodes are cut off, and each route fails and is built on its own."""
        nodes = len(self._stakes)
        is_poor = loss > _FEW_LOST * (len(self._measure.terminals) if self._measure.all_or_nothing else 1)
        if (bundles.ends != self._routes.ends).any():
            self._islands, self._known = None, self._known[:0]
        elif not (
            is_poor or len(options) > _SHORE * nodes // 2 or len(self._event_down) or self._is_listed_for(options)
        ):
            self._list_islands(options)

    def slopes(self, options: np.ndarray, bundles: Bundles, patience: float) -> tuple[float, np.ndarray]:
        """A guess at the loss, and the slopes."""
        routes, measure = self._routes, self._measure
        scene, kept = self._scene(options, bundles.ends)
        samples = int(
            patience * np.clip(_LEAST_WORK // (scene.stakes.shape[1] + len(kept)), _LEAST_SAMPLES, _MOST_SAMPLES)
        )
        slopes = np.zeros(len(options))
        lost, slopes[kept] = sampled_slopes(scene, self._draws(options, kept), self._seed, samples)
        self._seed, slopes = self._seed + samples, slopes * bundles.rest_up
        if self._islands is not None:
            down, gains = (
                np.maximum(routes.down[options], 1e-30),
                routes.up[options] / np.maximum(self._least_up, 1e-30),
            )
            slopes = self._averaged(options, slopes, samples)
            slopes = slopes + island_slopes(self._islands, self._island_stakes, down, gains) * self._lead_on(options)
        slopes = np.maximum(slopes, 0.0)  # charges can have either sign
        self.focus_on(slopes * routes.down[options] * (routes.up[options] > 0))
        if measure.all_or_nothing:
            return lost, slopes
        served = max(1 - lost, 1e-9)
        return -math.log1p(-min(lost, 1 - 1e-9)), slopes / served

    def _lead_on(self, options: np.ndarray) -> np.ndarray | float:
        """An island takes all beyond it for connected. A new link to relays that lead nowhere does not save it."""
        routes, is_built = self._routes, self._routes.up[options] > 0
        if is_built.all() or np.delete(self._stakes, self._measure.root).all():
            return 1.0
        piece = np.array(spanning_forest(routes.network, np.flatnonzero(is_built).tolist())[1])
        matters = np.bincount(piece, self._stakes, len(piece)) > 0
        matters[piece[self._measure.root]] = True
        return matters[piece[routes.ends]].all(axis=1)

    def _scene(self, options: np.ndarray, ends: np.ndarray) -> tuple[Scene, np.ndarray]:
        """And its routes. Idle relays are left out, unless islands or events go by their numbers."""
        measure, is_built = self._measure, self._routes.up[options] > 0
        in_use = (self._stakes > 0) | (self._islands is not None or len(self._event_down) > 0)
        in_use[ends[is_built]] = in_use[measure.root] = True
        number, kept = np.cumsum(in_use) - 1, np.flatnonzero(in_use[ends].all(axis=1))
        own_ends, stakes = number[ends[kept]], np.ascontiguousarray(self._charges[:, in_use])
        arcs, root = arcs_of(stakes.shape[1], own_ends, np.flatnonzero(is_built[kept])), int(number[measure.root])
        return Scene(arcs, own_ends, stakes, root, measure.all_or_nothing, self._traffic is not None, self._known), kept

    def focus_on(self, losses: np.ndarray) -> None:
        """From what each route's failures lose now. A few terminals are cut off by very few of all links."""
        if 0 < (total := float(losses.sum())) < math.inf:
            self._focus = _MEMORY * self._focus + (1 - _MEMORY) * losses / total

    def _draws(self, options: np.ndarray, kept: np.ndarray) -> Draws:
        down = np.concatenate([self._routes.down[options[kept]], self._event_down])
        focus = np.append(self._focus[kept], np.zeros(len(self._event_down))) * (down < 1)
        even = down / max(float(down[down < 1].sum()), 1e-250)
        shares = even if not focus.any() else (1 - _FOCUSED) * even + _FOCUSED * focus / focus.sum()
        return Draws(down, np.maximum(down, np.minimum(_LEAST_FAILURES * shares, 0.5) * (down > 0)), *self._strikes)

    def _averaged(self, options: np.ndarray, slopes: np.ndarray, samples: int) -> np.ndarray:
        """What the listed islands leave is rare and changes slowly, so the samples of near designs are kept."""
        moved = (options != self._last).sum() / max((options != self._routes.cheapest).sum(), 1)
        kept = self._samples * max(1 - moved, 0.0)
        self._last, self._samples = options, kept + samples
        self._mean = (kept * self._mean + samples * slopes) / self._samples
        return self._mean


def _traffic_within(islands: Islands, pairs: Pairs, nodes: int) -> np.ndarray:
    """Each island's last node meets all that came before it, so an island's sum is that over its ancestors too."""
    codes, number = np.unique(np.minimum(*pairs[:2]) * nodes + np.maximum(*pairs[:2]), return_inverse=True)
    shares, added = np.bincount(number, pairs.shares), np.zeros(len(islands.node))
    own, earlier = np.arange(len(added)), islands.parent
    while len(own := own[earlier != NONE]):
        ends = islands.node[own], islands.node[earlier := earlier[earlier != NONE]]
        wanted = np.minimum(*ends) * nodes + np.maximum(*ends)
        places = np.minimum(np.searchsorted(codes, wanted), len(codes) - 1)
        added[own] += shares[places] * (codes[places] == wanted)
        earlier = islands.parent[earlier]
    return sums_over(islands._replace(node=np.arange(len(added))), added)
