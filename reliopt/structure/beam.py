"""Ordering a graph's nodes by beam search, so that few of the placed ones still have neighbours to come.

Those nodes are the *frontier*. A *prefix* is the start of an order. Each step extends the kept prefixes by one node
from their *rim*, the unplaced neighbours of placed nodes, and keeps the most promising.

A sweep that keeps only heavy states minds a wide frontier less than *bridges* among the placed nodes: each can split
the frontier by a single failure, so their combinations are all heavy. The search can be told to avoid them too.
"""

from typing import Any, NamedTuple

import numpy as np

from ..runtime.arrays import Ints
from ..runtime.hashing import scrambled
from ..runtime.jit import POLL_WORK, helper_kernel, inner_kernel, kernel, must_stop
from ..runtime.sorting import sorted_rows

# The tables of a prefix; all but the last are by node.
_PLACED, _TO_COME, _FINISHES, _STEM, _ON_BRIDGE, _PATHS, _RIM = range(7)
_FRONTIER, _RIM_SIZE, _CROSSING, _BRIDGES, _CODE = range(5)  # its counts; _CODE is a hash of its set of nodes
_CHILDREN = 6  # of one prefix; more would crowd out the other prefixes
_PAST_WEIGHT = 0.2  # of the work done so far, against that of the frontier ahead
_CROSSING_OFFSET = 8  # softens the preference for few crossing links, which only foretells the next frontiers
_NOISE = 0.3 / 1023  # in crossing links; breaks ties differently for each seed
_LARGEST_WEIGHT, _MOST_BRIDGES = 1e200, 100  # keep the scores finite


class Graph(NamedTuple):
    """The neighbours of node v are neighbours[starts[v] : starts[v + 1]]."""

    starts: Ints
    neighbours: Ints


class Taste(NamedTuple):
    """A link costs `growth` times more for each node in the frontier, and `per_bridge` times more for each bridge."""

    growth: float
    per_bridge: float = 1.0
    seed: int = 0


class _Prefixes(NamedTuple):
    """One row each. _TO_COME counts unplaced neighbours; _FINISHES, the placed nodes that wait for this one alone.

    The _STEM entries form a spanning tree of the placed nodes, with shortcuts, and hold the parent + 1. A node is
    _ON_BRIDGE if the link to its parent is one. _PATHS is scratch.
    """

    tables: np.ndarray
    counts: np.ndarray
    work: np.ndarray


class _Options(NamedTuple):
    score: np.ndarray
    work: np.ndarray
    row: np.ndarray
    node: np.ndarray


@inner_kernel
def _bridge_above(tables: np.ndarray, node: int) -> int:
    """The nearest node on the way up the tree that hangs on a bridge, or -1."""
    above = node
    while above >= 0 and not tables[_ON_BRIDGE, above]:
        above = tables[_STEM, above] - 1
    if above != node:
        tables[_STEM, node] = above + 1
    return above


@inner_kernel
def _bridges_closed(graph: Graph, tables: np.ndarray, node: int, back: int, for_good: bool) -> int:
    """How many bridges this node puts on a cycle: those above some of its `back` placed neighbours, but not all."""
    closed = 0
    for counting in (True, False):
        for entry in range(graph.starts[node], graph.starts[node + 1]):
            above = _bridge_above(tables, graph.neighbours[entry]) if tables[_PLACED, graph.neighbours[entry]] else -1
            while above >= 0:
                if not counting and 0 < tables[_PATHS, above] < back:
                    closed, tables[_ON_BRIDGE, above] = closed + 1, not for_good
                tables[_PATHS, above] = tables[_PATHS, above] + 1 if counting else 0
                above = _bridge_above(tables, tables[_STEM, above] - 1)
    return closed


@inner_kernel
def _list_options(
    graph: Graph,
    prefixes: _Prefixes,
    row: int,
    weights: np.ndarray,
    taste: Taste,
    options: _Options,
    first: int,
    room: int,
) -> int:
    """Write a prefix's best extensions, at most `room`, from `first` on. Returns the place after them."""
    tables, counts = prefixes.tables, prefixes.counts
    size, end = counts[row, _FRONTIER], first
    for position in range(counts[row, _RIM_SIZE]):
        node = int(tables[row, _RIM, position])
        ahead = int(tables[row, _TO_COME, node])
        back = graph.starts[node + 1] - graph.starts[node] - ahead
        after = size - tables[row, _FINISHES, node] + (ahead > 0)
        shakiness = 1.0
        if taste.per_bridge > 1:
            added = back if back < 2 else -_bridges_closed(graph, tables[row], node, back, False)
            shakiness = taste.per_bridge ** min(counts[row, _BRIDGES] + added, _MOST_BRIDGES)
        work = prefixes.work[row] + back * weights[max(after, size)] * shakiness
        noise = _NOISE * (scrambled((taste.seed + node) ^ counts[row, _CODE]) & 1023)
        score = _PAST_WEIGHT * work + shakiness * weights[after] * (
            _CROSSING_OFFSET + counts[row, _CROSSING] + ahead - back + noise
        )
        place, end = end, min(end + 1, first + room)
        while place > first and options.score[place - 1] > score:
            if place < end:
                options.score[place], options.work[place] = options.score[place - 1], options.work[place - 1]
                options.row[place], options.node[place] = row, options.node[place - 1]
            place -= 1
        if place < end:
            options.score[place], options.work[place], options.row[place], options.node[place] = score, work, row, node
    return end


@helper_kernel
def _best_distinct(prefixes: _Prefixes, options: _Options, count: int, beam: int) -> np.ndarray:
    """The best options, one for each set of nodes."""
    order, kept = sorted_rows(options.score[:count]), 0
    seen = np.zeros(4 * beam, np.int64)
    for option in order:
        code = (prefixes.counts[options.row[option], _CODE] ^ scrambled(options.node[option] + 1)) | 1
        slot = (code >> 1) % len(seen)
        while seen[slot] != 0 and seen[slot] != code:
            slot = (slot + 1) % len(seen)
        if seen[slot] == 0 and kept < beam:
            seen[slot], order[kept] = code, option
            kept += 1
    return order[:kept]


@helper_kernel
def _rows_for(prefixes: _Prefixes, options: _Options, chosen: np.ndarray) -> np.ndarray:
    """A row for each chosen option, holding its prefix. The first child takes over, so a narrow beam copies nothing."""
    tables, counts = prefixes.tables, prefixes.counts
    taken, rows = np.zeros(len(counts), np.int64), np.empty(len(chosen), np.int64)
    for place in range(len(chosen)):
        parent = options.row[chosen[place]]
        rows[place], taken[parent] = -1 if taken[parent] else parent, 1
    spare = 0
    for place in range(len(chosen)):
        if rows[place] < 0:
            while taken[spare]:
                spare += 1
            parent, rows[place], taken[spare] = options.row[chosen[place]], spare, 1
            source, target = tables[parent].reshape(-1), tables[spare].reshape(-1)
            for entry in range(_RIM * tables.shape[2] + counts[parent, _RIM_SIZE]):
                target[entry] = source[entry]
            for entry in range(counts.shape[1]):
                counts[spare, entry] = counts[parent, entry]
    return rows


@inner_kernel
def _note_last_neighbour(graph: Graph, tables: np.ndarray, node: int) -> None:
    if tables[_TO_COME, node] == 1:
        for entry in range(graph.starts[node], graph.starts[node + 1]):
            if not tables[_PLACED, graph.neighbours[entry]]:
                tables[_FINISHES, graph.neighbours[entry]] += 1


@inner_kernel
def _hang(graph: Graph, tables: np.ndarray, counts: np.ndarray, node: int) -> None:
    """Put a node into the tree, just before it is placed."""
    back = graph.starts[node + 1] - graph.starts[node] - tables[_TO_COME, node]
    counts[_BRIDGES] += back if back < 2 else -_bridges_closed(graph, tables, node, back, True)
    tables[_ON_BRIDGE, node] = back == 1
    for entry in range(graph.starts[node], graph.starts[node + 1]):
        if tables[_PLACED, graph.neighbours[entry]]:
            tables[_STEM, node] = graph.neighbours[entry] + 1


@inner_kernel
def _place(graph: Graph, tables: np.ndarray, counts: np.ndarray, node: int) -> None:
    rim = 0
    for position in range(counts[_RIM_SIZE] if counts[_FRONTIER] else 0):  # at first, the rim holds every node
        tables[_RIM, rim] = tables[_RIM, position]
        rim += int(tables[_RIM, rim] != node)
    tables[_PLACED, node] = 1
    counts[_FRONTIER] += int(tables[_TO_COME, node] > 0) - tables[_FINISHES, node]
    for entry in range(graph.starts[node], graph.starts[node + 1]):
        other = graph.neighbours[entry]
        tables[_TO_COME, other] -= 1
        counts[_CROSSING] += 1 - 2 * tables[_PLACED, other]
        if tables[_PLACED, other]:
            _note_last_neighbour(graph, tables, other)
        elif tables[_TO_COME, other] + 1 == graph.starts[other + 1] - graph.starts[other]:
            tables[_RIM, rim] = other
            rim += 1
    _note_last_neighbour(graph, tables, node)
    counts[_RIM_SIZE] = rim
    counts[_CODE] ^= scrambled(node + 1)


@kernel
def beam_search(graph: Graph, beam: int, taste: Taste, widest: int) -> np.ndarray:
    """An order of a connected graph. Empty if its frontier grows past `widest`, or the run has to stop."""
    n = len(graph.starts) - 1
    prefixes = _Prefixes(np.zeros((beam, _RIM + 1, n), np.int32), np.zeros((beam, _CODE + 1), np.int64), np.zeros(beam))
    room = _CHILDREN * beam
    options = _Options(np.zeros(room), np.zeros(room), np.zeros(room, np.int64), np.zeros(room, np.int64))
    weights, history = np.zeros(n + 1), np.zeros((n, beam, 2), np.int32)
    prefixes.counts[0, _RIM_SIZE], weights[0] = n, 1.0
    for node in range(n):
        prefixes.tables[0, _TO_COME, node] = graph.starts[node + 1] - graph.starts[node]
        prefixes.tables[0, _RIM, node], weights[node + 1] = node, min(weights[node] * taste.growth, _LARGEST_WEIGHT)
    live: Any = np.zeros(1, np.int64)
    effort = 0
    for step in range(n):
        count = 0
        for row in live:
            count = _list_options(graph, prefixes, row, weights, taste, options, count, _CHILDREN if step else beam)
            effort += prefixes.counts[row, _RIM_SIZE] + n // 8
        if prefixes.counts[live[0], _FRONTIER] > widest or (effort > POLL_WORK and must_stop()):
            return live[:0]
        effort %= POLL_WORK
        chosen = _best_distinct(prefixes, options, count, beam)
        live = _rows_for(prefixes, options, chosen)
        for place in range(len(live)):
            row, option = live[place], chosen[place]
            history[step, row, 0], history[step, row, 1] = options.node[option], options.row[option]
            prefixes.work[row] = options.work[option]
            if taste.per_bridge > 1:
                _hang(graph, prefixes.tables[row], prefixes.counts[row], options.node[option])
            _place(graph, prefixes.tables[row], prefixes.counts[row], options.node[option])
    order, row = np.empty(n, np.int64), live[0]
    for step in range(n - 1, -1, -1):
        order[step], row = history[step, row, 0], int(history[step, row, 1])
    return order
