"""Wong's dual ascent for a prize-collecting Steiner tree, which is directed away from the root.

A customer is either left out, at the loss of its prize, or some arc of the tree enters each set that holds it and not
the root. So it may charge any amount to all arcs into such a set, as long as no arc is charged more than it costs, and
no customer charges more than its prize. All charges together are then at most the tree's cost plus the prizes lost.
"""

import math

import numpy as np

from ...runtime.arrays import Floats, Ints
from ...runtime.jit import POLL_WORK, inner_kernel, kernel, must_stop
from ...structure.arcs import Arcs

_WIDENING = 1.3  # of the most arcs that a set may have, from round to round; small sets first give the best bounds


@inner_kernel
def _charge(
    arcs: Arcs, left: Floats, customer: int, limits: tuple[int, float, int], marks: Ints, work: Ints
) -> tuple[float, bool]:
    """Grow the set of nodes that reach the customer by arcs that are used up, and charge each set on the way.

    `limits` are the root, the prize and the most arcs into a set. Returns the charges, and whether it may go on later.
    An entry of `arcs` stands for the arc from its head here. `work` has room for the nodes and then the entering arcs.
    """
    (root, prize, most_arcs), nodes = limits, len(marks) - 1
    stamp = marks[nodes] = marks[nodes] + 1
    work[0], marks[customer], size, seen, entering, charged = customer, stamp, 1, 0, 0, 0.0
    while True:
        while seen < size:
            node, seen = work[seen], seen + 1
            if node == root:
                return charged, False
            for arc in range(arcs.starts[node], arcs.starts[node + 1]):
                if marks[arcs.heads[arc]] != stamp and left[arc] <= 0:
                    work[size], marks[arcs.heads[arc]], size = arcs.heads[arc], stamp, size + 1
                elif marks[arcs.heads[arc]] != stamp:
                    work[nodes + entering], entering = arc, entering + 1
        kept, amount = 0, prize - charged
        for arc in work[nodes : nodes + entering]:
            if marks[arcs.heads[arc]] != stamp:
                work[nodes + kept], kept, amount = arc, kept + 1, min(amount, left[arc])
        entering = kept
        if entering > most_arcs:
            return charged, True
        is_last = amount == prize - charged
        charged += amount
        for arc in work[nodes : nodes + entering]:
            left[arc] -= amount
            if left[arc] <= 0 and marks[arcs.heads[arc]] != stamp:
                work[size], marks[arcs.heads[arc]], size = arcs.heads[arc], stamp, size + 1
        if is_last:
            return charged, False


@kernel
def dual_ascent(arcs: Arcs, costs: Floats, prizes: Floats, root: int) -> tuple[float, Floats, Floats]:
    """The bound, what is left of each prize, and for each node what is left of the cheapest path to it.

    A design that leaves a customer out, or joins a node, has that much more than the bound. A prize may be infinite.
    """
    nodes, left, prizes = len(prizes), np.zeros(len(arcs.links)), prizes.copy()
    marks, work = np.zeros(nodes + 1, np.int64), np.zeros(nodes + len(left), np.int64)
    is_active, bound, most_arcs, goes_on, effort = np.zeros(nodes, np.bool_), 0.0, 2.0, True, 0
    for arc in range(len(left)):
        left[arc] = costs[arcs.links[arc]]
    for node in range(nodes):
        is_active[node] = prizes[node] > 0
    while goes_on and bound < math.inf:
        goes_on, most_arcs = False, most_arcs * _WIDENING + 1
        for node in range(nodes):
            if is_active[node] and bound < math.inf:
                charged, is_active[node] = _charge(arcs, left, node, (root, prizes[node], int(most_arcs)), marks, work)
                bound, goes_on, effort = bound + charged, goes_on or is_active[node], effort + len(left) // 4
                prizes[node] = max(prizes[node] - charged, 0.0) if charged < math.inf else 0.0
            if effort > POLL_WORK:
                effort = 0
                if must_stop():
                    return bound, prizes, np.zeros(nodes)
    distances = np.zeros(nodes)
    _distances(arcs, left, root, distances)
    return bound, prizes, distances


@inner_kernel
def _distances(arcs: Arcs, left: Floats, root: int, distances: Floats) -> None:
    """From the root, by Bellman and Ford."""
    for node in range(len(distances)):
        distances[node] = 0.0 if node == root else math.inf
    has_changed = True
    while has_changed:
        has_changed = False
        for node in range(len(distances)):
            for arc in range(arcs.starts[node], arcs.starts[node + 1]):
                if distances[arcs.heads[arc]] + left[arc] < distances[node]:
                    distances[node], has_changed = distances[arcs.heads[arc]] + left[arc], True
