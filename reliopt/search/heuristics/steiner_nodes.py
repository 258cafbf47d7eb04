"""Paths through Steiner nodes, which matter only for what passes them. There one link does nothing without the others.

So an option may come in a *bundle*, with options on other elements. A link between idle Steiner nodes brings the
cheapest ways from its ends to the design, and a link that is given up takes the rest of its chain along.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import networkx as nx
import numpy as np

from ...runtime.work import charge
from ...structure.arcs import NONE, Arcs, arcs_of
from ...structure.paths import shortest_paths
from ..elements import NO_LINK, Elements


class Bundles(NamedTuple):
    """For each element: the `ends` of all that it brings, and the chance that the rest of that is up."""

    along: dict[int, list[int]]
    ends: np.ndarray
    rest_up: np.ndarray


class Offers(NamedTuple):
    """A graph whose links are these `options`, each as long as what it adds to the cost."""

    options: np.ndarray
    ends: np.ndarray
    arcs: Arcs
    lengths: np.ndarray


class SteinerNodes:
    def __init__(self, elements: Elements) -> None:
        self._elements = elements
        self._is_steiner = elements.network.measure.at_stake(np.zeros(elements.network.node_count, bool)) == 0
        self._is_steiner[elements.network.measure.root] = False
        self._empty = np.where(elements.link[elements.cheapest] == NO_LINK, elements.cheapest, -1)
        near_steiner_nodes = (self._empty >= 0) & self._is_steiner[elements.ends].any(axis=1)
        self._offers = cheapest_options(elements, near_steiner_nodes)

    def bundles(self, options: np.ndarray) -> Bundles:
        elements = self._elements
        found = Bundles({}, elements.ends, np.ones(len(options)))
        if not len(self._offers.options):
            return found
        is_built = elements.up[options] > 0
        degrees = np.bincount(elements.ends[is_built].ravel(), minlength=len(self._is_steiner))
        found = found._replace(ends=elements.ends.copy())
        self._add_ways(found, self._is_steiner & (degrees == 0))
        self._add_chains(found, is_built, self._is_steiner & (degrees == 2))
        return found

    def _add_ways(self, found: Bundles, is_idle: np.ndarray) -> None:
        elements, offers = self._elements, self._offers
        paths = shortest_paths(offers.arcs, offers.lengths, np.flatnonzero(~is_idle))
        sources, before, last = paths.source[offers.ends], paths.before.tolist(), offers.options[paths.link].tolist()
        is_bundled = (sources[:, 0] != sources[:, 1]) & is_idle[offers.ends].any(axis=1)

        def way_from(node: int) -> Iterator[int]:
            while before[node] != NONE:
                yield last[node]
                node = before[node]

        bundled, starts = elements.element_of[offers.options[is_bundled]], elements.starts.tolist()
        ways = [[*way_from(u), *way_from(v)] for u, v in offers.ends[is_bundled].tolist()]
        charge(0.1 * len(before) + 4 * len(ways) + 0.2 * sum(map(len, ways)))
        for element, way in zip(bundled.tolist(), ways, strict=True):
            found.along.update(dict.fromkeys(range(starts[element] + 1, starts[element + 1]), way))
        found.ends[bundled], found.rest_up[bundled] = sources[is_bundled], [elements.up[way].prod() for way in ways]

    def _add_chains(self, found: Bundles, is_built: np.ndarray, is_passed: np.ndarray) -> None:
        at: dict[int, list[int]] = defaultdict(list)
        for element in np.flatnonzero(is_built & (self._empty >= 0)).tolist():
            for node in self._elements.network.ends[element]:
                at[node].append(int(self._empty[element]))
        chains = nx.Graph([pair for node, pair in at.items() if is_passed[node] and len(pair) == 2])
        for first, *others in nx.connected_components(chains):
            found.along[first] = others


def cheapest_options(elements: Elements, marked: np.ndarray) -> Offers:
    """For each pair of nodes with a marked element, its cheapest option that works."""
    extra, nodes = elements.extra_cost, elements.network.node_count
    working = np.flatnonzero((elements.up > 0) & marked[elements.element_of])
    charge(0.3 * len(working))
    working = working[np.argsort(extra[working], kind="stable")]
    pairs = np.sort(elements.ends[elements.element_of[working]], axis=1) @ [nodes, 1]
    options = working[np.unique(pairs, return_index=True)[1]]
    ends = elements.ends[elements.element_of[options]]
    return Offers(options, ends, arcs_of(nodes, ends, np.arange(len(ends))), extra[options])
