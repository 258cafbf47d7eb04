"""The blocks that `frontier` has to sweep, and what that will take.

Parts that hold only existing links are reduced to single links, since no design changes them. The triangle is one block,
with three links between three nodes, and width 3.
"""

import math
from typing import NamedTuple

import numpy as np

from ...evaluation.series_parallel import compose, loss_of
from ...limits import MAX_WIDTH
from ...search.task import Task
from ...structure.blocks import split_blocks
from ...structure.network import spanning_forest
from ...structure.order import OVERSTATEMENT, LinkOrder, narrowest_order
from ...structure.reduction import Core, Reduction, numbered

_SWEEPS = 2000  # a search makes thousands of sweeps, so a better order is worth much more than in one evaluation


class Outlook(NamedTuple):
    """`density` is that of the widest block: its pairs of nodes with a link, per node."""

    width: int
    states: float
    density: float


def outlook(task: Task) -> Outlook | None:
    """None if the candidates are too wide."""
    found = [Outlook(0, 0.0, 0.0)]
    for core in reduced_blocks(task)[2]:
        pairs, is_terminal = numbered(core)
        density = len(np.unique(np.sort(pairs), axis=0)) / len(is_terminal)
        if density > MAX_WIDTH / 2:  # each node has at most `width` neighbours before it, and few have that many
            return None
        order = order_of(core)
        found.append(Outlook(order.width, order.work / OVERSTATEMENT, density))
    return max(found) if max(found).width <= MAX_WIDTH else None


def order_of(core: Core) -> LinkOrder:
    return narrowest_order(numbered(core)[0], _SWEEPS, MAX_WIDTH)


def reduced_blocks(task: Task) -> tuple[list[float], list[float], list[Core], float]:
    """The probabilities of all parts, the blocks that need a sweep, and the loss of all the rest."""
    network = task.network
    usable = np.flatnonzero(task.upper & (task.up > 0)).tolist()
    _, component = spanning_forest(network, usable)
    home = component[min(network.terminals)]
    edges = [(*network.ends[link], link) for link in usable if component[network.ends[link][0]] == home]
    reduction = Reduction(task.size)
    cores = []
    for block in split_blocks(Core(edges, set(network.terminals))):
        candidates = [edge for edge in block.edges if not task.lower[edge[2]]]
        fixed = [edge for edge in block.edges if task.lower[edge[2]]]
        core = reduction.reduce(fixed, block.terminals, pinned={node for edge in candidates for node in edge[:2]})
        if len(core.terminals) > 1:
            cores.append(Core(core.edges + candidates, core.terminals))
    up, down = list(network.up), list(network.down)
    losses = compose(reduction.steps, up, down) + [loss_of(up[part], down[part]) for part in reduction.factors]
    return up, down, cores, math.fsum(losses)
