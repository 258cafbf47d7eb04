"""Networks so poor that a product of probabilities can underflow, although no rescaling of a whole level prevents it.

That can only matter where R itself is near the end of the range of doubles. R is then computed again in logarithms.
"""

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from ..runtime.clock import paused, unstoppable
from ..structure.cores import probabilities_of_parts, shape_of
from ..structure.network import Network
from .loss import Loss
from .series_parallel import fixed_loss, loss_of

if TYPE_CHECKING:
    from ..structure.reduction import Core

UNDERFLOW_LOSS = 600.0  # R is 1e-260 here, so what underflows changes none of its digits
_MOST_BYTES = 50 * 10**6  # for a diagram that takes a fraction of a second, since no time limit ends it
HARDLY_UP = 1e-15  # a level's states differ by as many links as the sweep is wide, and 16 such links underflow


def has_tiny_chances(network: Network, links: Iterable[int] | None = None) -> bool:
    """A very poor link, or enough poor ones through nodes that need not be connected to make a very poor chain."""
    chains = 0.0
    for link in range(len(network.ends)) if links is None else links:
        if 0 < (up := network.up[link]) < HARDLY_UP:
            return True
        if up > 0 and not network.measure.terminals.issuperset(network.ends[link]):
            chains += loss_of(up, network.down[link])
    return chains > UNDERFLOW_LOSS


def loss_in_logs(network: Network, links: list[int], memory: int, found: Loss) -> Loss:
    """With nothing reduced. If that is too wide, what was `found` is only sure to be no less than the truth."""
    shape, (up, down) = shape_of(network, links, untouched=set(links)), probabilities_of_parts(network)
    losses = [fixed_loss(shape, up, down), *(_core_loss(core, up, down, memory) for core in shape.cores)]
    if not any(map(math.isnan, losses)):
        return Loss.exactly(math.fsum(losses))
    low = min(found.low, UNDERFLOW_LOSS)
    return Loss(low, found.value if found.value < math.inf else low, found.high, 0.0, doubtful=True)


def _core_loss(core: "Core", up: list[float], down: list[float], memory: int) -> float:
    """NaN if its diagram does not fit into so many bytes."""
    with paused():
        from ..limits import MAX_WIDTH
        from ..structure.order import narrowest_order
        from .diagram import whole_diagram
        from .route import Router
        from .states import CONNECTED

    with unstoppable():
        router = Router(core, up, down)
        route = router.route(narrowest_order(router.pairs, 1, MAX_WIDTH))
        diagram = whole_diagram(route.plan, min(memory, _MOST_BYTES)) if route.order.width <= MAX_WIDTH else None
    if diagram is None:
        return math.nan
    with np.errstate(divide="ignore"):
        chances = np.log([route.down, route.up])
    offsets = diagram.offsets
    logs = np.append(np.full(offsets[1] - 1, -np.inf), 0.0)
    for level in range(len(route.up)):
        before, logs = logs, np.full(offsets[level + 2] - offsets[level + 1], -np.inf)
        for successors, chance in zip(diagram.successors, chances[:, level], strict=True):
            np.logaddexp.at(logs, successors[offsets[level] : offsets[level + 1]], before + chance)
    return -float(logs[CONNECTED])
