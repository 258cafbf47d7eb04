"""Routes through relays: nodes that matter only for what passes them. There one link does nothing without the others.

So an option may come in a *bundle*, with options on other routes. A link between idle relays brings the cheapest ways
from its ends to the design, and a link that is given up takes the rest of its chain along.
"""

from collections import defaultdict
from typing import NamedTuple

import networkx as nx
import numpy as np

from ...runtime.work import charge
from ..routes import NO_LINK, Routes


class Bundles(NamedTuple):
    """For each route: the `ends` of all that it brings, and the chance that the rest of that is up."""

    along: dict[int, list[int]]
    ends: np.ndarray
    rest_up: np.ndarray


class Relays:
    def __init__(self, routes: Routes) -> None:
        self._routes = routes
        self._is_relay = routes.network.measure.at_stake(np.zeros(routes.network.node_count, bool)) == 0
        self._is_relay[routes.network.measure.root] = False
        self._empty = np.where(routes.link[routes.cheapest] == NO_LINK, routes.cheapest, -1)
        near_relays = (self._empty >= 0) & self._is_relay[routes.ends].any(axis=1)
        self._graph = cheapest_options(routes, near_relays)

    def bundles(self, options: np.ndarray) -> Bundles:
        routes = self._routes
        found = Bundles({}, routes.ends, np.ones(len(options)))
        if not self._graph:
            return found
        is_built = routes.up[options] > 0
        degrees = np.bincount(routes.ends[is_built].ravel(), minlength=len(self._is_relay))
        found = found._replace(ends=routes.ends.copy())
        self._add_ways(found, self._is_relay & (degrees == 0))
        self._add_chains(found, is_built, self._is_relay & (degrees == 2))
        return found

    def _add_ways(self, found: Bundles, is_idle: np.ndarray) -> None:
        routes, graph = self._routes, self._graph
        charge(8.2 * graph.number_of_edges())
        if not (in_use := [node for node in graph if not is_idle[node]]):
            return
        paths = nx.multi_source_dijkstra_path(graph, in_use)
        ways: dict[int, list[int]] = {}
        for node, path in sorted(paths.items(), key=lambda item: len(item[1])):
            ways[node] = [*ways[path[-2]], graph[path[-2]][node]["option"]] if len(path) > 1 else []
        for u, v, option in graph.edges(data="option"):
            if u in paths and paths[u][0] != paths[v][0] and (way := ways[u] + ways[v]):
                route = routes.route_of[option]
                found.along.update(dict.fromkeys(range(routes.starts[route] + 1, routes.starts[route + 1]), way))
                found.ends[route], found.rest_up[route] = (paths[u][0], paths[v][0]), routes.up[way].prod()

    def _add_chains(self, found: Bundles, is_built: np.ndarray, is_passed: np.ndarray) -> None:
        at: dict[int, list[int]] = defaultdict(list)
        for route in np.flatnonzero(is_built & (self._empty >= 0)).tolist():
            for node in self._routes.network.ends[route]:
                at[node].append(int(self._empty[route]))
        chains = nx.Graph([pair for node, pair in at.items() if is_passed[node] and len(pair) == 2])
        for first, *others in nx.connected_components(chains):
            found.along[first] = others


def cheapest_options(routes: Routes, marked: np.ndarray) -> nx.Graph:
    """For each pair of nodes with a marked route: its cheapest `option` that works, and what that adds as `weight`."""
    graph, extra = nx.Graph(), routes.extra_cost
    working = np.flatnonzero((routes.up > 0) & marked[routes.route_of])
    charge(3 * len(working))
    for option in working[np.argsort(-extra[working], kind="stable")].tolist():  # the cheapest of a pair comes last
        graph.add_edge(*routes.network.ends[routes.route_of[option]], weight=float(extra[option]), option=option)
    return graph
