"""The likely outcomes of a task's risks and failing nodes.

Some loss is there whatever is built: a terminal is down, or a customer itself. Of the rest, 1 − R is a sum over the
outcomes. Leaving out the rare ones keeps it a lower bound.
"""

import heapq
import math
from typing import NamedTuple

import numpy as np

from ..evaluation.series_parallel import loss_of
from ..structure.network import Event, Network


class Scenario(NamedTuple):
    """Exactly some events strike, and with them these links and nodes.

    `weight` is what losing everything then counts.
    """

    weight: float
    struck: np.ndarray
    dead: np.ndarray


def unavoidable_loss(network: Network) -> float:
    if network.shares is None:
        return math.fsum(loss_of(1 - event.down, event.down) for event in network.events if network.is_fatal(event))
    own = np.zeros(network.node_count)
    for event in network.events:
        own[list(event.nodes)] += loss_of(1 - event.down, event.down)
    own[network.root] = 0.0
    return loss_of(float(network.shares @ np.exp(-own)), float(network.shares @ -np.expm1(-own)))


def likely_scenarios(network: Network, most: int) -> list[Scenario]:
    """First the one in which only certain events strike, then the others by falling chance, if events are rare."""
    events = [event for event in network.events if event.down > 0 and not network.is_fatal(event)]
    certain = [event for event in events if event.down == 1]
    events = sorted((event for event in events if event.down < 1), key=lambda event: -event.down)
    odds = [event.down / (1 - event.down) for event in events]
    calm = math.prod(1 - event.down for event in events)
    calm *= 1.0 if network.shares is None else math.exp(min(unavoidable_loss(network), 600))
    found = [_scenario(network, calm, certain)]
    waiting: list[tuple[float, tuple[int, ...]]] = [(-odds[0], (0,))] if events else []
    while waiting and len(found) < most:
        ratio, numbers = heapq.heappop(waiting)
        found.append(_scenario(network, -ratio * calm, certain + [events[number] for number in numbers]))
        if (following := numbers[-1] + 1) < len(events):  # each set of events is reached once in this way
            for others in (numbers, numbers[:-1]):
                heapq.heappush(waiting, (-math.prod(odds[k] for k in (*others, following)), (*others, following)))
    return found


def _scenario(network: Network, weight: float, events: list[Event]) -> Scenario:
    struck, dead = np.zeros(len(network.ends), bool), np.zeros(network.node_count, bool)
    for event in events:
        struck[list(event.links)], dead[list(event.nodes)] = True, True
    dead[network.root] = False
    return Scenario(weight, struck, dead)
