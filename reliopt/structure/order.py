"""Ordering a connected graph's links so that few nodes are half-processed at any time: the order's *width*."""

import functools
from typing import NamedTuple

import numpy as np

from ..runtime.clock import checkpoint, horizon, remembered
from ..runtime.jit import kernel
from ..runtime.work import charge
from .beam import Graph, Taste, beam_search

GROWTH = 3.2  # about this many more states for each further node in the frontier
OVERSTATEMENT = 10  # an order's `work` is about this many times the states that its sweep really has
MAX_BEAM = 4096
LEAST_WIDTH = 4  # of a graph that is not series-parallel; a wider beam has little to gain then
_HUGE_WIDTH = 200  # wider frontiers all count alike, so that the work does not overflow
_WORST_EXCESS = 3  # times the width of breadth first; a search that gets wider has lost its way, and is given up
_WIDENING = 4
_SECONDS_PER_STATE = 5e-8
_MOST_SECONDS, _MOST_SECONDS_IF_WIDE = 10, 1  # for one beam search
_COLOUR_ROUNDS = 50  # enough to tell apart the nodes of a 100×100 grid
_REMEMBERED_LINKS = 1000  # the points of a trade-off curve order the same small graph again and again


class LinkOrder(NamedTuple):
    """The positions of the links. `work` estimates the states of an exact sweep, over all levels."""

    links: np.ndarray
    width: int
    work: float


class Orders:
    """Orders for the links `pairs`, between the nodes 0 to n − 1, with no self-loops."""

    def __init__(self, pairs: np.ndarray) -> None:
        self.pairs, self.n = pairs, int(pairs.max()) + 1
        arcs = np.unique(np.concatenate([pairs[:, 0] * self.n + pairs[:, 1], pairs[:, 1] * self.n + pairs[:, 0]]))
        self.graph = Graph(np.searchsorted(arcs, np.arange(self.n + 1) * self.n), arcs % self.n)

    def canonical(self) -> "Orders":
        """The same links, with the nodes numbered by what surrounds them, and so not by the order of a file."""
        starts, neighbours = self.graph
        colours, classes = np.diff(starts).astype(np.uint64), 0
        for _ in range(_COLOUR_ROUNDS):
            mixed = (colours ^ (colours >> np.uint64(29))) * np.uint64(0x2545F4914F6CDD1D) + np.uint64(1)
            colours = mixed * np.uint64(31) + np.add.reduceat(
                (mixed ^ (mixed >> np.uint64(31)))[neighbours], starts[:-1]
            )
            classes, before = len(np.unique(colours)), classes
            if classes in (before, self.n):
                break
        return Orders(np.argsort(np.argsort(colours, kind="stable"))[self.pairs])

    @functools.cached_property
    def breadth_first(self) -> LinkOrder:
        """Greedy prefixes can run along a long strip instead of across it. This never does."""
        far = 0
        for _ in range(2):
            far = int(_breadth_first(self.graph, far)[-1])
        return self._by_nodes(_breadth_first(self.graph, far))

    def ending_at(self, node: int) -> LinkOrder:
        return self._by_nodes(_breadth_first(self.graph, node)[::-1])

    def turned(self, order: LinkOrder) -> LinkOrder:
        """With the nodes in reverse. Reversing the links instead would leave each node alone until it leaves."""
        return self._by_nodes(np.argsort(-ranks_in(self.pairs, order)))

    def by_ranks(self, ranks: np.ndarray) -> LinkOrder:
        """A node whose rank is NaN follows a neighbour, if it has one with a rank."""
        starts, neighbours = self.graph
        beside = np.fmin.reduceat(ranks[neighbours], starts[:-1]) + 0.5
        return self._by_nodes(np.argsort(np.where(np.isnan(ranks), beside, ranks), kind="stable"))

    def by_beam(self, beam: int, taste: Taste) -> LinkOrder:
        widest = self.n if self.n <= _HUGE_WIDTH else _WORST_EXCESS * self.breadth_first.width
        nodes = beam_search(self.graph, beam, taste, widest)
        checkpoint()
        return self._by_nodes(nodes) if len(nodes) else self.breadth_first

    def beam_seconds(self, beam: int, width: int) -> float:
        """As measured: each step scans a rim, and often copies a prefix's tables."""
        return beam * self.n * (600 + 30 * width + 0.7 * self.n * (beam > 1)) * 1e-9

    def _by_nodes(self, nodes: np.ndarray) -> LinkOrder:
        charge(0.058 * (len(self.pairs) + 500))
        rank = np.argsort(nodes)[self.pairs]
        earlier, later = rank.min(axis=1), rank.max(axis=1)
        last_needed = np.arange(self.n)
        np.maximum.at(last_needed, earlier, later)
        staying = np.arange(1, self.n + 1) - np.cumsum(np.bincount(last_needed, minlength=self.n))
        during = np.minimum(np.maximum(staying[later], staying[later - 1]), _HUGE_WIDTH)
        # A node's links to neighbours that it finishes come first, which keeps the frontier small in between.
        links = np.lexsort((earlier, last_needed[earlier] != later, later))
        return LinkOrder(links, int(staying.max()) + 1, float((GROWTH**during).sum()))


def ranks_in(pairs: np.ndarray, order: LinkOrder) -> np.ndarray:
    """For each node, when it is first met."""
    return np.unique(pairs[order.links], return_index=True)[1]


@kernel
def _breadth_first(graph: Graph, start: int) -> np.ndarray:
    n = len(graph.starts) - 1
    order, seen, size = np.zeros(n, np.int64), np.zeros(n, np.int64), 1
    order[0], seen[start] = start, 1
    for position in range(n):
        for entry in range(graph.starts[order[position]], graph.starts[order[position] + 1]):
            if not seen[graph.neighbours[entry]]:
                order[size], seen[graph.neighbours[entry]] = graph.neighbours[entry], 1
                size += 1
    return order


def narrowest_order(pairs: np.ndarray, sweeps: float, useful_width: int) -> LinkOrder:
    """For exact sweeps. The search widens while that costs less than so many of them, and can reach the width."""
    arguments = pairs.astype(np.int64).tobytes(), sweeps, useful_width
    return remembered(_narrowest, *arguments) if len(pairs) <= _REMEMBERED_LINKS else _narrowest(*arguments)


def _narrowest(packed_pairs: bytes, sweeps: float, useful_width: int) -> LinkOrder:
    orders = Orders(np.frombuffer(packed_pairs, np.int64).reshape(-1, 2))
    best, beam = orders.breadth_first, 1
    while True:
        found = orders.by_beam(beam, Taste(GROWTH, seed=beam))
        best = min(found, best, key=lambda order: (max(order.width, useful_width), order.work))
        beam *= _WIDENING
        most = _MOST_SECONDS if best.width <= useful_width + _WIDENING else _MOST_SECONDS_IF_WIDE
        worth = min(sweeps * best.work * _SECONDS_PER_STATE, most, horizon() / _WIDENING / 2)
        if best.width <= LEAST_WIDTH or beam > MAX_BEAM or orders.beam_seconds(beam, best.width) > worth:
            return best
