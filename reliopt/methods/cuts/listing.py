"""Listing the light cuts of a weighted graph: those that are likely to fail, if a link weighs −x·log q.

The nodes are put on one side or the other in a narrow order. A table says for each step, and each choice of sides for
the frontier, what the remaining links must weigh at least. With it, a depth-first search wastes no step. Where the
frontier is too wide for a table, the lightest links are left out of it, which only costs steps.
"""

from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Floats, IntTable
from ...runtime.hashing import scrambled
from ...runtime.jit import POLL_WORK, helper_kernel, kernel, must_stop
from ...runtime.sorting import sorted_rows
from ...structure.beam import Graph, Taste, beam_search

_TABLE_BITS = 10  # more would cost more than the steps that they save
_STEPS_PER_CUT = 8  # times the nodes; a search that needs more has a poor table, and lowers its limit
_LOWERING = 0.9
_GROWTH = 2.0  # the tables double with each node in the frontier


class Weighted(NamedTuple):
    """A connected graph without parallel links or self-loops. Entry i of its neighbours has `weights[i]`."""

    graph: Graph
    weights: Floats


@kernel
def weighted_graph(nodes: int, ends: IntTable, weights: Floats) -> Weighted:
    """Parallel links are added up, and self-loops left out."""
    first, following = np.zeros(nodes, np.int64), np.zeros(2 * len(ends) + 1, np.int64)
    for arc in range(2 * len(ends)):
        following[arc + 1], first[ends[arc // 2, arc % 2]] = first[ends[arc // 2, arc % 2]], arc + 1
    starts, place = np.zeros(nodes + 1, np.int64), np.zeros(nodes, np.int64)
    neighbours, sums, size = np.zeros(2 * len(ends), np.int64), np.zeros(2 * len(ends)), 0
    for node in range(nodes):
        arc = first[node] - 1
        while arc >= 0:
            other = ends[arc // 2, 1 - arc % 2]
            if other != node:
                if place[other] <= starts[node]:
                    neighbours[size], place[other], size = other, size + 1, size + 1
                sums[place[other] - 1] += weights[arc // 2]
            arc = following[arc + 1] - 1
        starts[node + 1] = size
    return Weighted(Graph(starts, neighbours[:size]), sums[:size])


@kernel
def take_bridges(weighted: Weighted, limit: float) -> np.ndarray:
    """The sides of the bridges under the limit. They then weigh that much, or every pair of them would be listed too.

    A link of a spanning tree is a bridge if random labels on the other links cancel out below it.
    """
    (starts, neighbours), n = weighted.graph, len(weighted.graph.starts) - 1
    order, parent, labels = np.zeros(n, np.int64), np.zeros(n, np.int64), np.zeros(n, np.int64)
    parent[0], size, count = -1, 1, 0
    for position in range(n):
        node = order[position]
        for other in neighbours[starts[node] : starts[node + 1]]:
            if parent[other] == 0:
                order[size], parent[other], size = other, node + 1, size + 1
            elif other + 1 != parent[node]:
                labels[node] ^= scrambled(min(node, other) * n + max(node, other))
    for position in range(n - 1, 0, -1):
        labels[parent[order[position]] - 1] ^= labels[order[position]]
        count += int(labels[order[position]] == 0)
    sides, count = np.zeros((count, n), np.uint8), 0
    for position in range(1, n):
        node = order[position]
        if labels[node] == 0 and _raise_weight(weighted, node, parent[node] - 1, limit):
            _raise_weight(weighted, parent[node] - 1, node, limit)
            sides[count, node] = 1
            for later in order[position + 1 :]:
                sides[count, later] = sides[count, parent[later] - 1]
            count += 1
    return sides[:count]


@helper_kernel
def _raise_weight(weighted: Weighted, node: int, other: int, limit: float) -> bool:
    """Returns whether it was under the limit."""
    for entry in range(weighted.graph.starts[node], weighted.graph.starts[node + 1]):
        if weighted.graph.neighbours[entry] == other and weighted.weights[entry] < limit:
            weighted.weights[entry] = limit
            return True
    return False


class _Tables(NamedTuple):
    """By step. A node's side is kept in bit `bit[step]`, until the step `until[step]`."""

    order: np.ndarray
    step_of: np.ndarray
    bit: np.ndarray
    until: np.ndarray
    least: np.ndarray


@helper_kernel
def _assign_bits(weighted: Weighted, order: np.ndarray, step_of: np.ndarray, bit: np.ndarray, until: np.ndarray) -> int:
    """Each node takes the bit of the node that has least weight left to come. Returns how many bits are used."""
    (starts, neighbours), bits = weighted.graph, 1
    holder, to_come = np.zeros(_TABLE_BITS, np.int64), np.zeros(_TABLE_BITS)
    for step in range(len(order)):
        ahead = 0.0
        for entry in range(starts[order[step]], starts[order[step] + 1]):
            other = step_of[neighbours[entry]]
            if other > step:
                ahead += weighted.weights[entry]
            elif until[other] >= step:
                to_come[bit[other]] -= weighted.weights[entry]
        chosen = 0
        for candidate in range(1, _TABLE_BITS):
            if to_come[candidate] < to_come[chosen] - 1e-9:
                chosen = candidate
        if holder[chosen]:
            until[holder[chosen] - 1] = step
        bit[step] = chosen
        until[step] = len(order)
        holder[chosen] = step + 1
        to_come[chosen] = ahead
        bits = max(bits, chosen + 1)
    return bits


@helper_kernel
def _tables(weighted: Weighted) -> _Tables:
    (starts, neighbours), n = weighted.graph, len(weighted.graph.starts) - 1
    order = beam_search(weighted.graph, 1, Taste(_GROWTH, 1.0, 0), n)
    step_of, bit, until = np.zeros(n, np.int64), np.zeros(n, np.int64), np.zeros(n, np.int64)
    for step in range(len(order)):
        step_of[order[step]] = step
    masks = 1 << _assign_bits(weighted, order, step_of, bit, until)
    least, if_outside = np.zeros((n + 1, masks)), np.zeros(masks)
    for step in range(len(order) - 1, -1, -1):
        total, own = 0.0, 1 << bit[step]
        for mask in range(masks):
            if_outside[mask] = 0.0
        for entry in range(starts[order[step]], starts[order[step] + 1]):
            other = step_of[neighbours[entry]]
            if other < step <= until[other]:
                weight, shift = weighted.weights[entry], bit[other]
                total += weight
                for mask in range(masks):
                    if_outside[mask] += weight * (mask >> shift & 1)
        for mask in range(masks):
            outside, inside = least[step + 1, mask & ~own], least[step + 1, mask | own]
            least[step, mask] = min(if_outside[mask] + outside, total - if_outside[mask] + inside)
    return _Tables(order, step_of, bit, until, least)


@kernel
def light_cuts(weighted: Weighted, limit: float, most: int) -> np.ndarray:
    """The sides of the cuts that weigh less than `limit`, lightest first, and `most` of them at most.

    If the run has to end, only those found so far.
    """
    (starts, neighbours), n = weighted.graph, len(weighted.graph.starts) - 1
    order, step_of, bit, _, least = _tables(weighted)
    found, weights, count = np.empty((2 * most, n), np.uint8), np.zeros(2 * most), 0
    side, tried = np.zeros(n, np.uint8), np.zeros(n + 1, np.int64)
    so_far, masks, patience = np.zeros(n + 1), np.zeros(n + 1, np.int64), _STEPS_PER_CUT * n * most
    step = 1 if len(order) else 0  # the first node stays outside
    while step > 0:
        if step == n and so_far[n] > 0:
            for node in range(n):
                found[count, node] = side[node]
            weights[count], count = so_far[n], count + 1
            if count == 2 * most:
                found, count = _lightest(found, weights, count, most), most
                limit = weights[most - 1]
        if step == n or tried[step] == 2:
            tried[step], step = 0, step - 1
            continue
        node, inside, weight = order[step], tried[step], so_far[step]
        side[node], tried[step], patience = inside, inside + 1, patience - 1
        for entry in range(starts[node], starts[node + 1]):
            if step_of[neighbours[entry]] < step and side[neighbours[entry]] != inside:
                weight += weighted.weights[entry]
        mask = masks[step] & ~(1 << bit[step]) | inside << bit[step]
        if weight + least[step + 1, mask] < limit:
            step += 1
            so_far[step], masks[step] = weight, mask
        if patience % POLL_WORK == POLL_WORK - 1 and must_stop():
            break
        if patience == 0:
            limit, patience = limit * _LOWERING, n * most
    return _lightest(found, weights, count, most)[: min(count, most)]


@helper_kernel
def _lightest(found: np.ndarray, weights: np.ndarray, count: int, most: int) -> np.ndarray:
    """A copy with the lightest cuts first. `weights` is put in the same order."""
    kept, before, order = np.empty(found.shape, np.uint8), weights.copy(), sorted_rows(weights[:count])
    for place in range(min(count, most)):
        weights[place] = before[order[place]]
        for node in range(found.shape[1]):
            kept[place, node] = found[order[place], node]
    return kept
