"""The loss of any network: reduce it, split it into blocks, and sweep what remains."""

import math
from typing import TYPE_CHECKING

from ..runtime.clock import afresh
from ..structure.blocks import split_blocks
from ..structure.network import Network, separated_terminals, spanning_forest
from ..structure.reduction import Core, Reduction
from .effort import Effort, Schedule
from .loss import Loss
from .series_parallel import compose, loss_of, pull_back

if TYPE_CHECKING:
    from .block import Block


class Analysis:
    """The `loss` of a network with these links built."""

    def __init__(self, network: Network, links: list[int], effort: Effort) -> None:
        self._effort, self._schedule = effort, Schedule(effort.seconds)
        self._blocks: list[Block] = []
        self._reduction = reduction = Reduction(len(network.ends))
        self._up, self._down = up, down = list(network.up), list(network.down)
        _, component = spanning_forest(network, links)
        if separated_terminals(network, component):
            self.loss = Loss.exactly(math.inf)
            return
        home = component[min(network.terminals)]
        edges = ((*network.ends[link], link) for link in links)
        whole = reduction.reduce((e for e in edges if component[e[0]] == component[e[1]] == home), network.terminals)
        blocks = split_blocks(whole) if whole.edges else []
        cores = [core for block in blocks if (core := reduction.reduce(*block)).edges]
        losses = compose(reduction.steps, up, down) + [loss_of(up[part], down[part]) for part in reduction.factors]
        self.loss = Loss.exactly(math.fsum(losses))
        if cores:
            self._sweep(cores)

    def _sweep(self, cores: list[Core]) -> None:
        from .block import Block  # only now is numba needed
        from .refinement import refine

        with afresh():  # a first sweep is short, and without it there is nothing to return
            self._blocks = [Block(core, self._up, self._down, self._effort, self._schedule) for core in cores]
        self.loss = refine(self._blocks, self.loss, self._effort, self._schedule)

    def slopes(self) -> tuple[list[float], float]:
        """∂log R/∂p for every link, if R > 0; and the largest error in (1 − p) times that."""
        slopes, error = [0.0] * len(self._up), 0.0
        for block in self._blocks:
            from .slopes import slopes_of

            found = slopes_of(block, self._effort, max(self._schedule.spent, 0.1) / len(self._blocks))
            error = max(error, found.error)
            for part, slope in zip(found.parts.tolist(), found.values.tolist(), strict=True):
                slopes[part] = max(slope, 0.0)
        for part in self._reduction.factors:
            slopes[part] = 1 / self._up[part]
        pull_back(self._reduction.steps, self._up, self._down, slopes)
        return slopes, error
