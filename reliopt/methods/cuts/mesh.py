"""A quick lower bound on the chance that the fixed links, without those of a cut, keep their components.

A cycle stays connected unless two of its links fail. So shrink one cycle after another to a point: each link outside a
breadth-first forest closes one. They share no link, and what is left in the end are bridges, which must work.
"""

from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Floats, Ints
from ...runtime.jit import helper_kernel
from ...structure.union_find import root_of

_ROUNDING = 1e-15  # for each link


class Mesh(NamedTuple):
    """Link i has the arcs 2i and 2i + 1. Those that leave node v are arcs[starts[v] : starts[v + 1]]."""

    starts: Ints
    arcs: Ints
    tails: Ints
    down: Floats


class _Forest(NamedTuple):
    """`inward` is the arc from a node's parent, or -1; `closing` has an arc of each other link, in the order met."""

    inward: np.ndarray
    depth: np.ndarray
    closing: np.ndarray
    pieces: int


def mesh_of(nodes: int, ends: np.ndarray, down: np.ndarray) -> Mesh:
    tails = ends.ravel()
    arcs = np.argsort(tails, kind="stable")
    return Mesh(np.searchsorted(tails[arcs], np.arange(nodes + 1)), arcs, tails, down)


@helper_kernel
def holding(mesh: Mesh, side: np.ndarray) -> tuple[float, int]:
    """That bound, and the number of components. In `top`, a shrunk cycle's root is its highest node."""
    forest, top, chance = _forest(mesh, side), np.arange(len(side)), 1 - _ROUNDING * len(mesh.down)
    for arc in forest.closing:
        none_down, one_down = 1 - mesh.down[arc // 2], mesh.down[arc // 2]
        u, v = root_of(top, mesh.tails[arc]), root_of(top, mesh.tails[arc ^ 1])
        while u != v:
            if forest.depth[u] < forest.depth[v]:
                u, v = v, u
            down = mesh.down[forest.inward[u] // 2]
            none_down, one_down = none_down * (1 - down), one_down * (1 - down) + none_down * down
            top[u] = mesh.tails[forest.inward[u]]
            u = root_of(top, u)
        chance *= none_down + one_down
    for node in range(len(side)):
        if top[node] == node and forest.inward[node] >= 0:
            chance *= 1 - mesh.down[forest.inward[node] // 2]
    return chance, forest.pieces


@helper_kernel
def _forest(mesh: Mesh, side: np.ndarray) -> _Forest:
    nodes, size, head, count, pieces = len(side), 0, 0, 0, 0
    inward, depth, queue = np.zeros(nodes, np.int64), np.zeros(nodes, np.int64), np.zeros(nodes, np.int64)
    closing, is_met = np.zeros(len(mesh.down), np.int64), np.zeros(len(mesh.down), np.int64)
    for root in range(nodes):
        if not depth[root]:
            inward[root], depth[root], queue[size], size, pieces = -1, 1, root, size + 1, pieces + 1
        while head < size:
            node, head = queue[head], head + 1
            for arc in mesh.arcs[mesh.starts[node] : mesh.starts[node + 1]]:
                other = mesh.tails[arc ^ 1]
                if side[other] == side[node] and not is_met[arc // 2]:
                    is_met[arc // 2] = 1
                    if depth[other]:
                        closing[count], count = arc, count + 1
                    else:
                        inward[other], depth[other], queue[size], size = arc, depth[node] + 1, other, size + 1
    return _Forest(inward, depth, closing[:count], pieces)
