"""The likely outcomes of an instance's risks and failing nodes.

Some loss is there whatever is built: a terminal is down, or a customer itself. Of the rest, 1 − R is a sum over the
outcomes. Leaving out the rare ones keeps it a lower bound.
"""

import heapq
import math
from typing import NamedTuple

import numpy as np

from ..measures import Event
from ..structure.network import Network
from .instance import Instance


class Scenario(NamedTuple):
    """Exactly some events strike, and with them these links and nodes.

    `chance` is how likely that is, and `weight` what losing everything then counts.
    """

    chance: float
    weight: float
    struck: np.ndarray
    dead: np.ndarray


def likely_scenarios(instance: Instance, most: int) -> list[Scenario]:
    """First the one in which only certain events strike, then the others by falling chance, if events are rare."""
    network = instance.network
    events = [event for event in network.events if event.down > 0 and not network.measure.is_fatal(event)]
    certain = [event for event in events if event.down == 1]
    events = sorted((event for event in events if event.down < 1), key=lambda event: -event.down)
    odds = [event.down / (1 - event.down) for event in events]
    calm = math.prod(1 - event.down for event in events)
    scale = 1.0 if network.measure.all_or_nothing else math.exp(min(instance.unavoidable_loss, 600))
    found = [_scenario(network, calm, scale, certain)]
    waiting: list[tuple[float, tuple[int, ...]]] = [(-odds[0], (0,))] if events else []
    while waiting and len(found) < most:
        ratio, numbers = heapq.heappop(waiting)
        found.append(_scenario(network, -ratio * calm, scale, certain + [events[number] for number in numbers]))
        if (following := numbers[-1] + 1) < len(events):  # each set of events is reached once in this way
            for others in (numbers, numbers[:-1]):
                heapq.heappush(waiting, (-math.prod(odds[k] for k in (*others, following)), (*others, following)))
    return found


def _scenario(network: Network, chance: float, scale: float, events: list[Event]) -> Scenario:
    struck, dead = np.zeros(len(network.ends), bool), np.zeros(network.node_count, bool)
    for event in events:
        struck[list(event.links)], dead[list(event.nodes)] = True, True
    dead[list(network.measure.sources)] = False
    return Scenario(chance, chance * scale, struck, dead)
