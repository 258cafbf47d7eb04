"""Routes through relays: nodes that matter only for what passes them. There one link does nothing without the others.

So an option may come in a *bundle*, with options on other routes. A link between idle relays brings the cheapest ways
from its ends to the design, and a link that is given up takes the rest of its chain along.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import networkx as nx
import numpy as np

from ...runtime.work import charge
from ...structure.arcs import NONE, Arcs, arcs_of
from ...structure.paths import shortest_paths
from ..routes import NO_LINK, Routes


class Bundles(NamedTuple):
    """For each route: the `ends` of all that it brings, and the chance that the rest of that is up."""

    along: dict[int, list[int]]
    ends: np.ndarray
    rest_up: np.ndarray


class Offers(NamedTuple):
    """A graph whose links are these `options`, each as long as what it adds to the cost."""

    options: np.ndarray
    ends: np.ndarray
    arcs: Arcs
    lengths: np.ndarray


class Relays:
    def __init__(self, routes: Routes) -> None:
        self._routes = routes
        self._is_relay = routes.network.measure.at_stake(np.zeros(routes.network.node_count, bool)) == 0
        self._is_relay[routes.network.measure.root] = False
        self._empty = np.where(routes.link[routes.cheapest] == NO_LINK, routes.cheapest, -1)
        near_relays = (self._empty >= 0) & self._is_relay[routes.ends].any(axis=1)
        self._offers = cheapest_options(routes, near_relays)

    def bundles(self, options: np.ndarray) -> Bundles:
        routes = self._routes
        found = Bundles({}, routes.ends, np.ones(len(options)))
        if not len(self._offers.options):
            return found
        is_built = routes.up[options] > 0
        degrees = np.bincount(routes.ends[is_built].ravel(), minlength=len(self._is_relay))
        found = found._replace(ends=routes.ends.copy())
        self._add_ways(found, self._is_relay & (degrees == 0))
        self._add_chains(found, is_built, self._is_relay & (degrees == 2))
        return found

    def _add_ways(self, found: Bundles, is_idle: np.ndarray) -> None:
        routes, offers = self._routes, self._offers
        paths = shortest_paths(offers.arcs, offers.lengths, np.flatnonzero(~is_idle))
        sources, before, last = paths.source[offers.ends], paths.before.tolist(), offers.options[paths.link].tolist()
        is_bundled = (sources[:, 0] != sources[:, 1]) & is_idle[offers.ends].any(axis=1)

        def way_from(node: int) -> Iterator[int]:
            while before[node] != NONE:
                yield last[node]
                node = before[node]

        bundled, starts = routes.route_of[offers.options[is_bundled]], routes.starts.tolist()
        ways = [[*way_from(u), *way_from(v)] for u, v in offers.ends[is_bundled].tolist()]
        charge(0.1 * len(before) + 4 * len(ways) + 0.2 * sum(map(len, ways)))
        for route, way in zip(bundled.tolist(), ways, strict=True):
            found.along.update(dict.fromkeys(range(starts[route] + 1, starts[route + 1]), way))
        found.ends[bundled], found.rest_up[bundled] = sources[is_bundled], [routes.up[way].prod() for way in ways]

    def _add_chains(self, found: Bundles, is_built: np.ndarray, is_passed: np.ndarray) -> None:
        at: dict[int, list[int]] = defaultdict(list)
        for route in np.flatnonzero(is_built & (self._empty >= 0)).tolist():
            for node in self._routes.network.ends[route]:
                at[node].append(int(self._empty[route]))
        chains = nx.Graph([pair for node, pair in at.items() if is_passed[node] and len(pair) == 2])
        for first, *others in nx.connected_components(chains):
            found.along[first] = others


def cheapest_options(routes: Routes, marked: np.ndarray) -> Offers:
    """For each pair of nodes with a marked route, its cheapest option that works."""
    extra, nodes = routes.extra_cost, routes.network.node_count
    working = np.flatnonzero((routes.up > 0) & marked[routes.route_of])
    charge(0.3 * len(working))
    working = working[np.argsort(extra[working], kind="stable")]
    pairs = np.sort(routes.ends[routes.route_of[working]], axis=1) @ [nodes, 1]
    options = working[np.unique(pairs, return_index=True)[1]]
    ends = routes.ends[routes.route_of[options]]
    return Offers(options, ends, arcs_of(nodes, ends, np.arange(len(ends))), extra[options])
