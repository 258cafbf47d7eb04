"""The loss of any network: reduce it, split it into blocks, and sweep what remains."""

import functools
import math
from typing import TYPE_CHECKING

from ..runtime.clock import paused, unstoppable
from ..structure.cores import probabilities_of_parts, shape_of
from ..structure.network import Network, connects
from .effort import Effort, Schedule
from .loss import Loss
from .series_parallel import fixed_loss, loss_of, pull_back
from .underflow import UNDERFLOW_LOSS, has_tiny_chances, loss_in_logs

if TYPE_CHECKING:
    from .block import Block
    from .gradients import Gradients

_LEAST_SECONDS = 0.1  # for estimating the gradients


class Analysis:
    """The `loss` of a network with these links built. If it `may_underflow`, its gradients may have underflowed."""

    def __init__(self, network: Network, links: list[int], effort: Effort) -> None:
        self._network, self._effort, self.schedule = network, effort, Schedule(effort.seconds)
        self._blocks: list[Block] = []
        self._up, self._down = probabilities_of_parts(network)
        self.loss, self.may_underflow = Loss.exactly(math.inf), False
        if not connects(network, links):
            return
        self._shape = shape_of(network, links)
        self.loss = Loss.exactly(fixed_loss(self._shape, self._up, self._down))
        if self._shape.cores and self.loss.low < math.inf:
            self._sweep()
        self.may_underflow = self.loss.high > UNDERFLOW_LOSS and has_tiny_chances(network, links)
        if self.may_underflow and (self._shape.cores or not network.measure.joins_all):
            self.loss = loss_in_logs(network, links, effort.memory, self.loss)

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
    def _gradients(self) -> list[tuple["Block", "Gradients"]]:
        if not self._blocks:
            return []
        with paused():
            from .gradients import gradients_of

        seconds = max(self.schedule.spent, _LEAST_SECONDS) / len(self._blocks)
        return [(block, gradients_of(block, self._effort, seconds)) for block in self._blocks]

    def gradients(self) -> tuple[list[float], float]:
        """∂log R/∂p for every link and then every event, if R > 0; and the largest error in (1 − p) times that."""
        gradients, reduction = [0.0] * len(self._up), self._shape.reduction
        for block, found in self._gradients:
            for part, gradient in zip(block.route.parts.tolist(), found.values.tolist(), strict=True):
                if part >= 0:
                    gradients[part] = max(gradient, 0.0)
        for part in reduction.factors:
            gradients[part] = 1 / self._up[part]
        pull_back(reduction.steps, self._up, self._down, gradients)
        if self._shape.leaves:
            own = self._own_losses()
            for leaf in self._shape.leaves:
                gradients[leaf.link] = leaf.demand * math.exp(min(self.loss.finite_value - own[leaf.parent], 700))
        error = max((found.error for _, found in self._gradients), default=0.0)
        of_leaves = (
            max((found.own_error for _, found in self._gradients), default=0.0) * math.exp(min(self.loss.value, 700))
            if self._shape.leaves
            else 0.0
        )
        return gradients, max(error, of_leaves)

    @property
    def has_whole_gradients(self) -> bool:
        """Whether they come from sweeps that kept every state, however unlikely."""
        return all(found.is_whole for _, found in self._gradients)

    def _own_losses(self) -> list[float]:
        """For served demand, if R > 0: each node's loss. Only a node with some demand is sure to get it right."""
        losses = [math.inf] * self._network.node_count
        for block, found in self._gradients:
            for node, loss in zip(block.route.picked.tolist(), found.own_losses.tolist(), strict=True):
                if node >= 0:
                    losses[node] = loss
        losses[self._network.measure.root] = 0.0
        for leaf in self._shape.leaves:
            losses[leaf.node] = losses[leaf.parent] + loss_of(self._up[leaf.link], self._down[leaf.link])
        return losses
