"""Each node's own chance to reach a source, and how sure that is."""

import heapq
import math
import warnings
from collections import defaultdict

from ..errors import RelioptWarning
from ..measures.service import Service
from ..problem import Problem
from ..result import Availability, probabilities
from ..structure.network import Network
from .effort import Effort
from .network import Analysis
from .series_parallel import loss_of

_SHOWN_DIGITS = 1e-4  # of a node's unavailability; a larger error could change what a summary prints
_LEAST_SHARE = 0.01  # of an even share; a node with less demand is followed too seldom for its own value to be sure


def availabilities(
    problem: Problem, network: Network, links: list[int], analysis: Analysis, effort: Effort
) -> tuple[Availability, ...]:
    """Of every node but the sources, worst first."""
    measure = network.measure
    assert isinstance(measure, Service)
    customers = [node for node in range(network.node_count) if node not in measure.sources]
    if min(measure.demands[node] for node in customers) < _LEAST_SHARE / len(customers):
        measure = Service(measure.sources, [1.0] * network.node_count)
        analysis = Analysis(network._replace(measure=measure), links, effort)
    losses = analysis.own_losses() if analysis.loss.low < math.inf else [math.inf] * network.node_count
    if analysis.loss.low < math.inf and not analysis.has_whole_slopes:
        losses = list(map(min, losses, _best_route_losses(network, links)))
        doubts = {node: analysis.own_error / measure.demands[node] for node in customers}
        if analysis.loss.error is not None:
            warnings.warn("each node's own availability is an estimate", RelioptWarning, stacklevel=5)
        elif any(doubt > _SHOWN_DIGITS * -math.expm1(-losses[node]) for node, doubt in doubts.items()):
            doubt = _rounded_up(min(max(doubts.values()), 1))
            warnings.warn(f"each node's own availability is only certain to {doubt:g}", RelioptWarning, stacklevel=5)
    worst_first = sorted(customers, key=lambda node: -losses[node])
    return tuple(Availability(problem.nodes[node], *probabilities(losses[node])) for node in worst_first)


def _rounded_up(value: float) -> float:
    """To one digit."""
    unit = 10.0 ** max(math.floor(math.log10(value)), -300)
    return math.ceil(value / unit) * unit


def _best_route_losses(network: Network, links: list[int]) -> list[float]:
    """A node does at least as well as its likeliest route. An event counts again at each link, which only adds."""
    weights = {link: loss_of(network.up[link], network.down[link]) for link in links}
    for event in network.events:
        for link in filter(weights.__contains__, event.links):
            weights[link] += event.loss
    around = defaultdict(list)
    for link, weight in weights.items():
        u, v = network.ends[link]
        around[u].append((weight, v))
        around[v].append((weight, u))
    losses, waiting = [math.inf] * network.node_count, [(0.0, network.measure.root)]
    while waiting:
        loss, node = heapq.heappop(waiting)
        if loss < losses[node]:
            losses[node] = loss
            for weight, other in around[node]:
                heapq.heappush(waiting, (loss + weight, other))
    return losses
