"""An instance as elements, each with a few options.

An element is a choice of links, or a single link that may be left out.
"""

import math
from typing import NamedTuple, Protocol

import numpy as np

from ..runtime.work import charge
from ..structure.network import Network
from .choices import Choice

NO_LINK = -1


class Elements(NamedTuple):
    """Element r has the options from starts[r] to starts[r + 1], cheapest first. A design is one option for each.

    `network` has the elements for its links, each at its most reliable.
    """

    network: Network
    ends: np.ndarray
    starts: np.ndarray
    element_of: np.ndarray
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
        """Of each option, beyond its element's cheapest."""
        return self.cost - self.cost[self.starts[self.element_of]]

    def cost_of(self, options: np.ndarray) -> float:
        return math.fsum(self.cost[options].tolist())

    def design(self, options: np.ndarray) -> np.ndarray:
        design = np.zeros(self.link_count + 1, bool)
        design[self.link[options]] = True
        return design[:-1]

    def options_of(self, design: np.ndarray) -> np.ndarray:
        options, built = self.cheapest, np.flatnonzero(np.append(design, False)[self.link])
        empty = np.flatnonzero(self.link == NO_LINK)
        options[self.element_of[empty]] = empty
        options[self.element_of[built]] = built
        return options

    def with_options(self, options: np.ndarray) -> Network:
        return self.network._replace(up=self.up[options].tolist(), down=self.down[options].tolist())


class Offer(Protocol):
    """What of an instance its elements are made from."""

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


def elements_of(instance: Offer) -> Elements:
    charge(0.71 * (instance.size + 200))
    links = np.flatnonzero(instance.upper)
    keys = np.where(instance.choice_of[links] < 0, len(instance.choices) + links, instance.choice_of[links])
    keys, firsts, element_of = np.unique(keys, return_index=True, return_inverse=True)
    is_built = np.bincount(element_of, instance.lower[links], len(keys)) > 0
    is_built |= np.isin(keys, [number for number, choice in enumerate(instance.choices) if choice.required])
    link = np.concatenate([np.full((~is_built).sum(), NO_LINK), links])
    element_of = np.concatenate([np.flatnonzero(~is_built), element_of])
    up, down, cost = (
        np.append(values, empty)[link] for values, empty in ((instance.up, 0), (instance.down, 1), (instance.cost, 0))
    )
    order = np.lexsort((-up, down, cost, element_of))
    link, element_of, up, down, cost = (values[order] for values in (link, element_of, up, down, cost))
    starts = np.searchsorted(element_of, np.arange(len(keys) + 1))
    best, ends = np.lexsort((-up, down, element_of))[starts[:-1]], instance.ends[links[firsts]]
    element_of_first = dict(zip(links[firsts].tolist(), range(len(keys)), strict=True))
    events = tuple(
        event._replace(links=tuple(element_of_first[e] for e in event.links if e in element_of_first))
        for event in instance.network.events
    )
    network = instance.network._replace(
        ends=list(map(tuple, ends.tolist())), up=up[best].tolist(), down=down[best].tolist(), events=events
    )
    return Elements(network, ends, starts, element_of, link, up, down, cost, instance.size)
