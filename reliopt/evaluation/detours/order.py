"""The order of the nodes. Any gives true bounds; they close sooner if each node has strong links to earlier ones."""

import heapq
from collections import defaultdict

import numpy as np

from ...runtime.work import charge
from ...structure.arcs import Arcs
from ...structure.paths import shortest_paths

_FEW_ENDS = 0.5  # of the nodes; with more, the paths between them would have nearly all


def ranks_of(arcs: Arcs, down: np.ndarray, ends: np.ndarray, first: int) -> np.ndarray:
    """Each node's place. The `ends` of the pairs come early, since no node after them has to be followed."""
    is_early = _on_the_way(arcs, down, ends, first)
    order = _by_attachment(arcs, -np.log(np.maximum(down, 1e-30)), is_early, first)
    return np.argsort(np.append(order, np.flatnonzero(~is_early)))


def _on_the_way(arcs: Arcs, down: np.ndarray, ends: np.ndarray, first: int) -> np.ndarray:
    """The ends, and the nodes of a short path from the first to each."""
    marked = np.zeros(len(arcs.starts) - 1, bool)
    marked[ends] = True
    if marked.mean() > _FEW_ENDS:
        return np.ones_like(marked)
    paths = shortest_paths(arcs, np.sqrt(down) + 1e-100, np.array([first]))
    marked[arcs.heads[np.isin(arcs.links, paths.links_to(np.flatnonzero(marked)))]] = True
    return marked


def _by_attachment(arcs: Arcs, strengths: np.ndarray, marked: np.ndarray, first: int) -> list[int]:
    """The marked nodes, each time the one that is most strongly tied to those before it."""
    charge(0.1 * len(arcs.heads) + 4 * marked.sum())
    starts, heads, ties = arcs.starts.tolist(), arcs.heads.tolist(), strengths[arcs.links].tolist()
    left, order = set(np.flatnonzero(marked).tolist()), []
    tied: dict[int, float] = defaultdict(float)
    waiting = [(-np.inf, first), *((0.0, node) for node in sorted(left))]
    while waiting:
        if (node := heapq.heappop(waiting)[1]) not in left:
            continue
        left.remove(node)
        order.append(node)
        for arc in range(starts[node], starts[node + 1]):
            if (head := heads[arc]) in left:
                tied[head] += ties[arc]
                heapq.heappush(waiting, (-tied[head], head))
    return order
