"""Rough gradients for one design after another: from samples. They suit poor links and shared risks."""

import itertools
import math

import numpy as np

from ...evaluation.rough import Draws, Scene, sampled_gradients
from ...measures import Measure, Pairs
from ...runtime.work import charge
from ...structure.arcs import arcs_of
from ..elements import Elements
from .steiner_nodes import Bundles

_LEAST_FAILURES = 2.0  # per sample: one to sample, and one more for a gradient to see a cut of three links
_FOCUSED, _MEMORY = 0.6, 0.6  # of those, the share on the links that have mattered; and what each design leaves of that
_LEAST_WORK, _LEAST_SAMPLES, _MOST_SAMPLES = 600_000, 20, 3000  # the work is in links and nodes
_WORK_SECONDS = 60e-9
_CHARGING_WORK, _LEAST_CHARGES, _MOST_CHARGES = 500_000, 24, 400  # pairs × draws of their signs; and draws


class Sampler:
    def __init__(self, elements: Elements, seed: int = 0) -> None:
        self._elements, self._seed, self._random = elements, seed << 24, np.random.default_rng(seed)
        self.count(elements.network.measure)
        events = [event for event in elements.network.events if not self._measure.is_fatal(event)]
        self._event_down = np.array([event.down for event in events], float)
        struck = np.fromiter(itertools.chain.from_iterable(event.links for event in events), np.int64)
        self._strikes = np.cumsum([0, *(len(event.links) for event in events)]), struck
        self._focus = np.zeros(len(elements.ends))

    def count(self, measure: Measure) -> None:
        self._measure = measure
        self._stakes = measure.at_stake(np.zeros(measure.node_count, bool))
        self._traffic = measure.pairs if measure.demands is None else None
        self._charges = self._stakes[None] if self._traffic is None else self._drawn_charges(self._traffic)

    @property
    def seconds(self) -> float:
        """About what one design takes."""
        size = len(self._stakes) + len(self._elements.ends)
        return _WORK_SECONDS * size * _samples_for(size)

    def _drawn_charges(self, pairs: Pairs) -> np.ndarray:
        nodes, draws = len(self._stakes), np.clip(_CHARGING_WORK // len(pairs.one), _LEAST_CHARGES, _MOST_CHARGES)
        charge(0.012 * draws * (len(pairs.one) + nodes))
        charges = np.sqrt(pairs.shares) * (1 - 2 * self._random.integers(0, 2, (draws, len(pairs.one)), np.int8))
        return np.array([np.bincount(pairs.one, row, nodes) - np.bincount(pairs.other, row, nodes) for row in charges])

    def gradients(self, options: np.ndarray, bundles: Bundles, patience: float) -> tuple[float, np.ndarray]:
        """A guess at the loss, and the gradients."""
        elements, measure = self._elements, self._measure
        scene, kept = self._scene(options, bundles.ends)
        samples = int(patience * _samples_for(scene.stakes.shape[1] + len(kept)))
        gradients = np.zeros(len(options))
        lost, gradients[kept] = sampled_gradients(scene, self._draws(options, kept), self._seed, samples)
        self._seed += samples
        gradients = np.maximum(gradients * bundles.rest_up, 0.0)  # charges can have either sign
        self.focus_on(gradients * elements.down[options] * (elements.up[options] > 0))
        if measure.all_or_nothing:
            return lost, gradients
        served = max(1 - lost, 1e-9)
        return -math.log1p(-min(lost, 1 - 1e-9)), gradients / served

    def _scene(self, options: np.ndarray, ends: np.ndarray) -> tuple[Scene, np.ndarray]:
        """And its elements. Idle Steiner nodes are left out, unless events go by their numbers."""
        measure, is_built = self._measure, self._elements.up[options] > 0
        in_use = (self._stakes > 0) | (len(self._event_down) > 0)
        in_use[ends[is_built]] = in_use[measure.root] = True
        number, kept = np.cumsum(in_use) - 1, np.flatnonzero(in_use[ends].all(axis=1))
        own_ends, stakes = number[ends[kept]], np.ascontiguousarray(self._charges[:, in_use])
        arcs, root = arcs_of(stakes.shape[1], own_ends, np.flatnonzero(is_built[kept])), int(number[measure.root])
        return Scene(arcs, own_ends, stakes, root, measure.all_or_nothing, self._traffic is not None), kept

    def focus_on(self, losses: np.ndarray) -> None:
        """From what each element's failures lose now. A few terminals are cut off by very few of all links."""
        if 0 < (total := float(losses.sum())) < math.inf:
            self._focus = _MEMORY * self._focus + (1 - _MEMORY) * losses / total

    def _draws(self, options: np.ndarray, kept: np.ndarray) -> Draws:
        down = np.concatenate([self._elements.down[options[kept]], self._event_down])
        focus = np.append(self._focus[kept], np.zeros(len(self._event_down))) * (down < 1)
        even = down / max(float(down[down < 1].sum()), 1e-250)
        shares = even if not focus.any() else (1 - _FOCUSED) * even + _FOCUSED * focus / focus.sum()
        return Draws(down, np.maximum(down, np.minimum(_LEAST_FAILURES * shares, 0.5) * (down > 0)), *self._strikes)


def _samples_for(size: int) -> int:
    return min(max(_LEAST_WORK // size, _LEAST_SAMPLES), _MOST_SAMPLES)
