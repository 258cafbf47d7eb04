"""Ordering a block's links so that few nodes are half-processed at any time. That number is the order's width."""

import math
from typing import Any, NamedTuple

import numpy as np

from ..clock import checkpoint, seconds_left
from ..jit import POLL_WORK, kernel, must_stop
from ..limits import MAX_WIDTH
from .reduction import Edge

HOPELESS_WIDTH = 200
_GROWTH = 3.2  # about this many more states for each further node in the frontier
_MAX_BEAM = 4096


class LinkOrder(NamedTuple):
    """`work` estimates the states over all levels. `edges` is empty at `HOPELESS_WIDTH`."""

    edges: list[Edge]
    width: int
    work: float


@kernel
def _draw(seed: int) -> int:
    seed = (seed ^ (seed >> 31)) * 0x2545F4914F6CDD1D
    return (seed ^ (seed >> 29)) * 0x1B873593CC9E2D51 + 1


@kernel
def _beam_search(starts: np.ndarray, neighbours: np.ndarray, beam: int, seed: int) -> tuple[np.ndarray, int, float]:
    """Order the nodes, keeping the `beam` most promising prefixes. Returns the order, its width and its work."""
    n = len(starts) - 1
    # One row per prefix: for each node in it, its neighbours still to come (else -1), and its frontier.
    pending = np.full((beam, n), -1, np.int32)
    frontier = np.empty((beam, HOPELESS_WIDTH + 2), np.int32)
    size, cut, width = np.zeros(beam, np.int64), np.zeros(beam, np.int64), np.zeros(beam, np.int64)
    work, code = np.zeros(beam), np.zeros(beam, np.int64)
    added, came_from = np.empty((n, beam), np.int32), np.empty((n, beam), np.int32)
    weight = _GROWTH ** np.arange(HOPELESS_WIDTH + 2.0)
    seen, stamp, effort = np.zeros(n, np.int64), 0, 0
    live: Any = np.arange(1)
    for step in range(n):
        options = [(0.0, 0.0, 0, 0, 0)][:0]
        for row in live:
            stamp += 1
            for position in range(size[row] if step else 1):
                node = frontier[row, position] if step else 0
                for entry in range(starts[node] if step else 0, starts[node + 1] if step else n):
                    new = neighbours[entry] if step else entry
                    if pending[row, new] >= 0 or seen[new] == stamp:
                        continue
                    seen[new] = stamp
                    back = closed = 0
                    for other in neighbours[starts[new] : starts[new + 1]]:
                        back += pending[row, other] >= 0
                        closed += pending[row, other] == 1
                    ahead = starts[new + 1] - starts[new] - back
                    effort += back + ahead
                    after = size[row] - closed + (ahead > 0)
                    total = work[row] + back * weight[max(after, size[row])]
                    noise = (_draw(_draw(seed + new) ^ code[row]) & 1023) / 1e5
                    outlook = weight[after] * (8 + cut[row] + ahead - back + noise * 30)
                    options.append((0.2 * total + outlook, total, row, new, cut[row] + ahead - back))
        if effort > POLL_WORK:
            effort = 0
            if must_stop():
                return np.arange(0), HOPELESS_WIDTH, math.inf
        options.sort()
        chosen, codes = options[:0], {0}
        for option in options:
            key = code[option[2]] ^ _draw(option[3] + 1)
            if key not in codes and len(chosen) < beam:
                codes.add(key)
                chosen.append(option)
        # A prefix's first child takes over its row, so a narrow beam copies nothing.
        taken, rows = np.zeros(beam, np.bool_), np.full(len(chosen), -1)
        for place, option in enumerate(chosen):
            if not taken[option[2]]:
                taken[option[2]], rows[place] = True, option[2]
        spare = 0
        for place, option in enumerate(chosen):
            if rows[place] < 0:
                while taken[spare]:
                    spare += 1
                parent, rows[place], taken[spare] = option[2], spare, True
                for node in range(n):
                    pending[spare, node] = pending[parent, node]
                for position in range(size[parent]):
                    frontier[spare, position] = frontier[parent, position]
                size[spare], width[spare], code[spare] = size[parent], width[parent], code[parent]
        for place, (_, total, parent, new, crossing) in enumerate(chosen):
            row = rows[place]
            work[row], cut[row], width[row] = total, crossing, max(width[row], size[row] + 1)
            code[row] ^= _draw(new + 1)
            added[step, row], came_from[step, row] = new, parent
            size[row] = _admit(new, neighbours[starts[new] : starts[new + 1]], pending[row], frontier[row], size[row])
            if size[row] >= HOPELESS_WIDTH:
                return np.arange(0), HOPELESS_WIDTH, math.inf
        live = rows
    row = best = live[0]
    order = np.empty(n, np.int64)
    for step in range(n - 1, -1, -1):
        order[step], row = added[step, row], came_from[step, row]
    return order, width[best], work[best]


@kernel
def _admit(new: int, around: np.ndarray, pending: np.ndarray, frontier: np.ndarray, size: int) -> int:
    """Add a node to a prefix. Returns the size of its frontier."""
    pending[new] = 0
    for other in around:
        if pending[other] >= 0:
            pending[other] -= 1
        else:
            pending[new] += 1
    frontier[size] = new
    kept = 0
    for position in range(size + 1):
        if pending[frontier[position]] > 0:
            frontier[kept] = frontier[position]
            kept += 1
    return kept


def _breadth_first(pairs: np.ndarray, n: int) -> tuple[np.ndarray, int, float]:
    import networkx as nx

    graph = nx.Graph()
    graph.add_edges_from(pairs.tolist())
    nodes = np.array(list(nx.utils.cuthill_mckee_ordering(graph)))
    _, later, last_needed = _ranks(nodes, pairs)
    staying = np.arange(1, n + 1) - np.cumsum(np.bincount(np.maximum(last_needed, np.arange(n)), minlength=n))
    return nodes, int(staying.max()) + 1, float((_GROWTH ** np.minimum(staying[later], HOPELESS_WIDTH)).sum())


def _ranks(nodes: np.ndarray, pairs: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The positions of each link's earlier and later end, and for each position that of its last neighbour."""
    rank = np.argsort(nodes)[pairs]
    earlier, later = rank.min(axis=1), rank.max(axis=1)
    last_needed = np.zeros(len(nodes), np.int64)
    np.maximum.at(last_needed, earlier, later)
    return earlier, later, last_needed


def order_links(edges: list[Edge], sweeps: float = 1.0) -> LinkOrder:
    """Order a connected graph without self-loops. The search widens while it costs less than `sweeps` evaluations."""
    index: dict[int, int] = {}
    pairs = np.array([(index.setdefault(u, len(index)), index.setdefault(v, len(index))) for u, v, _ in edges])
    n = len(index)
    arcs = np.unique(np.concatenate([pairs[:, 0] * n + pairs[:, 1], pairs[:, 1] * n + pairs[:, 0]]))
    starts, neighbours = np.searchsorted(arcs, np.arange(n + 1) * n), arcs % n
    best, beam = (np.arange(0), HOPELESS_WIDTH, math.inf), 1
    while True:
        found = _beam_search(starts, neighbours, beam, beam)
        checkpoint()
        # Greedy prefixes can run along a long strip instead of across it; breadth first never does.
        rivals = [_breadth_first(pairs, n)] if beam == 1 and found[2] > 3000 * len(edges) else []
        best = min(best, found, *rivals, key=lambda order: (max(order[1], MAX_WIDTH), order[2]))
        beam *= 4
        effort = beam * n * (40 * min(best[1], 50) + n / 20)  # in the time of one state of a sweep
        useless = best[1] > 3 * MAX_WIDTH or (best[1] <= MAX_WIDTH and effort > 2e7 * seconds_left())
        if useless or beam > _MAX_BEAM or effort > min(sweeps * best[2], 1e9 if best[1] <= MAX_WIDTH + 4 else 5e7):
            break
    nodes, width, work = best
    if len(nodes) == 0:
        return LinkOrder([], width, work)
    earlier, later, last_needed = _ranks(nodes, pairs)
    # A node's links to neighbours that it finishes come first, which keeps the frontier small in between.
    order = np.lexsort((earlier, last_needed[earlier] != later, later))
    return LinkOrder([edges[position] for position in order.tolist()], width, work)
