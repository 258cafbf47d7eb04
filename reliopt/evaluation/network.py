"""The loss of any network: reduce it, split it into blocks, and sweep what remains."""

import functools
import math
from typing import TYPE_CHECKING

from ..runtime.clock import paused, unstoppable
from ..structure.cores import probabilities_of_parts, shape_of
from ..structure.network import Network, connects
from .effort import Effort, Schedule
from .faint import FAINT_LOSS, faint_loss, has_faint_parts
from .loss import Loss
from .series_parallel import fixed_loss, loss_of, pull_back

if TYPE_CHECKING:
    from .block import Block
    from .slopes import Slopes

_LEAST_SECONDS = 0.1  # for estimating the slopes


class Analysis:
    """The `loss` of a network with these links built. If it `is_faint`, its slopes may have underflowed."""

    def __init__(self, network: Network, links: list[int], effort: Effort) -> None:
        self._network, self._effort, self.schedule = network, effort, Schedule(effort.seconds)
        self._blocks: list[Block] = []
        self._up, self._down = probabilities_of_parts(network)
        self.loss, self.is_faint = Loss.exactly(math.inf), False
        if not connects(network, links):
            return
        self._shape = shape_of(network, links)
        self.loss = Loss.exactly(fixed_loss(self._shape, self._up, self._down))
        if self._shape.cores and self.loss.low < math.inf:
            self._sweep()
        self.is_faint = self.loss.high > FAINT_LOSS and has_faint_parts(network, links)
        if self.is_faint and (self._shape.cores or not network.measure.joins_all):
            self.loss = faint_loss(network, links, effort.memory, self.loss)

    def _sweep(self) -> None:
        with paused():  # only now is numba needed
            from .block import Block
            from .refinement import refine
            from .route import Router

        with unstoppable():  # a first sweep is short, and without it there is nothing to return
            self._blocks = [
                Block(Router(core, self._up, self._down), self._effort, self.schedule) for core in self._shape.cores
            ]
        self.loss = refine(self._blocks, self.loss, self._effort, self.schedule)

    @functools.cached_property
    def _slopes(self) -> list[tuple["Block", "Slopes"]]:
        if not self._blocks:
            return []
        with paused():
            from .slopes import slopes_of

        seconds = max(self.schedule.spent, _LEAST_SECONDS) / len(self._blocks)
        return [(block, slopes_of(block, self._effort, seconds)) for block in self._blocks]

    def slopes(self) -> tuple[list[float], float]:
        """∂log R/∂p for every link and then every event, if R > 0; and the largest error in (1 − p) times that."""
        slopes, reduction = [0.0] * len(self._up), self._shape.reduction
        for block, found in self._slopes:
            for part, slope in zip(block.route.parts.tolist(), found.values.tolist(), strict=True):
                if part >= 0:
                    slopes[part] = max(slope, 0.0)
        for part in reduction.factors:
            slopes[part] = 1 / self._up[part]
        pull_back(reduction.steps, self._up, self._down, slopes)
        if self._shape.leaves:
            own = self._own_losses()
            for leaf in self._shape.leaves:
                slopes[leaf.link] = leaf.demand * math.exp(min(self.loss.finite_value - own[leaf.parent], 700))
        error = max((found.error for _, found in self._slopes), default=0.0)
        of_leaves = (
            max((found.own_error for _, found in self._slopes), default=0.0) * math.exp(min(self.loss.value, 700))
            if self._shape.leaves
            else 0.0
        )
        return slopes, max(error, of_leaves)

    @property
    def has_whole_slopes(self) -> bool:
        """Whether they come from sweeps that kept every state, however unlikely."""
        return all(found.is_whole for _, found in self._slopes)

    def _own_losses(self) -> list[float]:
        """For served demand, if R > 0: each node's loss. Only a node with some demand is sure to get it right."""
        losses = [math.inf] * self._network.node_count
        for block, found in self._slopes:
            for node, loss in zip(block.route.picked.tolist(), found.own_losses.tolist(), strict=True):
                if node >= 0:
                    losses[node] = loss
        losses[self._network.measure.root] = 0.0
        for leaf in self._shape.leaves:
            losses[leaf.node] = losses[leaf.parent] + loss_of(self._up[leaf.link], self._down[leaf.link])
        return losses
