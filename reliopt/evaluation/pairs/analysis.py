"""The loss of a sum over pairs, its gradients, and each pair's own loss."""

import functools
import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ...measures import Connection
from ...runtime.clock import paused
from ...structure.network import Network
from ..effort import Effort, Schedule
from ..loss import Loss, total
from ..network import Analysis
from ..series_parallel import pull_back
from ..underflow import UNDERFLOW_LOSS
from .folding import Folding

if TYPE_CHECKING:
    from .core import SweptCore


class OwnLosses(NamedTuple):
    """Each pair's certainly lies between `low` and `high`. As probabilities, those are `dropped` apart at most."""

    low: np.ndarray
    value: np.ndarray
    high: np.ndarray
    dropped: float = 0.0
    is_estimate: bool = False


class PairAnalysis:
    """As `Analysis`, for a measure with pairs. Unless the sum is to be `refined`, it stops after a first sweep."""

    def __init__(self, network: Network, links: list[int], effort: Effort, refined: bool = True) -> None:
        assert network.measure.pairs is not None
        self._pairs, self.schedule = network.measure.pairs, Schedule(effort.seconds)
        self._folding = folding = Folding(network, links, self._pairs)
        self._core: SweptCore | None = None
        self.loss = Loss.exactly(self._pairs.loss_with(folding.in_trees))
        if folding.needs_core.any():
            with paused():  # only now is numba needed
                from . import core

            self._core = core.SweptCore(folding, self._pairs.shares * np.exp(-folding.in_trees), effort, self.schedule)
            self.loss = self._core.loss_with(self.loss) if refined else total([self.loss, self._core.block.loss])
        self.may_underflow = (
            refined and self.loss.low > UNDERFLOW_LOSS and bool(self._pairs.shares[folding.is_joined].any())
        )
        if self.may_underflow:
            self.loss = _pair_by_pair(network, links, effort)

    def look_closer(self, dropped: float, seconds: float) -> None:
        """Until each pair's chance is certain to `dropped`, or for so long. The sum stays as it is."""
        if self._core:
            self._core.look_closer(dropped, seconds)

    def tighten(self, dropped: float, seconds: float) -> bool:
        """One step of that. False if there is no room for it."""
        return self._core is not None and self._core.tighten(dropped, seconds)

    def own_bounds(self) -> OwnLosses:
        losses = np.tile(self._folding.in_trees, (3, 1))
        if self._core:
            losses[:, self._folding.needs_core] += self._core.own_losses()
        return OwnLosses(losses[0], losses[1], losses[2], self._core.dropped if self._core else 0.0)

    @functools.cached_property
    def own_losses(self) -> OwnLosses:
        """Where R is an estimate, so are these."""
        own, needs_core = self.own_bounds(), self._folding.needs_core
        if not self._core or self._core.block.loss.error is None:
            return own
        if (estimated := self._core.estimated_losses()) is not None:
            own.value[needs_core] = self._folding.in_trees[needs_core] + estimated
        return own._replace(value=np.clip(own.value, own.low, own.high), is_estimate=True)

    def gradients(self) -> tuple[list[float], float]:
        """∂log R/∂p for every link and then every event, if R > 0; and the largest error in (1 − p) times that."""
        folding, core = self._folding, self._core
        gradients, error = [0.0] * len(folding.up), core.gradients.error if core else 0.0
        for part, gradient in (
            zip(core.block.route.parts.tolist(), core.gradients.values.tolist(), strict=True) if core else ()
        ):
            if part >= 0:
                gradients[part] = max(gradient, 0.0)
        if folding.has_trees:
            own = self.own_losses
            carried = self._pairs.shares * np.exp(np.minimum(self.loss.finite_value - own.value, 700))
            doubts = self._pairs.shares * np.exp(np.minimum(self.loss.finite_value - own.low, 700)) * _apart(own)
            for part, gradient in folding.tree_gradients(carried).items():
                gradients[part] = gradient
            for part, doubt in folding.tree_gradients(doubts).items() if own.dropped else ():
                error = max(error, doubt * folding.down[part])
        pull_back(folding.reduction.steps, folding.up[:-1], folding.down[:-1], gradients)
        return gradients, error

    @property
    def lacks_memory(self) -> bool:
        """Whether that is what keeps the sum from being exact."""
        block = self._core.block if self._core else None
        return block is not None and not self.loss.exact and block.pruning.most >= block.most_states

    @property
    def has_whole_gradients(self) -> bool:
        return self._core is None or self._core.gradients.is_whole


def _apart(own: OwnLosses) -> np.ndarray:
    """The distance of each pair's bounds on R, as a share of the upper one."""
    with np.errstate(invalid="ignore"):
        return np.where(own.low < own.high, -np.expm1(own.low - own.high), 0.0)


def _pair_by_pair(network: Network, links: list[int], effort: Effort) -> Loss:
    """Where R is near the end of the range of doubles, only a two-terminal evaluation keeps its digits."""
    pairs, nodes = network.measure.pairs, network.node_count
    assert pairs is not None
    counts = (pairs.shares > 0) & (pairs.own_losses(network.events, nodes, network.measure.sources) < np.inf)
    events, logs = tuple(event._replace(nodes=frozenset()) for event in network.events), [np.full(3, -np.inf)]
    for one, other, share in zip(*(values[counts].tolist() for values in pairs), strict=True):
        alone = network._replace(measure=Connection(nodes, frozenset([one, other])), events=events)
        logs.append(math.log(share) - np.array(Analysis(alone, links, effort).loss[:3]))
    low, value, high = (-np.logaddexp.reduce(logs)).tolist()
    return Loss(low, value, high) if low == high else Loss(low, value, high, 0.0, doubtful=True)


def analyse(network: Network, links: list[int], effort: Effort) -> Analysis | PairAnalysis:
    """Where no pair's own loss is wanted. Served demand is then one sweep, which picks a customer on its way."""
    is_plain = network.measure.all_or_nothing or (network.measure.demands is not None and not effort.by_pairs)
    return (Analysis if is_plain else PairAnalysis)(network, links, effort)
