"""A task as routes, each with a few options. A route is a choice of links, or a single link that may be left out."""

import math
from typing import NamedTuple, Protocol

import numpy as np

from ..runtime.work import charge
from ..structure.network import Network
from .choices import Choice

NO_LINK = -1


class Routes(NamedTuple):
    """Route r has the options from starts[r] to starts[r + 1], cheapest first. A design is one option for each.

    `network` has the routes for its links, each at its most reliable.
    """

    network: Network
    ends: np.ndarray
    starts: np.ndarray
    route_of: np.ndarray
    link: np.ndarray
    up: np.ndarray
    down: np.ndarray
    cost: np.ndarray
    link_count: int

    @property
    def cheapest(self) -> np.ndarray:
        return self.starts[:-1].copy()

    @property
    def base_cost(self) -> float:
        return self.cost_of(self.cheapest)

    @property
    def extra_cost(self) -> np.ndarray:
        """Of each option, beyond its route's cheapest."""
        return self.cost - self.cost[self.starts[self.route_of]]

    def cost_of(self, options: np.ndarray) -> float:
        return math.fsum(self.cost[options].tolist())

    @property
    def weakest(self) -> np.ndarray:
        return np.lexsort((self.up, -self.down, self.route_of))[self.starts[:-1]]

    def design(self, options: np.ndarray) -> np.ndarray:
        design = np.zeros(self.link_count + 1, bool)
        design[self.link[options]] = True
        return design[:-1]

    def options_of(self, design: np.ndarray) -> np.ndarray:
        options, built = self.cheapest, np.flatnonzero(np.append(design, False)[self.link])
        empty = np.flatnonzero(self.link == NO_LINK)
        options[self.route_of[empty]] = empty
        options[self.route_of[built]] = built
        return options

    def with_options(self, options: np.ndarray) -> Network:
        return self.network._replace(up=self.up[options].tolist(), down=self.down[options].tolist())


class Offer(Protocol):
    """What of a task its routes are made from."""

    network: Network
    choices: list[Choice]
    size: int
    lower: np.ndarray
    upper: np.ndarray
    up: np.ndarray
    down: np.ndarray
    cost: np.ndarray
    ends: np.ndarray

    @property
    def choice_of(self) -> np.ndarray: ...


def routes_of(task: Offer) -> Routes:
    charge(1.5 * (task.size + 200))
    links = np.flatnonzero(task.upper)
    keys = np.where(task.choice_of[links] < 0, len(task.choices) + links, task.choice_of[links])
    keys, firsts, route_of = np.unique(keys, return_index=True, return_inverse=True)
    is_built = np.bincount(route_of, task.lower[links], len(keys)) > 0
    is_built |= np.isin(keys, [number for number, choice in enumerate(task.choices) if choice.required])
    link = np.concatenate([np.full((~is_built).sum(), NO_LINK), links])
    route_of = np.concatenate([np.flatnonzero(~is_built), route_of])
    up, down, cost = (
        np.append(values, empty)[link] for values, empty in ((task.up, 0), (task.down, 1), (task.cost, 0))
    )
    order = np.lexsort((-up, down, cost, route_of))
    link, route_of, up, down, cost = (values[order] for values in (link, route_of, up, down, cost))
    starts = np.searchsorted(route_of, np.arange(len(keys) + 1))
    best, ends = np.lexsort((-up, down, route_of))[starts[:-1]], task.ends[links[firsts]]
    route_of_first = dict(zip(links[firsts].tolist(), range(len(keys)), strict=True))
    events = tuple(
        event._replace(links=tuple(route_of_first[e] for e in event.links if e in route_of_first))
        for event in task.network.events
    )
    network = task.network._replace(
        ends=list(map(tuple, ends.tolist())), up=up[best].tolist(), down=down[best].tolist(), events=events
    )
    return Routes(network, ends, starts, route_of, link, up, down, cost, task.size)
