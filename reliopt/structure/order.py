"""Ordering a block's links so that few nodes are half-processed at any time. That number is the order's width."""

import functools
from typing import NamedTuple

import numpy as np

from ..limits import MAX_WIDTH
from ..runtime.clock import checkpoint, seconds_left
from .beam import Graph, beam_search
from .reduction import Edge

_GROWTH = 3.2  # about this many more states for each further node in the frontier
_HUGE_WIDTH = 200  # wider frontiers all count alike, so that the work does not overflow
_LEAST_WIDTH = 4  # of a graph that is not series-parallel; a wider beam has little to gain then
_REMEMBERED_LINKS = 1000  # the points of a trade-off curve order the same small graph again and again
_MAX_BEAM, _WIDENING = 4096, 4
_STRIP_WORK = 3000  # states per link; under this, breadth first is not worth importing NetworkX for
_STATES_PER_SECOND = 2e7
_MOST_EFFORT, _MOST_EFFORT_IF_WIDE, _NEARLY_NARROW = 1e9, 5e7, MAX_WIDTH + 4  # in the time of one state of a sweep


class LinkOrder(NamedTuple):
    """`work` estimates the states over all levels."""

    edges: list[Edge]
    width: int
    work: float


class _NodeOrder(NamedTuple):
    nodes: np.ndarray
    width: int
    work: float


def order_links(edges: list[Edge], sweeps: float = 1.0) -> LinkOrder:
    """Order a connected graph without self-loops. The search widens while it costs less than `sweeps` evaluations."""
    index: dict[int, int] = {}
    pairs = np.array(
        [(index.setdefault(u, len(index)), index.setdefault(v, len(index))) for u, v, _ in edges], np.int64
    )
    search = _remembered_order if len(edges) <= _REMEMBERED_LINKS and seconds_left() > 1 else _order_nodes
    nodes, width, work = search(pairs.tobytes(), len(index), sweeps)
    earlier, later, last_needed = _ranks(nodes, pairs)
    # A node's links to neighbours that it finishes come first, which keeps the frontier small in between.
    order = np.lexsort((earlier, last_needed[earlier] != later, later))
    return LinkOrder([edges[position] for position in order.tolist()], width, work)


def _order_nodes(packed_pairs: bytes, n: int, sweeps: float) -> _NodeOrder:
    pairs = np.frombuffer(packed_pairs, np.int64).reshape(-1, 2)
    arcs = np.unique(np.concatenate([pairs[:, 0] * n + pairs[:, 1], pairs[:, 1] * n + pairs[:, 0]]))
    graph = Graph(np.searchsorted(arcs, np.arange(n + 1) * n), arcs % n)
    found, beam = [], 1
    while True:
        nodes = beam_search(graph, beam, _GROWTH, beam)
        checkpoint()
        found.append(_measured(nodes, pairs))
        # Greedy prefixes can run along a long strip instead of across it; breadth first never does.
        if beam == 1 and found[0].work > _STRIP_WORK * len(pairs):
            found.append(_measured(_breadth_first(pairs), pairs))
        best = min(found, key=lambda order: (max(order.width, MAX_WIDTH), order.work))
        beam *= _WIDENING
        effort = _effort(beam, n, best.width)
        most = _MOST_EFFORT if best.width <= _NEARLY_NARROW else _MOST_EFFORT_IF_WIDE
        if (
            best.width <= _LEAST_WIDTH
            or beam > _MAX_BEAM
            or effort > min(sweeps * best.work, most, _STATES_PER_SECOND * seconds_left())
        ):
            return best


_remembered_order = functools.lru_cache(maxsize=8)(_order_nodes)


def _effort(beam: int, n: int, width: int) -> float:
    """Of one search, as measured: each step scans a rim and copies a table per prefix."""
    return beam * n * (20 + 2 * width + n / 100)


def _breadth_first(pairs: np.ndarray) -> np.ndarray:
    import networkx as nx

    graph = nx.Graph()
    graph.add_edges_from(pairs.tolist())
    return np.array(list(nx.utils.cuthill_mckee_ordering(graph)))


def _measured(nodes: np.ndarray, pairs: np.ndarray) -> _NodeOrder:
    n, (_, later, last_needed) = len(nodes), _ranks(nodes, pairs)
    staying = np.arange(1, n + 1) - np.cumsum(np.bincount(np.maximum(last_needed, np.arange(n)), minlength=n))
    during = np.maximum(staying[later], staying[later - 1])
    return _NodeOrder(nodes, int(staying.max()) + 1, float((_GROWTH ** np.minimum(during, _HUGE_WIDTH)).sum()))


def _ranks(nodes: np.ndarray, pairs: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The positions of each link's earlier and later end, and for each position that of its last neighbour."""
    rank = np.argsort(nodes)[pairs]
    earlier, later = rank.min(axis=1), rank.max(axis=1)
    last_needed = np.zeros(len(nodes), np.int64)
    np.maximum.at(last_needed, earlier, later)
    return earlier, later, last_needed
